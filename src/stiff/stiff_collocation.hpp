// Collocation with a linear solver, for stiff problems and mass matrices. Its polynomial is that of Y - y
// through the stages alone, which lie clear of the oscillations that the steps do not resolve.
#pragma once

#include <obrechkoff/detail/methods/collocation/collocation.hpp>
#include <obrechkoff/detail/weights/cache.hpp>

#include "stiff/stages.hpp"

namespace obrechkoff::detail {

class StiffCollocation final : public Collocation<NVectorSpace> {
 public:
  explicit StiffCollocation(LinearModel& model);

  void start(const NVector& y, const NVector& v, bool continued) override;
  double initial_rate(const double& t, const NVector& y, const NVector& v, const NVector& f) override;
  double choose(const double& wanted, const double& remaining) override;
  [[nodiscard]] bool lands_on_output() const override;
  Attempt attempt(const Step<double>& step) override;
  void accept(const Step<double>& step) override;
  double growth(double factor) override;
  void sketch(const double& offset, NVector& y, NVector& v) override;
  Failure acceleration(const double& offset, NVector& f) override;

 private:
  Failure cross(const Leg& leg, const State<NVectorSpace>& from, State<NVectorSpace>& to) override;
  Failure solve(const Leg& leg, const State<NVectorSpace>& from);

  // In error_estimate.cpp.
  Attempt estimate(const Step<double>& step);

  void measure_defect(const Step<double>& step, bool at_end, NVector& out);

  // In massless.cpp.
  void survey_mass();
  void balance_massless(const Step<double>& step);

  LinearModel& model_;
  NVectorSpace& space_;
  StiffStages stages_;
  RuleCache<double, StiffWeights> rules_;
  const StiffWeights* rule_ = nullptr;  // Of the last solve.
  std::array<NVector, 3> scratch_;
  NVector defect_;  // At the end of the last step.
  NVector next_defect_;
  NVector end_acceleration_;  // Of the last fixed step.
  NVector massless_;          // 1 where a row of M is empty; absent if none is.
  NVector force_at_stop_;     // Absent unless M may be singular.
  bool balanced_ = false;
  bool reported_balance_ = false;
  bool last_was_fixed_ = false;
  double decay_ = 1;
  double next_decay_ = 1;
  double horizon_ = 0;
  double first_trial_ = 0;
  double modal_error_ = 0;
  int calm_steps_ = 0;
  int patience_ = 1;  // Steps between trials of a longer one.
  bool probing_ = false;
};

}  // namespace obrechkoff::detail
