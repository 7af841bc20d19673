// Hands a step's equation to a SUNNonlinearSolver: Newton's, or the user's.
#pragma once

#include <exception>
#include <obrechkoff/detail/methods/convergence.hpp>

#include "sundials/solvers/shifted_solver.hpp"
#include "sundials/vectors/block_vector.hpp"

namespace obrechkoff::detail {

// F(x) = 0, where x is the correction to a first guess: Newton's method zeroes it to start over.
class ResidualSystem {
 public:
  ResidualSystem() = default;
  ResidualSystem(const ResidualSystem&) = delete;
  ResidualSystem& operator=(const ResidualSystem&) = delete;
  virtual ~ResidualSystem() = default;

  virtual void residual(Parts x, Parts out) = 0;

  // At the point of the last residual. With `renew`, the last attempt failed on an old Jacobian.
  virtual Setup setup(bool renew) = 0;

  // Applies the inverse of Newton's matrix in place.
  virtual Failure solve(Parts b) = 0;
  virtual Change measure(Parts update) = 0;
};

// A work vector of SUNDIALS' own solvers, which would crash on another kind; null for other solvers.
N_Vector work_vector(SUNNonlinearSolver solver);

// Whether it switches between Newton's method and fixed-point iteration, as SUNNonlinSol_Auto does.
bool is_hybrid(SUNNonlinearSolver solver);

class NonlinearSolver {
 public:
  // A null solver stands for SUNDIALS' Newton solver.
  NonlinearSolver(NVectorSpace& space, std::size_t parts, SUNNonlinearSolver solver);

  Failure solve(ResidualSystem& system, Convergence& convergence);

  // Of the last solve.
  [[nodiscard]] Parts correction() const { return parts_of(correction_.get()); }

 private:
  template <class Work>
  static int guarded(void* data, const Work& work) noexcept;
  void connect();
  int run(ResidualSystem& system);
  int set_up(bool renew);
  int fixed_point_map(N_Vector x, N_Vector out);
  int test(N_Vector update);
  int recoverable(Failure failure);

  NVectorSpace& space_;
  Owned<N_Vector> correction_;
  Owned<N_Vector> weights_;
  Owned<SUNNonlinearSolver> newton_;
  SUNNonlinearSolver solver_;
  bool maps_only_;  // It takes no residual, setup or linear solve.

  // Of the solve under way. SUNDIALS 6 garbles the status of a callback, so the real one is kept here.
  ResidualSystem* system_ = nullptr;
  Convergence* convergence_ = nullptr;
  Failure failure_ = Failure::none;
  std::exception_ptr exception_;
  bool prepared_ = false;
  bool renew_ = false;
  bool current_ = false;
  bool converged_ = false;
};

}  // namespace obrechkoff::detail
