// The error estimate of collocation/error_estimate.hpp, with the linear model's own response to the defect.

#include <cmath>

#include "stiff/stiff_collocation.hpp"

namespace obrechkoff::detail {

// The top term is the defect at the start over N(0). With friction, a miss of y' by the slope of y is a
// defect too, and is the only one in a creeping mode; f sees it in the velocity that it is given.
void StiffCollocation::measure_top(const Leg& leg, const State<NVectorSpace>& from, NVector& start_force,
                                   NVector& top) {
  NVector& acceleration = scratch_[2];
  NVector& velocity = scratch_[3];
  const auto at_start = rule_->value_at(0);
  space_.sweep_stages(rule_->stages, [&](auto& e) {
    e.set(acceleration, dot(at_start, e.stages(stages_.accelerations)));
    if (model_.damped()) e.set(velocity, e.get(from.v) * 2.0 - dot(at_start, e.stages(stages_.velocities)));
  });
  context_.force(leg.step.first_time(), from.y, from.v, start_force);
  if (model_.damped()) context_.force(leg.step.first_time(), from.y, velocity, top);
  if (model_.damped() && leg.trial && !overdamped_) {
    enum Sum : std::size_t { friction, miss, sum_count };
    const auto sums = space_.sweep<sum_count>([&](auto& e) {
      e.add_square(friction, e.get(top) - e.get(start_force));
      e.add_square(miss, e.get(velocity) - e.get(from.v));
    });
    const double unresolved = 2 * static_cast<double>(rule_->stages);
    overdamped_ = root(sums[friction]) * std::abs(leg.step.h) >
                  unresolved * model_.matrices.typical_mass() * root(sums[miss]);
  }
  const double scale = 1 / rule_->node_polynomial_at_start;
  space_.combine(scale, model_.damped() ? top : start_force, -scale,
                 model_.mass_times(acceleration, velocity), top);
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
  measure_top(leg, from, start_force, top);
  const std::array lowest{rule.coefficient(0), rule.coefficient(1)};
  space_.sweep_stages(count, [&](auto& e) {
    for (std::size_t k = 0; k < lowest.size(); ++k)
      e.set(scratch_[2 + k], dot(lowest[k], e.stages(stages_.forces)));
  });
  stages_.probe(probe_times(leg, rule.probes.points));

  const StageMatrix<double> shapes = legendre_matrix(rule.nodes, count);
  const double lasting =
      context_.settings.adaptive() ? std::max(1.0, horizon_ / std::abs(h) * context_.weights.share()) : 1;
  enum Part : std::size_t { rest, plain_rest, of_top, part_count };
  const auto parts = space_.sweep_stages<part_count>(count, [&](auto& e) {
    const auto defect = rule.probes.defect(e.get(start_force), e.stages(stages_.forces), e.get(scratch_[2]),
                                           e.get(scratch_[3]));
    e.set_stages(stages_.forces, e.outer(shapes[count - 1], e.get(top)) + e.outer(shapes[1], defect.tilt) +
                                     defect.mean * (2 * lasting));
    const auto weight = e.get(context_.weights.vector());
    for (const auto& part : {defect.mean, defect.tilt * tilt_effect}) {
      e.add_square(rest, part * weight);
      e.add_square(plain_rest, part);
    }
    e.add_square(of_top, e.get(top) * weight);
  });
  if (!std::isfinite(parts[rest] + parts[of_top])) return {context_.problem.explain_nan()};
  if (const Failure failure = stages_.respond(); failure != Failure::none) return {failure};

  // What an unresolved mode has inherited, no shorter step would mend. So the step is steered by a blend of y
  // and h y' in which such modes cancel, and they only reject it by what they have gained since the last.
  const StageValues<double> shape(count, [&](std::size_t i) { return shapes[count - 1][i]; });
  const auto to_slope = Column<double>::of(count, [&](std::size_t j) {
    return dot(rule.to_end, StageValues<double>(count, [&](std::size_t i) { return rule.inverse[j][i]; }));
  });
  const double blend = dot(rule.to_end, shape) / dot(to_slope, shape);
  enum Sum : std::size_t { resolved, whole, gained, extent, sum_count };
  const auto sums = space_.sweep_stages<sum_count>(count, [&](auto& e) {
    const auto z = e.stages(stages_.forces);
    const auto weight = e.get(context_.weights.vector());
    const auto error = dot(rule.to_end, z);
    e.add_square(resolved, (error - dot(to_slope, z) * blend) * weight);
    e.add_square(whole, error * weight);
    e.add_square(gained, (error - e.get(inherited_) * last_scheme_.spectral_radius) * weight);
    e.add_square(extent, (e.abs(e.get(to.y)) + e.abs(e.get(to.v) * h)) * weight);
    if (leg.trial) e.set(next_inherited_, error);
  });
  if (!std::isfinite(sums[resolved] + sums[gained])) return {context_.problem.explain_nan()};
  const double tightening = context_.weights.tightening(root(sums[extent]));
  const bool rough = is_rough(root(parts[rest]), root(parts[of_top]));
  double error = root(sums[resolved]);
  // Across a kink J may not hold, and nothing then softens the defect.
  const double unsoftened = root(parts[rest]) * h * h * lasting / model_.matrices.typical_mass();
  if (rough && !model_.callbacks.linear && unsoftened > 2 * error &&
      !stages_.is_noise(root(parts[plain_rest])))
    error = unsoftened;
  const double passed_over = root(std::min(sums[whole], sums[gained])) / (1 + leg.scheme.spectral_radius);
  if (passed_over > 1 || !context_.settings.adaptive())
    error = std::max(error, passed_over / (context_.settings.adaptive() ? tightening : 1));
  return {Failure::none, error, rough, tightening};
}

double StiffCollocation::error_by(const NVector& noise) {
  const std::size_t count = rule_->stages;
  const Column<double> shape = legendre_matrix(rule_->nodes, count)[count - 1].mapped(1, 1);
  space_.sweep_stages(count, [&](auto& e) { e.set_stages(stages_.forces, e.outer(shape, e.get(noise))); });
  if (stages_.respond() != Failure::none) return 0;
  return root(space_.sweep_stages<1>(count, [&](auto& e) {
    e.add_square(0, dot(rule_->to_end, e.stages(stages_.forces)) * e.get(context_.weights.vector()));
  })[0]);
}

}  // namespace obrechkoff::detail
