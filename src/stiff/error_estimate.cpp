// The error estimate of stiff collocation. docs/mathematics.md describes it.

#include <cmath>

#include "stiff/stiff_collocation.hpp"

namespace obrechkoff::detail {

// f - M y'' of the step's polynomials, at one of its ends.
void StiffCollocation::measure_defect(const Step<double>& step, bool at_end, NVector& out) {
  const auto extrapolate = rule_->value_at(at_end ? 1 : 0);
  NVector& velocity = scratch_[0];
  NVector& acceleration = scratch_[1];
  space_.sweep_stages(scheme_.stages, [&](auto& e) {
    if (model_.damped()) e.set(velocity, dot(extrapolate, e.stages(stages_.velocities)));
    e.set(acceleration, dot(extrapolate, e.stages(stages_.accelerations)));
  });
  context_.force(at_end ? step.last_time() : step.first_time(), at_end ? next_->y : now_->y, velocity, out);
  space_.combine(1, out, -1, model_.mass_times(acceleration, velocity), out);
}

// Two estimates, of which the larger counts.
//
// The decay of the Legendre coefficients of y tells how well the motion as a whole is resolved.
//
// The defect is a force that the step has overlooked. The response to it has a sixth coefficient that is
// about the error of each resolved mode, and the amplitude of each unresolved one, so modes too small to
// matter do not count. What an unresolved mode inherits from earlier steps no shorter step would mend, and is
// taken out. The response at the end of the step exposes a jump of f.
Attempt StiffCollocation::estimate(const Step<double>& step) {
  const bool adaptive = context_.settings.adaptive();
  const StiffStages::Stages* response = nullptr;
  if (adaptive) {
    NVector& overlooked = scratch_[2];
    measure_defect(step, true, next_defect_);
    measure_defect(step, false, overlooked);
    space_.sweep([&](auto& e) {
      const auto end = e.get(next_defect_);
      e.set(overlooked, (end - e.get(defect_)) + (end - e.get(overlooked)));
    });
    Failure failure = Failure::none;
    response = stages_.respond(*rule_, step.h, {step.start.time, now_->y, now_->v}, overlooked, failure);
    if (response == nullptr) return {failure};
  }
  if (step.ends_at_stop() && force_at_stop_ != nullptr)
    context_.force(step.last_time(), next_->y, next_->v, force_at_stop_);

  const std::size_t count = scheme_.stages;
  const auto at_start = rule_->value_at(0);
  const auto at_end = rule_->value_at(1);
  const auto highest =
      Column<double>::of(count, [&](std::size_t j) { return rule_->to_legendre[j][count - 1]; });
  const bool continues = last_was_fixed_ && !step.fresh && step.h == last_.h;
  const auto sums = space_.sweep_stages<7>(count, [&](auto& e) {
    const auto weight = e.get(context_.weights.vector());
    for (std::size_t k = count > 2 ? count - 4 : 0; k < count; ++k)
      e.add_square(k + 2 < count ? 0 : 1, e.get((*next_polynomial_)[k]) * weight);
    if (adaptive) {
      const auto z = e.stages(*response);
      e.add_square(2, dot(rule_->to_end, z) * weight);
      e.add_square(3, dot(at_start, z) * weight);
      e.add_square(6, e.get(next_->v) * step.h * weight);
    } else {
      const auto a = e.stages(stages_.accelerations);
      const auto scale = weight * (step.h * step.h);
      e.add_square(6, dot(highest, a) * scale);
      if (continues) e.add_square(6, (dot(at_start, a) - e.get(end_acceleration_)) * scale);
      e.set(end_acceleration_, dot(at_end, a));
    }
    context_.weights.measure(e, 4, e.get(next_->y), e.get(next_->v) * step.h, weight);
  });
  measured_ = {sums[4], sums[5]};
  const double low = root(sums[0]);
  const double high = root(sums[1]);
  const double modal = root(sums[3]);
  // No oscillation answers with an end value far above its high coefficients. What is left is a jump of f,
  // whose error in y' acts for as long as an ordinary step, or the rounding errors of y'.
  const double noise = 1e4 * epsilon<double>() * root(sums[6]);
  const double resolved_end = adaptive ? std::max(0.0, root(sums[2]) - 30 * modal - noise) : 0;
  const double jump = std::max(0.0, resolved_end - 10 * high);
  // Before an early jump no step is ordinary, and the first that was tried stands in.
  if (first_trial_ == 0) first_trial_ = std::abs(step.h);
  const double ordinary = std::clamp(first_trial_, context_.longest_step, 30 * context_.longest_step);
  const double lasting = std::max(ordinary / std::max(std::abs(step.h), horizon_ / 32), 1.0);
  // Only the unresolved modes need the discount; in the others it would hide a kink, as where contact ends.
  const double top = resolved_end + (root(sums[2]) + jump * 8 * (lasting - 1)) / 40;
  const double size = root(sums[4]);
  last_was_fixed_ = false;
  if (!std::isfinite(low + high + top + modal + size)) return {context_.problem.explain_nan()};
  last_was_fixed_ = !adaptive;

  const double decay = next_decay_ = 3 * high < low && top < high ? std::max(3 * high / low, top / high) : 1;
  const double smooth = std::max(high, top) * (decay * decay) * (decay * decay) * misfit(step.h, decay);
  if (adaptive) {
    // A loose tolerance is tightened for the motion, but not for modes that the step passes over.
    const bool resolved =
        decay < 0.5 || (model_.has_matrices() && model_.matrices.stiffness() * step.h * step.h < 100);
    const double motion = smooth * (resolved ? context_.weights.tightening(30 * size) : 1);
    // The error of an unresolved mode does not fall with the step, so it may reject a step but must not
    // steer.
    modal_error_ = modal / 2;
    // Such a step is only accepted to cross a jump of f, and its defect must not be held against the next.
    if (motion > 1) N_VConst(0, next_defect_);
    if (modal_error_ <= 1) return {Failure::none, motion};
    if (std::exchange(probing_, false)) patience_ = std::min(2 * patience_, 128);
    calm_steps_ = 0;
    return {Failure::none, std::max(motion, modal_error_)};
  }
  // Whoever fixes the step of a stiff problem means to step over something, so only gross errors deserve a
  // warning.
  return {Failure::none, size > 0 && !context_.fit.automatic() ? confirmed(step, smooth / size / 1e4) : 0,
          continues && size > 0 ? root(sums[6]) / size / 1e4 : -1};
}

}  // namespace obrechkoff::detail
