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
  // Exact factors overshoot the goal; a Krylov solve just meets it.
  constexpr double direct_share = 0.02, krylov_share = 0.001;
  constexpr double roundings_of_a_solve = 200;
  constexpr double nonlinear_stall = 1e-7;
  constexpr double linear_stall = 1e-4;  // It can only be the condition of the matrices.
  const Settings<double>& settings = context_.settings;
  const bool direct = factors_stages(model_.callbacks.jacobian);
  const bool exact = direct && model_.callbacks.linear;
  const bool measures = exact && trial && !settings.adaptive() && settings.nonlinear_tolerance == 0 &&
                        solves_++ % solves_between_measurements == 0;
  if (trial && (!(std::abs(h_ / std::exchange(last_h_, h_) - 1) < same_step) || measures))
    convergence_.forget_rate();
  const double fixed_tolerance = std::max(settings.nonlinear_tolerance,
                                          exact && !measures ? roundings_of_a_solve * epsilon<double>() : 0);
  return {
      .epsilon = epsilon<double>() / lasting,  // Z resolves far less than y does.
      .adaptive = settings.adaptive(),
      .tolerance = settings.adaptive() ? (direct ? direct_share : krylov_share) / lasting : fixed_tolerance,
      .gain = measures ? Convergence::unbounded : 2,
      .noise = exact ? linear_stall : nonlinear_stall,
      .distrust = exact ? 1 : Convergence::unbounded,  // Otherwise each solve must show its own rate.
      .least_rate = 0,
      .most_iterations = trial ? settings.max_iterations : 0};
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
  first_residual_ = 0;
  Convergence side;
  Convergence& convergence = trial ? convergence_ : side;
  convergence.begin(goal(trial));
  const Failure failure = nonlinear_->solve(*this, convergence);
  if (failure != Failure::none) {
    convergence.forget_rate();
    model_.distrust();
    return failure;
  }
  place(nonlinear_->correction(), true);
  if (!trial) return failure;
  model_.review(convergence);
  return blinds_estimate(convergence) ? setup(true).failure : failure;
}

// The estimate answers the defect by J, and is blind to stiffness that an old J lacks. The iteration's rate
// tells how much that can be.
bool StiffStages::blinds_estimate(const Convergence& convergence) const {
  constexpr double negligible = 0.1;  // In tolerances.
  if (model_is_current_ || model_.callbacks.linear || !model_.has_matrices() ||
      !context_.settings.adaptive() || convergence.iterations() < 2)
    return false;
  const double phase =
      iteration_radius(count_) * std::sqrt(std::max(convergence.first_rate(), convergence.clear_rate()));
  double error = phase;  // Of Gauss' rule on an oscillation: s!^2 / (2s)! (2s + 1)! times phase^(2s + 1).
  for (std::size_t k = 1; k <= count_; ++k) error *= phase * phase / static_cast<double>(16 * k * k - 4);
  const double size = convergence.least_change().size;
  return error * size * context_.weights.tightening(size) > negligible;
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
  constexpr double harmless_share = 0.01;
  constexpr double roundings = 16;
  constexpr double stalled_share = 0.9;
  enum Sum : std::size_t { whole, plain_whole, stuck, plain_stuck, extent, sum_count };
  const auto sums = space_.sweep<sum_count>([&](auto& e) {
    const auto weight = e.get(context_.weights.vector());
    e.add_square(extent, e.get(positions_[count_ - 1]) * weight);
    for (std::size_t i = 0; i < count_; ++i) {
      const auto now = e.get(residual[i]);
      const auto unchanged =
          positive_part(e, e.abs(now) - e.abs(now - e.get(residuals_[i])) * (1 / least_answer));
      e.set(residuals_[i], now);
      e.add_square(whole, now * weight);
      e.add_square(plain_whole, now);
      e.add_square(stuck, unchanged * weight);
      e.add_square(plain_stuck, unchanged);
    }
  });
  const double per_stage = 1 / std::sqrt(static_cast<double>(count_));
  const double to_motion = per_stage * lasting * h_ * h_ / (2 * model_.matrices.typical_mass());
  const double size = root(sums[extent]);
  const Settings<double>& settings = context_.settings;
  // M W carries the rounding errors of Z times the norm of A^-2, which is about s^4.
  const double rounding = roundings * epsilon<double>();
  const double rounding_of_inertia = rounding * std::pow(count_, 4) * size * context_.weights.share();
  const double harmless = std::max(settings.adaptive() ? harmless_share / context_.weights.tightening(size)
                                                       : settings.nonlinear_tolerance * size,
                                   rounding_of_inertia);
  if (!std::isfinite(sums[whole])) {
    for (const NVector& stage : Parts(residuals_).first(count_)) N_VConst(0, stage);
    return Change::Evidence::sound;
  }
  const bool first = residual_count_++ == 0;
  const bool stalled = root(sums[whole]) > stalled_share * std::exchange(last_residual_, root(sums[whole]));
  if (root(sums[whole]) * to_motion <= harmless) return Change::Evidence::sound;
  if (first) first_residual_ = last_residual_;
  if (first) return Change::Evidence::none_yet;
  if (last_residual_ <= rounding * first_residual_) return Change::Evidence::at_floor;
  const bool partly_stuck =
      root(sums[stuck]) * to_motion > harmless && root(sums[stuck]) > stuck_share * root(sums[whole]);
  if (!stalled && !partly_stuck) return Change::Evidence::sound;
  if (!is_noise(root(sums[stalled ? plain_whole : plain_stuck]) * per_stage)) return Change::Evidence::stuck;
  return stalled ? Change::Evidence::at_floor : Change::Evidence::sound;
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
  const Setup done =
      linear_->setup({times_[middle], positions_[middle], tried_velocities_[middle]}, *weights_, h_);
  model_is_current_ = done.current;
  return done;
}

Change StiffStages::measure(Parts update) {
  const auto sums = space_.sweep_stages<Change::sum_count>(count_, [&](auto& e) {
    const auto weight = e.get(context_.weights.vector());
    const auto change = e.stages(update);
    e.add_squares(Change::of_change, change * weight);
    e.add_squares(Change::of_solution, (e.stages(positions_) + change) * weight);
    // The stages of a very fast mode lie at zero.
    e.add_square(Change::of_solution, e.get(from_->y) * weight);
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
