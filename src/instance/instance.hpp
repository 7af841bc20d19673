// The core instantiated for N_Vectors, with the solvers that the user's attachments call for.
#pragma once

#include <obrechkoff/detail/driver/driver.hpp>
#include <optional>

#include "sundials/problem/callback_problem.hpp"
#include "sundials/solvers/equation_solver.hpp"

namespace obrechkoff::detail {

extern template class Driver<NVectorSpace>;
extern template std::unique_ptr<Stepper<NVectorSpace>> make_nonstiff_stepper(Context<NVectorSpace>&);

class Instance {
 public:
  Instance(N_Vector prototype, const Settings<double>& settings, const Callbacks& callbacks);

  NVectorSpace space;
  CallbackProblem problem;
  LinearStatistics linear_statistics;

 private:
  // The driver's stepper refers to these, so they come before it.
  const Callbacks& callbacks_;
  std::optional<LinearModel> model_;
  SundialsEquationSolver solver_;

 public:
  Driver<NVectorSpace> driver;
  Owned<N_Vector> nonlinear_template;

  // The next step builds its solvers anew.
  void attachments_changed();
  void reset(double t, const NVector& y, const NVector& v, bool continued);

  // Since the counters were last zeroed.
  [[nodiscard]] std::int64_t reductions() const { return space.reductions() - earlier_reductions_; }

 private:
  std::unique_ptr<Stepper<NVectorSpace>> make_stepper();
  void check_attachments() const;

  std::int64_t earlier_reductions_ = 0;
};

}  // namespace obrechkoff::detail
