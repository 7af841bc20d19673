#include "stiff/stages.hpp"

namespace obrechkoff::detail {
namespace {

std::unique_ptr<StageSolver> make_stage_solver(LinearModel& model) {
#if OBRECHKOFF_HAVE_KLU
  if (factors_stages(model.callbacks.jacobian)) return make_direct_stage_solver(model);
#endif
  return make_krylov_stage_solver(model);
}

}  // namespace

StiffStages::StiffStages(LinearModel& model)
    : model_(model), context_(model.context), space_(context_.space), linear_(make_stage_solver(model)) {}

void StiffStages::resize(std::size_t count) {
  if (count == count_) return;
  count_ = 0;
  for (Stages* stages : {&displacements, &velocities, &accelerations, &positions_, &forces_})
    space_.provide(*stages, count);
  nonlinear_.emplace(space_, count, model_.callbacks.nonlinear_solver);
  count_ = count;
}

// With exact factors of a linear problem, a second iteration mostly returns rounding errors. Now and then a
// solve goes on until it stalls, which measures them; the others stop as soon as that level is sure.
Convergence::Goal StiffStages::goal(bool trial) {
  const Settings<double>& settings = context_.settings;
  const bool direct = factors_stages(model_.callbacks.jacobian);
  const bool exact = direct && model_.callbacks.linear;
  const bool probe =
      exact && trial && !settings.adaptive() && settings.nonlinear_tolerance == 0 && solves_++ % 32 == 0;
  if (trial && (!(std::abs(h_ / std::exchange(last_h_, h_) - 1) < 1e-6) || probe)) convergence_.forget_rate();
  // Exact factors overshoot the goal by far; a Krylov solve only just meets it.
  // What is left in a short step is divided by h in y', and acts for as long as an ordinary one.
  const double brevity = std::min(1.0, 4 * std::abs(h_) / context_.longest_step);
  const double share = (direct ? 0.02 : 0.001) * brevity;
  // One that happened to be exact promises nothing about the next.
  const double distrust = exact ? 1.01 : direct ? 2 : 1e300;
  return {epsilon<double>(),
          settings.adaptive(),
          settings.adaptive() ? share : settings.nonlinear_tolerance,
          probe ? 1e300 : 2,
          1e-7,
          distrust,
          exact ? 0 : 1e-3};
}

Failure StiffStages::solve(const StiffWeights& weights, const Clock<double>& start, double h,
                           const State<NVectorSpace>& from, bool trial) {
  weights_ = &weights;
  from_ = &from;
  h_ = h;
  times_ = weights.nodes.mapped(start.residue, h).mapped(start.time, 1);
  Convergence side;
  Convergence& convergence = trial ? convergence_ : side;
  convergence.begin(goal(trial));
  const Failure failure = nonlinear_->solve(*this, convergence);
  if (failure != Failure::none) {
    convergence.forget_rate();
    return failure;
  }
  place(nonlinear_->correction(), true);
  if (trial) model_.review(convergence);
  return failure;
}

void StiffStages::place(Parts x, bool final) {
  const double rate = 1 / h_;
  space_.sweep_stages(count_, [&](auto& e) {
    const auto z = e.stages(displacements) + e.stages(x);
    const auto velocity = mix(weights_->inverse, z) * rate;
    e.set_stages(velocities, velocity);
    e.set_stages(accelerations, mix(weights_->inverse, velocity + e.get(from_->v) * -1.0) * rate);
    if (final) {
      e.set_stages(displacements, z);
    } else {
      e.set_stages(positions_, z + e.get(from_->y));
    }
  });
}

void StiffStages::residual(Parts x, Parts out) {
  ++context_.statistics.nonlinear_iterations;
  context_.statistics.rhs_evaluations += static_cast<std::int64_t>(count_);
  place(x, false);
  context_.problem.stage_forces(count_, times_, positions_, velocities, forces_);
  for (std::size_t i = 0; i < count_; ++i) {
    space_.combine(1, model_.mass_times(accelerations[i], out[i]), -1, forces_[i], out[i]);
  }
}

Setup StiffStages::setup(bool renew) {
  if (renew) model_.mark_stale();
  const std::size_t middle = count_ / 2 - 1;
  return linear_->setup({times_[middle], positions_[middle], velocities[middle]}, *weights_, h_);
}

Change StiffStages::measure(Parts update) {
  const auto sums = space_.sweep_stages<Change::sum_count>(count_, [&](auto& e) {
    const auto weight = e.get(context_.weights.vector());
    const auto change = e.stages(update);
    e.add_squares(Change::of_change, change * weight);
    e.add_squares(Change::of_solution, (e.stages(positions_) + change) * weight);
  });
  return {root(sums[Change::of_change] / static_cast<double>(count_)),
          root(sums[Change::of_solution] / static_cast<double>(count_))};
}

const StiffStages::Stages* StiffStages::respond(const StiffWeights& weights, double h, const Point& point,
                                                const NVector& force, Failure& failure) {
  // The model of the step's own solve serves, unless this is another step's output.
  if (&weights != weights_ || h != h_) failure = linear_->setup(point, weights, h).failure;
  weights_ = &weights;
  h_ = h;
  const Parts right = Parts(forces_).first(weights.stages);
  for (const NVector& stage : right) space_.copy(force, stage);
  if (failure == Failure::none) failure = linear_->solve(right);
  if (failure == Failure::none) return &forces_;
  h_ = 0;
  return nullptr;
}

}  // namespace obrechkoff::detail
