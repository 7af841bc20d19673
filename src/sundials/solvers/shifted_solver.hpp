// Solves (M - delta D - gamma J) x = b with the user's SUNLinearSolver, direct or iterative.
#pragma once

#include "sundials/solvers/linear_model.hpp"

namespace obrechkoff::detail {

// What came of preparing a linear solver.
struct Setup {
  Failure failure = Failure::none;
  bool current = false;  // A new Jacobian would change nothing.
};

class ShiftedSolver {
 public:
  explicit ShiftedSolver(LinearModel& model);
  ShiftedSolver(const ShiftedSolver&) = delete;
  ShiftedSolver& operator=(const ShiftedSolver&) = delete;
  ~ShiftedSolver() = default;

  // Keeps a factorisation or a preconditioner whose shifts are near these. Collective.
  Setup setup(const Point& point, double gamma, double delta);

  // An iterative solver reduces the residual by `reduction`. Failures of callbacks stay in the space's
  // faults.
  void solve(const NVector& b, const NVector& x, double reduction) {
    solve({&b, 1}, {&x, 1}, reduction, model_.context.weights.vector());
  }

  // A system for each stage, whose norms share one reduction.
  void solve(std::span<const NVector> b, std::span<const NVector> x, double reduction,
             const NVector& weights);

  // The preconditioner of an iterative solver alone, which takes no reduction.
  [[nodiscard]] bool can_approximate() const;
  void approximate(const NVector& b, const NVector& x);

 private:
  // Where the solver applies the preconditioner, as a SUN_PREC_ value; absent if it does not tell.
  [[nodiscard]] std::optional<int> side() const;
  void iterate(const NVector& b, const NVector& x, double tolerance);
  void run(const NVector& b, const NVector& x, double tolerance);
  Failure factor();
  void assemble();
  void connect();
  int times(N_Vector x, N_Vector out) noexcept;
  int prepare_preconditioner() noexcept;
  int precondition(N_Vector r, N_Vector z, double tolerance, int side) noexcept;
  [[nodiscard]] int status() const { return space_.halted() ? 1 : 0; }  // For the solver.

  LinearModel& model_;
  NVectorSpace& space_;
  const Callbacks& callbacks_;
  SUNLinearSolver solver_;
  bool iterative_;
  bool preconditioned_;
  Owned<SUNMatrix> matrix_;
  NVector scratch_;
  NVector velocity_;
  NVector head_start_;  // The preconditioner's answer to b, if the solver is about to ask for it.
  bool has_head_start_ = false;
  bool fell_short_ = false;  // An iteration has missed its tolerance since the preconditioner was renewed.
  int age_ = 0;
  double last_tolerance_ = 0;
  double length_ = 0;
  double gamma_ = 0;
  double delta_ = 0;
  double factored_gamma_ = 0;
  double factored_delta_ = 0;
  bool reuse_jacobian_ = false;
  bool preconditioner_current_ = false;
  std::int64_t initialised_pattern_ = -1;
};

}  // namespace obrechkoff::detail
