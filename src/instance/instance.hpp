// The core instantiated for N_Vectors, with the solvers that the user's attachments call for.
#pragma once

#include <obrechkoff/detail/driver/driver.hpp>
#include <optional>

#include "instance/tolerances.hpp"
#include "sundials/packed/packed_solvers.hpp"
#include "sundials/problem/callback_problem.hpp"
#include "sundials/solvers/equation_solver.hpp"

namespace obrechkoff::detail {

extern template class Driver<NVectorSpace>;
extern template std::unique_ptr<Stepper<NVectorSpace>> make_nonstiff_stepper(Context<NVectorSpace>&);

class Instance {
 public:
  Instance(N_Vector prototype, Settings<double>& settings, const Callbacks& callbacks);

  NVectorSpace space;
  CallbackProblem problem;
  LinearStatistics linear_statistics;

 private:
  // The driver's stepper refers to these, so they come before it.
  const Callbacks& callbacks_;
  std::optional<PackedForce> packed_;
  std::unique_ptr<PackedSolvers> packed_solvers_;
  std::unique_ptr<LinearModel> model_;
  SundialsEquationSolver solver_;

 public:
  Driver<NVectorSpace> driver;
  Tolerances tolerances;
  Owned<N_Vector> nonlinear_template;

  // The prototype was the half of w0.
  void use_packed_force(ObrechkoffRhsFn f, N_Vector w0, std::size_t block);
  [[nodiscard]] PackedForce* packed() const { return problem.packed; }

  // Two vectors, for the length of one call of the API.
  std::array<NVector, 2>& scratch();

  // Those of a stepper that has been put aside.
  struct Solvers {
    std::unique_ptr<PackedSolvers> packed;
    std::unique_ptr<LinearModel> model;
    std::unique_ptr<AttachedIteration> iteration;
  };
  void exchange_solvers(Solvers& aside) {
    std::swap(packed_solvers_, aside.packed);
    std::swap(model_, aside.model);
    std::swap(solver_.attached, aside.iteration);
  }

  // The next step builds its solvers anew.
  void attachments_changed();
  void reset(double t, const NVector& y, const NVector& v, bool continued);

  // Since the counters were last zeroed.
  [[nodiscard]] std::int64_t reductions() const { return space.reductions() - earlier_reductions_; }

  void set_reductions(std::int64_t count) { earlier_reductions_ = space.reductions() - count; }

 private:
  void drop_solvers();
  std::unique_ptr<Stepper<NVectorSpace>> make_stepper();

  std::array<NVector, 2> scratch_;
  std::int64_t earlier_reductions_ = 0;
};

}  // namespace obrechkoff::detail
