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

// N vanishes at the stages, so the top term is given the shape of P_(s-1). The response at the end then
// bounds the error of a resolved mode, and is up to twice the amplitude of one that the step passes over.
Estimate StiffCollocation::estimate(const Leg& leg, const State<NVectorSpace>& from,
                                    const State<NVectorSpace>& to) {
  const StiffWeights& rule = *rule_;
  const std::size_t count = rule.stages;
  const double h = leg.step.h;
  NVector& start_force = scratch_[0];
  NVector& top = scratch_[1];
  // The top term shows at both ends. Only the last has the error that a load leaves in a stiff mode, but
  // damped nodes let it fade there by rho.
  const double rho = leg.scheme.spectral_radius;
  N_VConst(0, top);
  if (rho < 1)
    add_end_defect(0, {leg.step.first_time(), from.y, from.v}, (1 - rho) / rule.node_polynomial_at_start,
                   top);
  if (rho > 0) add_end_defect(1, {leg.step.last_time(), to.y, to.v}, 1 / rule.node_polynomial_at_start, top);
  if (leg.trial && seeks_overdamping()) overdamped_ = is_overdamped(leg, to);
  context_.force(leg.step.first_time(), from.y, from.v, start_force);
  const std::array lowest{rule.coefficient(0), rule.coefficient(1)};
  space_.sweep_stages(count, [&](auto& e) {
    for (std::size_t k = 0; k < lowest.size(); ++k)
      e.set(scratch_[2 + k], dot(lowest[k], e.stages(stages_.forces)));
  });
  stages_.probe(probe_times(leg, rule.probes.points));

  const StageMatrix<double> shapes = legendre_matrix(rule.nodes, count);
  enum Part : std::size_t { rest, plain_rest, of_top, part_count };
  const auto parts = space_.sweep_stages<part_count>(count, [&](auto& e) {
    const auto defect = rule.probes.defect(e.get(start_force), e.stages(stages_.forces), e.get(scratch_[2]),
                                           e.get(scratch_[3]));
    e.set_stages(stages_.forces, e.outer(shapes[count - 1], e.get(top)) + e.outer(shapes[1], defect.tilt) +
                                     defect.mean * 2.0);
    const auto weight = e.get(context_.weights.vector());
    for (const auto& part : {defect.mean, defect.tilt * tilt_effect}) {
      e.add_square(rest, part * weight);
      e.add_square(plain_rest, part);
    }
    e.add_square(of_top, e.get(top) * weight);
  });
  if (!std::isfinite(parts[rest] + parts[of_top])) return {context_.problem.explain_nan()};
  if (const Failure failure = stages_.respond(); failure != Failure::none) return {failure};

  // In a mode that the step passes over, the responses of y and of `blend` h y' are equal. Its error does not
  // fall with the step, and never exceeds twice its amplitude, however many steps turn it. So it does not
  // steer, and only rejects by what it has gained on the steps before.
  constexpr double memory = 0.98;
  const StageValues<double> shape(count, [&](std::size_t i) { return shapes[count - 1][i]; });
  const auto to_slope = Column<double>::of(count, [&](std::size_t j) {
    return dot(rule.to_end, StageValues<double>(count, [&](std::size_t i) { return rule.inverse[j][i]; }));
  });
  const double blend = dot(rule.to_end, shape) / dot(to_slope, shape);
  // The response of y passes through zero near lambda h = pi, where its mean over the step takes over.
  const Column<double> to_mean = rule.coefficient(0).mapped(0, static_cast<double>(count) / 2);
  enum Sum : std::size_t { of_y, of_mean, of_slope, unlike, gained, extent, sum_count };
  const auto sums = space_.sweep_stages<sum_count>(count, [&](auto& e) {
    const auto z = e.stages(stages_.forces);
    const auto weight = e.get(context_.weights.vector());
    const auto error = dot(rule.to_end, z);
    const auto slope = dot(to_slope, z) * blend;
    e.add_square(of_y, error * weight);
    e.add_square(of_mean, dot(to_mean, z) * weight);
    e.add_square(of_slope, slope * weight);
    e.add_square(unlike, (error - slope) * weight);
    const auto known = e.get(inherited_) * (memory * last_scheme_.spectral_radius);
    const auto gain = positive_part(e, e.abs(error) - known);
    e.add_square(gained, gain * weight);
    e.add_square(extent, (e.abs(e.get(to.y)) + e.abs(e.get(to.v) * h)) * weight);
    if (leg.trial) e.set(next_inherited_, known + gain);
  });
  if (!std::isfinite(sums[of_mean] + sums[gained])) return {context_.problem.explain_nan()};
  // In a linear problem, a motion far below the absolute tolerance is no sign of anything that could grow.
  const double size = root(sums[extent]);
  const double tightening = context_.weights.tightening(model_.callbacks.linear && context_.settings.rtol > 0
                                                            ? std::max(size, 1 / context_.settings.rtol)
                                                            : size);
  bool rough = is_rough(root(parts[rest]), root(parts[of_top]));
  // Whoever damps the fast modes of a fixed step has given them up.
  const bool given_up = !context_.settings.adaptive() && rho < 1;
  double error =
      std::max(0.0, root(sums[of_y] + sums[of_mean]) - (given_up ? 1 : rho) * root(sums[of_slope]));
  // The impulse of a rough defect outlasts the step. Across a kink J may not hold, and soften nothing.
  const double unsoftened = root(parts[rest]) * h * h / model_.matrices.typical_mass();
  const double lasting =
      stages_.lasting * (model_.callbacks.linear ? std::min(unsoftened, error) : unsoftened);
  if ((rough || stages_.lasting > 1) && lasting > 2 * error && !stages_.is_noise(root(parts[plain_rest]))) {
    error = lasting;
    rough = true;
  }
  constexpr double largest_unlike =
      4;  // Between the two regimes, a standing mode has up to this many times its amplitude.
  passed_over_ = std::max(root(sums[gained]) / (1 + rho), root(sums[unlike]) / largest_unlike);
  // The weights grow as the step falls below the horizon, so without some room one rejection would call for
  // the next. A contact takes the step down much further.
  constexpr double room_to_shrink = 32;
  passed_over_ *= std::max(context_.weights.share(), 1 / room_to_shrink);
  // A loose tolerance is tightened for the motion, but not for such modes.
  if (!context_.settings.adaptive() && !given_up) error = std::max(error, passed_over_);
  if (context_.settings.adaptive() && passed_over_ > 1) error = std::max(error, passed_over_ / tightening);
  return {Failure::none, error, rough, tightening};
}

double StiffCollocation::error_by(const NVector& noise) {
  const std::size_t count = rule_->stages;
  const Column<double> shape = legendre_matrix(rule_->nodes, count)[count - 1].mapped(2, 1);
  space_.sweep_stages(count, [&](auto& e) { e.set_stages(stages_.forces, e.outer(shape, e.get(noise))); });
  if (stages_.respond() != Failure::none) return 0;
  return root(space_.sweep_stages<1>(count, [&](auto& e) {
    e.add_square(0, dot(rule_->to_end, e.stages(stages_.forces)) * e.get(context_.weights.vector()));
  })[0]);
}

}  // namespace obrechkoff::detail
