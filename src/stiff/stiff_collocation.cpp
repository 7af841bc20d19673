#include "stiff/stiff_collocation.hpp"

#include <cmath>
#include <obrechkoff/detail/methods/collocation/initial_pace.hpp>

namespace obrechkoff::detail {

StiffCollocation::StiffCollocation(LinearModel& model)
    : Collocation(model.context),
      model_(model),
      space_(model.context.space),
      stages_(model, noise_),
      plan_(first_plan()),
      scratch_(context_.vectors<4>()),
      inherited_(space_.vector()),
      next_inherited_(space_.vector()),
      end_force_(space_.vector()),
      end_acceleration_(space_.vector()) {
  survey_mass();
}

void StiffCollocation::start(const NVector& y, const NVector& v, bool continued) {
  Collocation::start(y, v, continued);
  stages_.forget_rate();
  N_VConst(0, inherited_);
  balanced_ = false;
  if (continued) return;
  horizon_ = 0;
  plan_ = first_plan();
  overdamped_ = reported_balance_ = false;
}

// A mode that starts with a velocity alone moves y only as the steps turn it, by 2 s (s + 1) / (lambda h)
// each. The first step is short enough for that to show.
Pace StiffCollocation::initial_pace(const double& t, const NVector& y, const NVector& v, const NVector& f) {
  const auto s = static_cast<double>(scheme_.stages);
  const double force = space_.norm(f);
  const double inertia = space_.norm(model_.mass_times(f, scratch_[0]));
  if (!std::isfinite(inertia)) space_.diagnose();
  const PaceRule rule{.mass = inertia > 0 ? inertia / force : model_.matrices.typical_mass(),
                      .longest_phase = 8 * s * (s + 1)};
  return find_initial_pace(context_, rule, t, y, v, f, scratch_[0], scratch_[1]);
}

// Only exact factors of a linear problem make the cost of a step depend on its order alone.
StepPlan StiffCollocation::first_plan() const {
  const Settings<double>& settings = context_.settings;
  return {settings.scheme().stages,
          settings.order == 0 && model_.callbacks.linear && factors_stages(model_.callbacks.jacobian)};
}

// Gauss' nodes keep every error in an overdamped mode for ever, where the problem forgets it at once.
Scheme StiffCollocation::next_scheme() const {
  const Settings<double>& settings = context_.settings;
  if (!settings.adaptive() || context_.fit.active()) return settings.scheme();
  return {plan_.stages(), settings.spectral_radius.value_or(overdamped_ ? 0 : 1)};
}

bool StiffCollocation::seeks_overdamping() const {
  const Settings<double>& settings = context_.settings;
  return model_.damped() && !overdamped_ && settings.adaptive() && !settings.spectral_radius;
}

double StiffCollocation::choose(const double& wanted, const double& remaining) {
  constexpr double next_rung = 1.2;
  const Scheme scheme = next_scheme();
  const double rung = usable_rung_below(context_.settings, wanted, [&](double h) {
    return !context_.fit.active() || rules_.find(scheme, fitted_nodes(scheme, h)) != nullptr;
  });
  const double longest = rung == rung_below(context_.settings, wanted) ? wanted : rung;
  const double last = std::abs(last_.h);
  if (const double part = plan_.divide(longest, last, remaining); part > 0) return part;
  return last <= longest && longest < next_rung * last ? last : rung;
}

double StiffCollocation::growth(double factor) { return plan_.growth(factor); }

// Output between steps takes a side step, and so a factorisation.
bool StiffCollocation::lands_on_output() const {
  constexpr double stiff_phase = 4;  // Of lambda h.
  return model_.matrices.stiffness() * last_.h * last_.h > stiff_phase * stiff_phase;
}

Attempt StiffCollocation::attempt(const Step<double>& step) {
  use(next_scheme());
  if (!context_.settings.adaptive() && !context_.fit.automatic() &&
      rules_.find(scheme_, fitted_nodes(scheme_, step.h)) == nullptr) {
    context_.fit.refuse(step.h);
  }
  if (step.fresh && !balanced_) balance_massless(step);
  const Leg leg = trial_leg(step, true);
  if (const Failure failure = cross(leg, *now_, *next_); failure != Failure::none) return {failure};
  if (context_.fit.automatic())
    observe_frequency(step.h, rule_->to_legendre, stages_.displacements, stages_.accelerations);
  if (step.ends_at_stop() && force_at_stop_ != nullptr)
    context_.force(step.last_time(), next_->y, next_->v, force_at_stop_);
  const double sign = survey(step);
  if (!std::isfinite(sign)) return {context_.problem.explain_nan()};
  if (!context_.settings.adaptive()) {
    // Whoever fixes the step of a stiff problem means to step over something, so only gross errors deserve a
    // warning.
    constexpr double gross_error = 30 * tolerable_error;
    const Attempt verdict = watch(leg, sign);
    return verdict.rough || verdict.error > gross_error ? verdict : Attempt{};
  }
  const Attempt verdict = judge(leg, *now_, *next_);
  const double fast_error = at_rounding_floor() ? 0 : std::min(passed_over_, 1.0);
  if (verdict.failure == Failure::none)
    plan_.note(std::abs(step.h), std::max(verdict.error, fast_error), verdict.rough);
  if (verdict.rough) model_.distrust();
  constexpr double steering_error = 1e-4;
  limited_by_motion_ = !verdict.rough && verdict.error > steering_error;
  return verdict;
}

// Measures the trial, and returns the sign for `watch`: the highest coefficient of h^2 y'' and its jump from
// the step before.
double StiffCollocation::survey(const Step<double>& step) {
  enum Sum : std::size_t { low, high, sign, extent, sum_count = extent + 2 };
  const std::size_t count = scheme_.stages;
  const bool fixed = !context_.settings.adaptive();
  const bool continues = std::exchange(last_was_fixed_, fixed) && !step.fresh && last_.h != 0;
  const auto at_start = rule_->value_at(0);
  const auto at_end = rule_->value_at(1);
  const auto highest = rule_->coefficient(count - 1);
  const auto sums = space_.sweep_stages<sum_count>(count, [&](auto& e) {
    const auto weight = e.get(context_.weights.vector());
    for (std::size_t k = count > 2 ? count - 4 : count; k < count; ++k)
      e.add_square(k + 2 < count ? low : high, e.get((*next_polynomial_)[k]) * weight);
    context_.weights.measure(e, extent, e.get(next_->y), e.get(next_->v) * step.h, weight);
    if (!fixed) return;
    const auto a = e.stages(stages_.accelerations);
    const auto scale = weight * (step.h * step.h);
    e.add_square(sign, dot(highest, a) * scale);
    if (continues) e.add_square(sign, (dot(at_start, a) - e.get(end_acceleration_)) * scale);
    e.set(end_acceleration_, dot(at_end, a));
  });
  constexpr double resolved_decay = 1.0 / 30;
  measured_ = {sums[extent], sums[extent + 1]};
  next_resolved_ = root(sums[high]) < resolved_decay * root(sums[low]);
  return sums[extent] == 0 ? 0 : root(sums[sign]) / root(sums[extent]);
}

void StiffCollocation::accept(const Step<double>& step) {
  // A contact is over in some tens of steps. If the short steps last, they are the ordinary ones, and
  // unresolved modes must not weigh ever more in them.
  constexpr double memory = 0.97;
  Collocation::accept(step);
  std::swap(inherited_, next_inherited_);
  resolved_ = next_resolved_;
  horizon_ = std::max(std::abs(step.h), limited_by_motion_ ? memory * horizon_ : horizon_);
  balanced_ = false;
}

Failure StiffCollocation::solve(const Leg& leg, const State<NVectorSpace>& from) {
  const double h = leg.step.h;
  rule_ = &rules_.find_or_classical(leg.scheme, fitted_nodes(leg.scheme, h));
  const std::size_t count = leg.scheme.stages;
  stages_.resize(count);
  if (horizon_ == 0) horizon_ = context_.horizon();
  // An error in the velocity of a linear mode stays in that mode, and moves y no further than its amplitude.
  // Otherwise the weights grow in a short step, as far as the rounding errors of y allow.
  constexpr double roundings = 1e3, floor = 0.1;
  const double tolerance =
      context_.settings.rtol +
      context_.settings.atol / std::max(context_.weights.typical_component(), least_scale);
  const double room =
      model_.callbacks.linear ? 1 : std::max(1.0, std::min(tolerance, 1.0) / (roundings * epsilon<double>()));
  context_.weights.prepare(h, std::clamp(horizon_, std::abs(h), room * std::abs(h)), floor);

  // Beyond its own step, a polynomial whose coefficients fall slowly is good for no more than its slope.
  StageMatrix<double> guide;
  fill_guide_matrix(leg, rule_->nodes, guide);
  const auto origin = legendre<most_stages>(leg.guide_start);
  const std::size_t degree =
      !leg.trial || (resolved_ && leg.guide_length < most_growth / 2 + 0.1) ? count - 1 : 1;
  for (std::size_t k = 0; k < count; ++k)
    guide[k] = k <= degree ? guide[k].mapped(-origin[k], 1) : Column<double>();
  space_.sweep_stages(count, [&](auto& e) {
    const auto y = e.get(from.y);
    context_.weights.weigh(e, y, e.get(from.v) * h);
    e.set_stages(stages_.displacements,
                 leg.guide ? mix(guide, e.stages(*leg.guide)) : e.outer(Column<double>(), y));
  });
  stages_.lasting = context_.settings.adaptive() ? lasting(from.v, h, horizon_ / std::abs(h) / room) : 1;
  return stages_.solve(*rule_, leg.step, from, leg.trial);
}

// The weights fall short of the horizon by `shortfall`, except in the part that is relative to y' itself.
double StiffCollocation::lasting(const NVector& v, double h, double shortfall) {
  if (shortfall <= 1) return 1;
  const double relative = context_.settings.rtol * root(space_.sweep<1>([&](auto& e) {
                            e.add_square(0, e.get(v) * h * e.get(context_.weights.vector()));
                          })[0]);
  return std::max(1.0, 1 / (relative + 1 / shortfall));
}

// y+ = y + b A^-1 Z and y'+ = y' + h b.W
Failure StiffCollocation::cross(const Leg& leg, const State<NVectorSpace>& from, State<NVectorSpace>& to) {
  const Failure failure = solve(leg, from);
  if (failure != Failure::none) return failure;
  const std::size_t count = leg.scheme.stages;
  const bool has_massless = massless_ != nullptr;
  // Over a sliver of a step, the slope of y is rounding errors, and y' is better left as it was.
  constexpr double sliver = 2e-7;
  const double trust = std::abs(leg.step.h) > sliver * horizon_ ? 1 : 0;
  const auto mean = rule_->coefficient(0).mapped(0, leg.step.h);
  const auto at_end = rule_->value_at(1);
  space_.sweep_stages(count, [&](auto& e) {
    const auto z = e.stages(stages_.displacements);
    if (leg.trial) e.set_stages(*leg.record, mix(rule_->to_legendre, z));
    const auto v = e.get(from.v);
    auto gain = dot(mean, e.stages(stages_.accelerations)) + e.get(from.v_residue);
    // Nothing corrects the sum where there is no mass, and it would drift; the slope of y does not.
    if (has_massless) {
      const auto by_slope = (dot(at_end, e.stages(stages_.velocities)) - v) * trust;
      gain = gain - gain * e.get(massless_) + by_slope * e.get(massless_);
    }
    add_compensated(e, e.get(from.y), dot(rule_->to_end, z) + e.get(from.y_residue), to.y, to.y_residue);
    add_compensated(e, v, gain, to.v, to.v_residue);
  });
  return failure;
}

void StiffCollocation::sketch(const double& offset, NVector& y, NVector& v) {
  const std::size_t count = last_scheme_.stages;
  const auto here = legendre<most_stages>(offset == 0 ? 1 : 1 + offset / last_.h);
  const auto end = legendre<most_stages>(1.0);
  const auto slopes_here = legendre_slopes(here);
  const auto slopes_at_end = legendre_slopes(end);
  const auto rise = Column<double>::of(count, [&](std::size_t k) { return here[k] - end[k]; });
  const auto gain = Column<double>::of(
      count, [&](std::size_t k) { return offset == 0 ? 0 : (slopes_here[k] - slopes_at_end[k]) / last_.h; });
  space_.sweep_stages(count, [&](auto& e) {
    const auto polynomial = e.stages(*polynomial_);
    e.set(y, e.get(now_->y) + dot(rise, polynomial));
    e.set(v, e.get(now_->v) + dot(gain, polynomial));
  });
}

// Starts from the polynomial, and corrects it toward M y'' = f in the modes that the step resolves. Those
// move the first stage by (c h)^2 / 2 times their acceleration.
Failure StiffCollocation::acceleration(const double& offset, NVector& f) {
  if (last_.h == 0) {
    if (model_.callbacks.has_mass())
      fail(OBR_BAD_T, "with a mass matrix, y'' is known only after the first step");
    return Failure::none;
  }
  const double h = last_.h;
  const std::size_t count = last_scheme_.stages;
  const auto curvatures = legendre_slopes(legendre_slopes(legendre<most_stages>(1 + offset / h)));
  const auto bend = Column<double>::of(count, [&](std::size_t k) { return curvatures[k] / (h * h); });
  NVector& result = scratch_[0];
  space_.sweep_stages(count, [&](auto& e) { e.set(result, dot(bend, e.stages(*polynomial_))); });
  const StiffWeights& rule = rules_.find_or_classical(last_scheme_, fitted_nodes(last_scheme_, h));
  const double lag = rule.nodes[0] * h;
  constexpr int corrections = 5;  // Each gains a digit or more in a resolved mode.
  for (int correction = 0; correction < corrections; ++correction) {
    const NVector& inertia = model_.mass_times(result, scratch_[1]);
    for (std::size_t i = 0; i < count; ++i) space_.combine(1, f, -1, inertia, stages_.forces[i]);
    if (const Failure failure = stages_.respond(rule, h, {last_.end.time, now_->y, now_->v});
        failure != Failure::none)
      return failure;
    space_.combine(1, result, 2 / (lag * lag), stages_.forces[0], result);
  }
  space_.copy(result, f);
  return Failure::none;
}

// The Jacobian and its factors are formed anew.
void StiffCollocation::transfer(Archive& archive) {
  transfer_shared(archive, true);
  const std::size_t given = context_.settings.scheme().stages;
  archive.expect(factors_stages(model_.callbacks.jacobian) || last_scheme_.stages == given);
  if (archive.reading()) stages_.resize(last_scheme_.stages);
  archive(stages_, plan_, model_.matrices, balanced_, reported_balance_, last_was_fixed_, overdamped_,
          resolved_, limited_by_motion_, horizon_);
  context_.transfer(archive, inherited_, end_acceleration_);
  archive.expect(archive.agrees(force_at_stop_ != nullptr));
  if (force_at_stop_ != nullptr) context_.transfer(archive, force_at_stop_);
}

}  // namespace obrechkoff::detail
