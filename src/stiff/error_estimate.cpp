// The error estimate of collocation/error_estimate.hpp, with the linear model's own response to the defect.

#include <cmath>

#include "stiff/stiff_collocation.hpp"

namespace obrechkoff::detail {

// Adds `share` times the defect at one end of the step to `top`. With friction, a miss of y' by the slope of
// y is a defect too, and is the only one in a creeping mode; f sees it in the velocity that it is given.
void StiffCollocation::add_end_defect(double end, const Point& point, double share, NVector& top) {
  NVector& inertia = scratch_[0];
  NVector& acceleration = scratch_[2];
  NVector& velocity = scratch_[3];
  const auto at_end = rule_->value_at(end);
  space_.sweep_stages(rule_->stages, [&](auto& e) {
    e.set(acceleration, dot(at_end, e.stages(stages_.accelerations)));
    if (model_.damped()) e.set(velocity, e.get(point.v) * 2.0 - dot(at_end, e.stages(stages_.velocities)));
  });
  const NVector& pull = model_.mass_times(acceleration, inertia);
  context_.force(point.t, point.y, velocity, end_force_);
  space_.sweep([&](auto& e) { e.set(top, e.get(top) + (e.get(end_force_) - e.get(pull)) * share); });
}

// Whether friction stops the miss of y' at the end of the step in far less than a step.
bool StiffCollocation::is_overdamped(const Leg& leg, const State<NVectorSpace>& to) {
  NVector& true_force = scratch_[0];
  context_.force(leg.step.last_time(), to.y, to.v, true_force);
  enum Sum : std::size_t { friction, miss, sum_count };
  const auto sums = space_.sweep<sum_count>([&](auto& e) {
    e.add_square(friction, e.get(end_force_) - e.get(true_force));
    e.add_square(miss, e.get(scratch_[3]) - e.get(to.v));
  });
  const double unresolved = 2 * static_cast<double>(rule_->stages);
  return root(sums[friction]) * std::abs(leg.step.h) >
         unresolved * model_.matrices.typical_mass() * root(sums[miss]);
}

// Leaves the defect as forces on the stages. N vanishes there, so the top term takes the shape of P_(s-1).
StiffCollocation::DefectNorms StiffCollocation::load_defect(const Leg& leg, const State<NVectorSpace>& from,
                                                            const State<NVectorSpace>& to) {
  const StiffWeights& rule = *rule_;
  NVector& start_force = scratch_[0];
  NVector& top = scratch_[1];
  // The top term shows at both ends. Only the last has the error that a load leaves in a stiff mode, but
  // damped nodes let it fade there by rho.
  const double rho = leg.scheme.spectral_radius;
  const double scale = 1 / rule.node_polynomial_at_start;
  N_VConst(0, top);
  if (rho < 1) add_end_defect(0, {leg.step.first_time(), from.y, from.v}, (1 - rho) * scale, top);
  if (rho > 0) add_end_defect(1, {leg.step.last_time(), to.y, to.v}, scale, top);
  if (leg.trial && seeks_overdamping()) overdamped_ = is_overdamped(leg, to);

  context_.force(leg.step.first_time(), from.y, from.v, start_force);
  const std::array lowest{rule.coefficient(0), rule.coefficient(1)};
  space_.sweep_stages(rule.stages, [&](auto& e) {
    for (std::size_t k = 0; k < lowest.size(); ++k)
      e.set(scratch_[2 + k], dot(lowest[k], e.stages(stages_.forces)));
  });
  stages_.probe(probe_times(leg, rule.probes.points));
  enum Sum : std::size_t { rest, plain_rest, of_top, sum_count };
  const auto sums = space_.sweep_stages<sum_count>(rule.stages, [&](auto& e) {
    const auto defect = rule.probes.defect(e.get(start_force), e.stages(stages_.forces), e.get(scratch_[2]),
                                           e.get(scratch_[3]));
    e.set_stages(stages_.forces, e.outer(rule.shapes[rule.stages - 1], e.get(top)) +
                                     e.outer(rule.shapes[1], defect.tilt) + defect.mean * 2.0);
    const auto weight = e.get(context_.weights.vector());
    for (const auto& part : {defect.mean, defect.tilt * tilt_effect}) {
      e.add_square(rest, part * weight);
      e.add_square(plain_rest, part);
    }
    e.add_square(of_top, e.get(top) * weight);
  });
  return {root(sums[of_top]), root(sums[rest]), root(sums[plain_rest])};
}

// The response bounds the error of a resolved mode. In one that the step passes over, it is up to twice the
// amplitude, and alike for y and the slope. That error does not fall with the step, nor add up as the steps
// turn the mode, so only what it has gained on the steps before counts.
StiffCollocation::Response StiffCollocation::measure_response(const Leg& leg, const State<NVectorSpace>& to) {
  constexpr double memory = 0.98;
  constexpr double largest_unlike = 4;  // In amplitudes, between the two regimes.
  const StiffWeights& rule = *rule_;
  // The response of y passes through zero near lambda h = pi, where its mean over the step takes over.
  const Column<double> to_mean = rule.coefficient(0).mapped(0, static_cast<double>(rule.stages) / 2);
  enum Sum : std::size_t { whole, of_slope, unlike, gained, extent, sum_count };
  const auto sums = space_.sweep_stages<sum_count>(rule.stages, [&](auto& e) {
    const auto z = e.stages(stages_.forces);
    const auto weight = e.get(context_.weights.vector());
    const auto error = dot(rule.to_end, z);
    const auto slope = dot(rule.to_slope, z);
    const auto known = e.get(inherited_) * (memory * last_scheme_.spectral_radius);
    const auto gain = positive_part(e, e.abs(error) - known);
    e.add_square(whole, error * weight);
    e.add_square(whole, dot(to_mean, z) * weight);
    e.add_square(of_slope, slope * weight);
    e.add_square(unlike, (error - slope) * weight);
    e.add_square(gained, gain * weight);
    e.add_square(extent, (e.abs(e.get(to.y)) + e.abs(e.get(to.v) * leg.step.h)) * weight);
    if (leg.trial) e.set(next_inherited_, known + gain);
  });
  return {
      root(sums[whole]), root(sums[of_slope]),
      std::max(root(sums[gained]) / (1 + leg.scheme.spectral_radius), root(sums[unlike]) / largest_unlike),
      root(sums[extent])};
}

Estimate StiffCollocation::estimate(const Leg& leg, const State<NVectorSpace>& from,
                                    const State<NVectorSpace>& to) {
  const DefectNorms defect = load_defect(leg, from, to);
  if (!std::isfinite(defect.top + defect.rest)) return {context_.problem.explain_nan()};
  if (const Failure failure = stages_.respond(); failure != Failure::none) return {failure};
  const Response response = measure_response(leg, to);
  if (!std::isfinite(response.whole + response.passed_over)) return {context_.problem.explain_nan()};

  const Settings<double>& settings = context_.settings;
  const bool linear = model_.callbacks.linear;
  // Whoever damps the fast modes of a fixed step has given them up.
  const bool given_up = !settings.adaptive() && leg.scheme.damps();
  // In a linear problem, a motion far below the absolute tolerance is no sign of anything that could grow.
  const double size =
      linear && settings.rtol > 0 ? std::max(response.size, 1 / settings.rtol) : response.size;
  Estimate found{Failure::none,
                 std::max(0.0, response.whole - (given_up ? 1 : leg.scheme.spectral_radius) * response.slope),
                 is_rough(defect.rest, defect.top), context_.weights.tightening(size)};

  // The impulse of a rough defect outlasts the step. Across a kink J may not hold, and soften nothing.
  const double unsoftened = defect.rest * leg.step.h * leg.step.h / typical_mass();
  const double lasting = stages_.lasting * (linear ? std::min(unsoftened, found.error) : unsoftened);
  if ((found.rough || stages_.lasting > 1) && lasting > 2 * found.error &&
      !stages_.is_noise(defect.plain_rest)) {
    found.error = lasting;
    found.rough = true;
  }

  // The weights grow as the step falls below the horizon, so without some room one rejection would call for
  // the next. A contact takes the step down much further.
  constexpr double room_to_shrink = 32;
  passed_over_ = response.passed_over * std::max(context_.weights.share(), 1 / room_to_shrink);
  // Such modes only reject, and a loose tolerance is not tightened for them.
  if (settings.adaptive() ? passed_over_ > 1 : !given_up)
    found.error = std::max(found.error, passed_over_ / (settings.adaptive() ? found.tightening : 1));
  return found;
}

double StiffCollocation::error_by(const NVector& noise) {
  const std::size_t count = rule_->stages;
  const Column<double> shape = rule_->shapes[count - 1].mapped(2, 1);
  space_.sweep_stages(count, [&](auto& e) { e.set_stages(stages_.forces, e.outer(shape, e.get(noise))); });
  if (stages_.respond() != Failure::none) return 0;
  return root(space_.sweep_stages<1>(count, [&](auto& e) {
    e.add_square(0, dot(rule_->to_end, e.stages(stages_.forces)) * e.get(context_.weights.vector()));
  })[0]);
}

}  // namespace obrechkoff::detail
