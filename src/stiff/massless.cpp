// Unknowns without mass must be in balance at all times, and collocation never damps a departure from it. So
// they are put in balance at the start, and wherever f jumps at a stop time.

#include <cmath>

#include "stiff/stiff_collocation.hpp"

namespace obrechkoff::detail {

void StiffCollocation::survey_mass() {
  const ModelMatrices::MassSurvey survey = model_.matrices.survey_mass(scratch_[0]);
  if (survey.has_empty_rows) {
    massless_ = space_.vector();
    space_.copy(scratch_[0], massless_);
  }
  if (!survey.surely_regular) force_at_stop_ = space_.vector();
}

// In a very short step only the massless unknowns move, and the stages are in balance. Their polynomial,
// taken back to the start, is the balanced state.
void StiffCollocation::balance_massless(const Step<double>& step) {
  if (force_at_stop_ == nullptr) return;
  const bool first = last_.h == 0;
  NVector& force = scratch_[0];
  context_.force(step.first_time(), now_->y, now_->v, force);
  const auto forces = space_.sweep<2>([&](auto& e) {
    const auto f = e.get(force);
    e.add_square(0, first ? f : f - e.get(force_at_stop_));
    e.add_square(1, f);
  });
  // A failure here will recur in the step itself, which knows what to do about it.
  if (!std::isfinite(forces[0])) space_.diagnose();
  balanced_ = forces[0] <= 1e-14 * forces[1];
  const double h = 1e-4 * step.h;
  if (balanced_ || solve({scheme_, {step.start, step.start.advanced(h), h}, nullptr, 0, 0, false, nullptr},
                         *now_) != Failure::none)
    return;
  balanced_ = true;

  const auto at_start = rule_->value_at(0);
  NVector& shift = scratch_[0];
  const auto moves = space_.sweep_stages<2>(scheme_.stages, [&](auto& e) {
    const auto stages = e.stages(stages_.displacements);
    const auto move = dot(at_start, stages);
    e.set(shift, move);
    e.add_square(0, move);
    e.add_square(1, e.abs(e.get(now_->y)) + e.abs(stages[e.count - 1] - move) * (step.h / h));
  });
  if (!(moves[0] > 1e-22 * moves[1])) return;
  space_.combine(1, now_->y, 1, shift, now_->y);
  N_VConst(0, inherited_);
  if (first && moves[0] > 1e-12 * moves[1] && !std::exchange(reported_balance_, true)) {
    context_.problem.warn(message("the unknowns without mass were not in balance at t = ", step.start.time,
                                  ", and have been moved into balance"));
  }
}

}  // namespace obrechkoff::detail
