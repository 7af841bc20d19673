// Collocation with a linear solver, for stiff problems and mass matrices. Its polynomial is that of Y - y
// through the stages alone, which lie clear of the oscillations that the steps do not resolve.
#pragma once

#include <obrechkoff/detail/methods/collocation/collocation.hpp>

#include "stiff/stages.hpp"
#include "stiff/step_plan.hpp"

namespace obrechkoff::detail {

class StiffCollocation final : public Collocation<NVectorSpace> {
 public:
  explicit StiffCollocation(LinearModel& model);

  void start(const NVector& y, const NVector& v, bool continued) override;
  Pace initial_pace(const double& t, const NVector& y, const NVector& v, const NVector& f) override;
  double choose(const double& wanted, const double& remaining) override;
  [[nodiscard]] bool lands_on_output() const override;
  [[nodiscard]] double typical_mass() const override { return model_.matrices.typical_mass(); }
  Attempt attempt(const Step<double>& step) override;
  void accept(const Step<double>& step) override;
  double growth(double factor) override;
  void sketch(const double& offset, NVector& y, NVector& v) override;
  Failure acceleration(const double& offset, NVector& f) override;
  void transfer(Archive& archive) override;

 private:
  Failure cross(const Leg& leg, const State<NVectorSpace>& from, State<NVectorSpace>& to) override;
  Failure solve(const Leg& leg, const State<NVectorSpace>& from);
  double lasting(const NVector& v, double h, double shortfall);

  [[nodiscard]] bool halves_are_cheap() const override { return false; }
  [[nodiscard]] StepPlan first_plan() const;
  [[nodiscard]] Scheme next_scheme() const;
  [[nodiscard]] bool seeks_overdamping() const;
  double survey(const Step<double>& step);

  // In error_estimate.cpp. The norms are weighted, unless plain.
  struct DefectNorms {
    double top;
    double rest;  // The mean and the tilt.
    double plain_rest;
  };
  struct Response {
    double whole;
    double slope;
    double passed_over;
    double size;  // Of the solution.
  };
  DefectNorms load_defect(const Leg& leg, const State<NVectorSpace>& from, const State<NVectorSpace>& to);
  Response measure_response(const Leg& leg, const State<NVectorSpace>& to);
  Estimate estimate(const Leg& leg, const State<NVectorSpace>& from, const State<NVectorSpace>& to) override;
  void add_end_defect(double end, const Point& point, double share, NVector& top);
  bool is_overdamped(const Leg& leg, const State<NVectorSpace>& to);
  double error_by(const NVector& noise) override;

  // In massless.cpp.
  void survey_mass();
  void balance_massless(const Step<double>& step);

  LinearModel& model_;
  NVectorSpace& space_;
  StiffStages stages_;
  RuleCache<double, StiffWeights> rules_;
  const StiffWeights* rule_ = nullptr;  // Of the last solve.
  StepPlan plan_;
  std::array<NVector, 4> scratch_;
  NVector inherited_;  // The largest recent errors of y by the estimates.
  NVector next_inherited_;
  NVector end_force_;         // Of the last defect.
  NVector end_acceleration_;  // Of the last fixed step.
  NVector massless_;          // 1 where a row of M is empty; absent if none is.
  NVector force_at_stop_;     // Absent unless M may be singular.
  bool balanced_ = false;
  bool reported_balance_ = false;
  bool last_was_fixed_ = false;
  bool overdamped_ = false;  // Friction stops some mode in far less than a step.
  bool resolved_ = false;
  bool next_resolved_ = false;
  bool limited_by_motion_ = false;  // The last estimate was smooth, and not negligible.
  double horizon_ = 0;
  double passed_over_ = 0;  // The error of the unresolved modes by the last estimate.
};

}  // namespace obrechkoff::detail
