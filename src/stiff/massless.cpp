// Unknowns without mass must be in balance at all times, and collocation never damps a departure from it. So
// they are put in balance at the start, and wherever f jumps at a stop time.

#include <cmath>

#include "stiff/stiff_collocation.hpp"

namespace obrechkoff::detail {
namespace {

constexpr double very_short = 1e-4;  // Of the step. In less, K would drown in the rounding errors of M / h^2.

// Relative. The first two lie just above what rounding leaves in a stiff model, and the last above the digits
// to which users give a state.
constexpr double least_jump = 1e-7;
constexpr double least_shift = 1e-11;
constexpr double notable_shift = 1e-6;

}  // namespace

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
  enum Force : std::size_t { jump, whole, force_count };
  const auto forces = space_.sweep<force_count>([&](auto& e) {
    const auto f = e.get(force);
    e.add_square(jump, first ? f : f - e.get(force_at_stop_));
    e.add_square(whole, f);
  });
  // A failure here will recur in the step itself, which knows what to do about it.
  if (!std::isfinite(forces[jump])) space_.diagnose();
  balanced_ = root(forces[jump]) <= least_jump * root(forces[whole]);
  const double h = very_short * step.h;
  if (balanced_ || solve({scheme_, {step.start, step.start.advanced(h), h}, nullptr, 0, 0, false, nullptr},
                         *now_) != Failure::none)
    return;
  balanced_ = true;

  const auto at_start = rule_->value_at(0);
  NVector& shift = scratch_[0];
  enum Move : std::size_t { of_shift, of_y, of_step, move_count };
  const auto moves = space_.sweep_stages<move_count>(scheme_.stages, [&](auto& e) {
    const auto stages = e.stages(stages_.displacements);
    const auto move = dot(at_start, stages);
    e.set(shift, move);
    e.add_square(of_shift, move);
    e.add_square(of_y, e.get(now_->y));
    e.add_square(of_step, (stages[e.count - 1] - move) * (1 / very_short));
  });
  // Few stages cannot take even the motion of the masses back exactly.
  const double moved =
      root(moves[of_shift]) - std::pow(very_short, scheme_.stages - 1) * root(moves[of_step]);
  const double size = root(moves[of_y]) + root(moves[of_step]);
  if (!(moved > least_shift * size)) return;
  space_.combine(1, now_->y, 1, shift, now_->y);
  N_VConst(0, inherited_);
  if (first && moved > notable_shift * size && !std::exchange(reported_balance_, true)) {
    context_.problem.warn(message("the unknowns without mass were not in balance at t = ", step.start.time,
                                  ", and have been moved into balance"));
  }
}

}  // namespace obrechkoff::detail
