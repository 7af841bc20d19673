#include "stiff/stiff_collocation.hpp"

#include <cmath>

namespace obrechkoff::detail {

StiffCollocation::StiffCollocation(LinearModel& model)
    : Collocation(model.context),
      model_(model),
      space_(model.context.space),
      stages_(model),
      defect_(space_.vector()),
      next_defect_(space_.vector()),
      end_acceleration_(space_.vector()) {
  for (NVector& vector : scratch_) vector = space_.vector();
  survey_mass();
  use(context_.settings.scheme());
}

void StiffCollocation::start(const NVector& y, const NVector& v, bool continued) {
  Collocation::start(y, v, continued);
  stages_.forget_rate();
  N_VConst(0, defect_);
  balanced_ = false;
  if (continued) return;
  horizon_ = first_trial_ = 0;
  calm_steps_ = 0;
  patience_ = 1;
  probing_ = reported_balance_ = false;
}

double StiffCollocation::initial_rate(const double& /*t*/, const NVector& y, const NVector& v,
                                      const NVector& f) {
  const double force = space_.norm(f);
  const double inertia = space_.norm(model_.mass_times(f, scratch_[0]));
  if (!std::isfinite(inertia)) space_.diagnose();
  return rate_of(space_.norm(y), space_.norm(v), inertia > 0 ? force * (force / inertia) : 0);
}

// Each new size costs a factorisation. Halves and doubles of the way to the target recur, and end on it.
double StiffCollocation::choose(const double& wanted, const double& remaining) {
  const double rung = usable_rung_below(context_.settings, wanted, [&](double h) {
    return !context_.fit.active() || rules_.find(scheme_, fitted_nodes(scheme_, h)) != nullptr;
  });
  double longest = rung == rung_below(context_.settings, wanted) ? wanted : rung;
  longest *= 1 + 1e-6;
  double size = std::abs(last_.h);
  if (remaining == 0 || remaining > 1e12 * longest)
    return size <= longest && longest < 1.2 * size ? size : rung_below(context_.settings, longest);

  double steps = std::round(remaining / size);
  if (!(steps >= 1 && std::abs(remaining / size - steps) < 1e-6)) {
    size = remaining;
    steps = 1;
  }
  for (; size > longest; steps *= 2) size /= 2;
  for (; 2 * size <= longest && std::fmod(steps, 2) == 0; steps /= 2) size *= 2;
  return remaining / steps;
}

// Only a trial tells whether the modal error will grow with the step. Each that fails makes the next wait
// longer.
double StiffCollocation::growth(double factor) {
  if (std::exchange(probing_, false)) patience_ = std::max(patience_ / 2, 1);
  if (factor < 2) return factor < 0.83 ? factor : 1;
  if (modal_error_ < 1e-4) return factor >= 4 && modal_error_ < 1e-8 ? 4 : 2;
  if (++calm_steps_ < patience_) return 1;
  calm_steps_ = 0;
  probing_ = true;
  return 2;
}

// Output between steps takes a side step, and so a factorisation.
bool StiffCollocation::lands_on_output() const {
  return model_.matrices.stiffness() * last_.h * last_.h > 16;
}

Attempt StiffCollocation::attempt(const Step<double>& step) {
  if (!context_.settings.adaptive() && !context_.fit.automatic() &&
      rules_.find(scheme_, fitted_nodes(scheme_, step.h)) == nullptr) {
    context_.fit.refuse(step.h);
  }
  if (step.fresh && !balanced_) balance_massless(step);
  const Failure failure = cross(trial_leg(step, true), *now_, *next_);
  return failure == Failure::none ? estimate(step) : Attempt{failure};
}

void StiffCollocation::accept(const Step<double>& step) {
  if (context_.fit.automatic())
    observe_frequency(step.h, rule_->to_legendre, stages_.displacements, stages_.accelerations);
  const bool longer = std::abs(step.h) > 1.1 * std::abs(last_.h);
  Collocation::accept(step);
  std::swap(defect_, next_defect_);
  decay_ = next_decay_;
  horizon_ = std::max(std::abs(step.h), 0.9 * horizon_);
  balanced_ = false;
  // A trial may have to wait for the next even step.
  if (!longer && probing_) {
    probing_ = false;
    calm_steps_ = patience_;
  }
}

Failure StiffCollocation::solve(const Leg& leg, const State<NVectorSpace>& from) {
  rule_ = &rules_.find_or_classical(leg.scheme, fitted_nodes(leg.scheme, leg.h));
  const std::size_t count = leg.scheme.stages;
  stages_.resize(count);
  // Unresolved modes weigh more in shorter steps as the horizon grows, so it is kept near and left to fade.
  const double h = std::abs(leg.h);
  const double room = std::clamp(context_.settings.rtol / (1e5 * epsilon<double>()), 1.0, 1e4);
  context_.weights.prepare(leg.h, std::clamp(horizon_ / 32, h, room * h), 0.1);

  // Beyond its own step, a polynomial whose coefficients fall slowly is good for no more than its slope.
  StageMatrix<double> guide = guide_matrix(leg, rule_->nodes);
  const auto origin = legendre<most_stages>(leg.guide_start);
  const std::size_t degree = !leg.trial || (decay_ < 0.1 && leg.guide_length < 2.1) ? count - 1 : 1;
  for (std::size_t k = 0; k < count; ++k)
    guide[k] = k <= degree ? guide[k].mapped(-origin[k], 1) : Column<double>();
  space_.sweep_stages(count, [&](auto& e) {
    const auto y = e.get(from.y);
    context_.weights.weigh(e, y, e.get(from.v) * leg.h);
    e.set_stages(stages_.displacements,
                 leg.guide ? mix(guide, e.stages(*leg.guide)) : e.outer(Column<double>(), y));
  });
  return stages_.solve(*rule_, leg.start, leg.h, from, leg.trial);
}

// y+ = y + b A^-1 Z and y'+ = y' + h b.W
Failure StiffCollocation::cross(const Leg& leg, const State<NVectorSpace>& from, State<NVectorSpace>& to) {
  const Failure failure = solve(leg, from);
  if (failure != Failure::none) return failure;
  const std::size_t count = leg.scheme.stages;
  const bool has_massless = massless_ != nullptr;
  // Over a sliver of a step, the slope of y is rounding errors, and y' is better left as it was.
  const double trust = std::abs(leg.h) > 2e-7 * horizon_ ? 1 : 0;
  const auto mean =
      Column<double>::of(count, [&](std::size_t j) { return rule_->to_legendre[j][0] * leg.h; });
  const auto at_end = rule_->value_at(1);
  space_.sweep_stages(count, [&](auto& e) {
    const auto z = e.stages(stages_.displacements);
    if (leg.trial) e.set_stages(*next_polynomial_, mix(rule_->to_legendre, z));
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
  auto& [result, inertia, imbalance] = scratch_;
  space_.sweep_stages(count, [&, &a = result](auto& e) { e.set(a, dot(bend, e.stages(*polynomial_))); });
  const StiffWeights& rule = rules_.find_or_classical(last_scheme_, fitted_nodes(last_scheme_, h));
  const double lag = rule.nodes[0] * h;
  Failure failure = Failure::none;
  for (int correction = 0; correction < 5; ++correction) {
    space_.combine(1, f, -1, model_.mass_times(result, inertia), imbalance);
    const auto* response = stages_.respond(rule, h, {last_.end.time, now_->y, now_->v}, imbalance, failure);
    if (response == nullptr) return failure;
    space_.combine(1, result, 2 / (lag * lag), (*response)[0], result);
  }
  space_.copy(result, f);
  return failure;
}

}  // namespace obrechkoff::detail
