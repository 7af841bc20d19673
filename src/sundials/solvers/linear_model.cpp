#include "sundials/solvers/linear_model.hpp"

#include <algorithm>
#include <cmath>

namespace obrechkoff::detail {
namespace {

constexpr Routine times_setup_routine{"the setup of Jacobian products", OBR_LSETUP_FAIL,
                                      Failure::solver_refused};
constexpr Routine times_routine{"the Jacobian product", OBR_LSOLVE_FAIL, Failure::solver_refused};
constexpr Routine mass_routine{"the mass product", OBR_LSOLVE_FAIL, Failure::solver_refused};

}  // namespace

LinearModel::LinearModel(Context<NVectorSpace>& integration, const Callbacks& attached,
                         LinearStatistics& counters)
    : ExpansionPoint{0, integration.space.vector(), attached.damped ? integration.space.vector() : NVector(),
                     integration.space.vector()},
      context(integration),
      callbacks(attached),
      statistics(counters),
      matrices(context, callbacks, *this, scratch_),
      space_(context.space) {
  for (NVector& vector : scratch_) vector = space_.vector();
}

void LinearModel::mark_renewed() {
  stale_ = false;
  age_ = 0;
}

// A factorisation costs tens of iterations, so only a slow iteration calls for a new one.
void LinearModel::review(const Convergence& convergence) {
  constexpr int quick_iterations = 3, old_age = 10;
  constexpr double slow_rate = 0.2, slow_rate_when_old = 0.05;
  age_ = std::min(age_ + 1, old_age);
  if (!callbacks.linear && convergence.iterations() > quick_iterations &&
      std::max(convergence.first_rate(), convergence.clear_rate()) >
          (age_ >= old_age ? slow_rate_when_old : slow_rate)) {
    stale_ = true;
  }
}

Failure LinearModel::move_to(const Point& point) {
  t = point.t;
  space_.copy(point.y, y);
  if (damped()) space_.copy(point.v, v);
  context.force(t, y, v, f);
  enum Sum : std::size_t { of_y, of_v, of_f, sum_count };
  const auto sums = space_.sweep<sum_count>([&](auto& e) {
    e.add_square(of_y, e.get(y));
    if (damped()) e.add_square(of_v, e.get(v));
    e.add_square(of_f, e.get(f));
  });
  if (!std::isfinite(sums[of_y] + sums[of_v] + sums[of_f])) return context.problem.explain_nan();
  // Near rest under a load, an increment in proportion to the state would drown in the rounding errors of f.
  constexpr double share_of_fall = 1e-4, share_of_swing = 0.1;
  const double pull = root(sums[of_f]) / matrices.typical_mass();
  const double h = context.step_length;
  reach = std::max(root(sums[of_y]), share_of_fall * h * h * pull);
  // The matrices outlive a short first step, so the speed is that of a swing, not of this step.
  speed = std::max(root(sums[of_v]), share_of_swing * std::sqrt(reach) * std::sqrt(pull));
  // Dry friction jumps at rest, and a difference across the jump would be no slope.
  if (damped() && sums[of_v] == 0 && !callbacks.linear && callbacks.damped_jac == nullptr &&
      callbacks.damped_times == nullptr) {
    N_VConst(2 * increment(speed, false), v);
    context.force(t, y, v, f);
    if (!context.all_finite(f)) return context.problem.explain_nan();
  }
  if (has_matrices()) {
    ++statistics.jacobians;
    stale_ = true;  // Until the solver has taken them.
    return matrices.evaluate();
  }

  const Callbacks& c = callbacks;
  if (c.times_setup == nullptr && c.damped_times_setup == nullptr) return Failure::none;
  space_.call(times_setup_routine, t, [&] {
    return c.times_setup != nullptr ? c.times_setup(t, y, f, c.user_data)
                                    : c.damped_times_setup(t, y, v, f, c.user_data);
  });
  return space_.diagnose();
}

void LinearModel::jacobian_times(const NVector& x, const NVector& xp, NVector& out) {
  const Callbacks& c = callbacks;
  if (c.damped_times != nullptr) {
    space_.call(times_routine, t,
                [&] { return c.damped_times(x, xp, out, t, y, v, f, c.user_data, scratch_[0]); });
    return;
  }
  if (c.times != nullptr) {
    space_.call(times_routine, t, [&] { return c.times(x, out, t, y, f, c.user_data, scratch_[0]); });
    return;
  }
  enum Sum : std::size_t { of_x, of_xp, sum_count };
  const auto sums = space_.sweep<sum_count>([&](auto& e) {
    e.add_square(of_x, e.get(x));
    if (damped()) e.add_square(of_xp, e.get(xp));
  });
  const auto scale_for = [&](double extent, Sum sum) {
    const double scale = increment(extent, c.linear) / root(sums[sum]);
    return scale < infinity ? scale : 1;
  };
  const auto difference = [&](double of_y, double of_v, double scale, bool add) {
    space_.combine(1, y, of_y * scale, x, scratch_[0]);
    if (damped()) space_.combine(1, v, of_v * scale, xp, scratch_[1]);
    context.force(t, scratch_[0], scratch_[1], scratch_[2]);
    const double inverse = 1 / scale;
    space_.sweep([&](auto& e) {
      const auto slope = (e.get(scratch_[2]) - e.get(f)) * inverse;
      e.set(out, add ? e.get(out) + slope : slope);
    });
  };
  // In a short step, the increment that suits y would take y' far out of the range in which f is linear.
  constexpr double widest_increment = 64;
  const double scale = scale_for(reach, of_x);
  const bool apart = damped() && !c.linear && scale > widest_increment * scale_for(speed, of_xp);
  difference(1, apart ? 0 : 1, scale, false);
  if (apart) difference(0, 1, scale_for(speed, of_xp), true);
}

const NVector& LinearModel::mass_times(const NVector& x, const NVector& out) {
  if (callbacks.mass) {
    matrices.mass_times(x, out);
  } else if (callbacks.mass_times != nullptr) {
    space_.call(mass_routine, t, [&] { return callbacks.mass_times(x, out, t, callbacks.user_data); });
  } else {
    return x;
  }
  return out;
}

}  // namespace obrechkoff::detail
