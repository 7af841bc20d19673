#include "stiff/stages.hpp"

namespace obrechkoff::detail {
namespace {

std::unique_ptr<StageSolver> make_stage_solver(LinearModel& model) {
  if (factors_stages(model.callbacks.jacobian)) return make_direct_stage_solver(model);
  return make_krylov_stage_solver(model);
}

}  // namespace

StiffStages::StiffStages(LinearModel& model, RoundingNoise<NVectorSpace>& noise)
    : model_(model),
      context_(model.context),
      space_(context_.space),
      linear_(make_stage_solver(model)),
      noise_(noise) {}

void StiffStages::resize(std::size_t count) {
  if (count == count_) return;
  count_ = 0;
  last_h_ = 0;
  for (Stages* stages :
       {&displacements, &velocities, &accelerations, &positions_, &tried_velocities_, &forces})
    space_.provide(*stages, count);
  if (!model_.callbacks.linear) space_.provide(residuals_, count);
  nonlinear_.emplace(space_, count, model_.callbacks.nonlinear_solver);
  count_ = count;
}

// Exact factors solve a linear problem at once, but for rounding errors that grow with the order and the
// condition. Now and then a solve goes on until it stalls, which measures them; the others are refined only
// if that has shown a gain.
Convergence::Goal StiffStages::goal(bool trial) {
  constexpr unsigned solves_between_measurements = 64;
  constexpr double same_step = 1e-6;
  constexpr double direct_share = 0.02,
                   krylov_share = 0.001;  // Exact factors overshoot the goal; a Krylov solve just meets it.
  constexpr double roundings_of_a_solve = 200;
  constexpr double nonlinear_stall = 1e-7,
                   linear_stall = 1e-4;  // The latter can only be the condition of the matrices.
  const Settings<double>& settings = context_.settings;
  const bool direct = factors_stages(model_.callbacks.jacobian);
  const bool exact = direct && model_.callbacks.linear;
  const bool measures = exact && trial && !settings.adaptive() && settings.nonlinear_tolerance == 0 &&
                        solves_++ % solves_between_measurements == 0;
  if (trial && (!(std::abs(h_ / std::exchange(last_h_, h_) - 1) < same_step) || measures))
    convergence_.forget_rate();
  // What is left in a short step is divided by h in y', and acts for as long as an ordinary one.
  const double brevity =
      std::min(1.0, most_growth * std::abs(h_) / context_.horizon() / context_.weights.share());
  const double fixed_tolerance = std::max(settings.nonlinear_tolerance,
                                          exact && !measures ? roundings_of_a_solve * epsilon<double>() : 0);
  return {
      .epsilon = epsilon<double>(),
      .adaptive = settings.adaptive(),
      .tolerance = settings.adaptive() ? (direct ? direct_share : krylov_share) * brevity : fixed_tolerance,
      .gain = measures ? Convergence::unbounded : 2,
      .noise = exact ? linear_stall : nonlinear_stall,
      .distrust = exact ? 1 : Convergence::unbounded,  // Otherwise each solve must show its own rate.
      .least_rate = 0};
}

Failure StiffStages::solve(const StiffWeights& weights, const Step<double>& step,
                           const State<NVectorSpace>& from, bool trial) {
  constexpr double noise_memory = 0.95;
  weights_ = &weights;
  from_ = &from;
  start_ = step.start;
  h_ = step.h;
  times_ = step.times(weights.nodes);
  noise_level_ *= noise_memory;
  residual_count_ = 0;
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
    e.set_stages(final ? velocities : tried_velocities_, velocity);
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
  context_.problem.stage_forces(count_, times_, positions_, tried_velocities_, forces);
  for (std::size_t i = 0; i < count_; ++i) {
    space_.combine(1, model_.mass_times(accelerations[i], out[i]), -1, forces[i], out[i]);
  }
  evidence_ = model_.callbacks.linear ? Change::Evidence::sound : weigh_residual(out);
}

// A residual that would move y too little to matter, even with no stiffness to hold it back, needs no
// Jacobian. A larger one must answer to the corrections. Where it does not, J is far too large, unless all
// that is left is rounding noise.
Change::Evidence StiffStages::weigh_residual(Parts residual) {
  constexpr double least_answer = 0.25;  // The share by which a residual must change.
  constexpr double stuck_share = 0.3;    // Less stays unchanged by chance.
  constexpr double harmless_share = 0.01, harmless_relative = 1e-12;
  enum Sum : std::size_t { whole, stuck, plain_stuck, extent, sum_count };
  const auto sums = space_.sweep<sum_count>([&](auto& e) {
    const auto weight = e.get(context_.weights.vector());
    e.add_square(extent, e.get(positions_[count_ - 1]) * weight);
    for (std::size_t i = 0; i < count_; ++i) {
      const auto now = e.get(residual[i]);
      const auto excess = e.abs(now) - e.abs(now - e.get(residuals_[i])) * (1 / least_answer);
      const auto unchanged = (excess + e.abs(excess)) * 0.5;
      e.set(residuals_[i], now);
      e.add_square(whole, now * weight);
      e.add_square(stuck, unchanged * weight);
      e.add_square(plain_stuck, unchanged);
    }
  });
  const double per_stage = 1 / std::sqrt(static_cast<double>(count_));
  const double to_motion = per_stage * h_ * h_ / (2 * model_.matrices.typical_mass());
  const double size = root(sums[extent]);
  const Settings<double>& settings = context_.settings;
  const double harmless = std::max(settings.adaptive() ? harmless_share / context_.weights.tightening(size)
                                                       : settings.nonlinear_tolerance * size,
                                   harmless_relative * size * context_.weights.share());
  if (!std::isfinite(sums[whole])) {
    for (const NVector& stage : Parts(residuals_).first(count_)) N_VConst(0, stage);

    return Change::Evidence::sound;
  }
  if (root(sums[whole]) * to_motion <= harmless) {
    ++residual_count_;
    return Change::Evidence::sound;
  }
  if (residual_count_++ == 0) return Change::Evidence::none_yet;
  if (root(sums[stuck]) * to_motion <= harmless || sums[stuck] < stuck_share * stuck_share * sums[whole])
    return Change::Evidence::sound;
  return is_noise(root(sums[plain_stuck]) * per_stage) ? Change::Evidence::at_floor : Change::Evidence::stuck;
}

bool StiffStages::is_noise(double force) {
  const double enough = force / RoundingNoise<NVectorSpace>::margin;
  if (noise_level_ < enough) {
    noise_level_ = std::max(noise_level_, noise_.measure({start_, h_, from_->y, from_->v}, enough,
                                                         [&](const NVector& x) { return space_.norm(x); }));
  }
  return noise_level_ >= enough;
}

void StiffStages::probe(const Column<double>& times) {
  space_.sweep_stages(count_, [&](auto& e) {
    const auto velocity = e.stages(tried_velocities_);
    e.set_stages(positions_, mix(weights_->to_probes, velocity) * h_ + e.get(from_->y));
    if (!model_.damped()) return;
    const auto v = e.get(from_->v);
    e.set_stages(tried_velocities_,
                 mix(weights_->to_probes, mix(weights_->inverse, velocity + v * -1.0)) + v);
  });
  context_.statistics.rhs_evaluations += static_cast<std::int64_t>(count_);
  context_.problem.stage_forces(count_, times, positions_, tried_velocities_, forces);
}

Setup StiffStages::setup(bool renew) {
  if (renew) {
    model_.mark_stale();
    // Newton's solver has started over.
    residual_count_ = 1;
    if (evidence_ != Change::Evidence::sound) evidence_ = Change::Evidence::none_yet;
  }
  const std::size_t middle = count_ / 2 - 1;
  return linear_->setup({times_[middle], positions_[middle], tried_velocities_[middle]}, *weights_, h_);
}

Change StiffStages::measure(Parts update) {
  const auto sums = space_.sweep_stages<Change::sum_count>(count_, [&](auto& e) {
    const auto weight = e.get(context_.weights.vector());
    const auto change = e.stages(update);
    e.add_squares(Change::of_change, change * weight);
    e.add_squares(Change::of_solution, (e.stages(positions_) + change) * weight);
  });
  return {root(sums[Change::of_change] / static_cast<double>(count_)),
          root(sums[Change::of_solution] / static_cast<double>(count_)), evidence_};
}

Failure StiffStages::respond(const StiffWeights& weights, double h, const Point& point) {
  // The model of the step's own solve serves, unless this is another step's output.
  Failure failure =
      &weights != weights_ || h != h_ ? linear_->setup(point, weights, h).failure : Failure::none;
  weights_ = &weights;
  if (failure == Failure::none) failure = respond();
  h_ = failure == Failure::none ? h : 0;
  return failure;
}

}  // namespace obrechkoff::detail
