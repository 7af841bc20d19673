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
    : ExpansionPoint{0, integration.space.vector(),
                     attached.damped_f != nullptr ? integration.space.vector() : NVector(),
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
  ++age_;
  if (!callbacks.linear && convergence.iterations() > 4 &&
      convergence.first_rate() > (age_ >= 10 ? 0.05 : 0.2)) {
    stale_ = true;
  }
}

Failure LinearModel::move_to(const Point& point) {
  t = point.t;
  space_.copy(point.y, y);
  if (damped()) space_.copy(point.v, v);
  context.force(t, y, v, f);
  const auto sums = space_.sweep<3>([&](auto& e) {
    e.add_square(0, e.get(y));
    if (damped()) e.add_square(1, e.get(v));
    e.add_square(2, e.get(f));
  });
  if (!std::isfinite(sums[0] + sums[1] + sums[2])) return context.problem.explain_nan();
  // Near rest under a load, an increment in proportion to the state would drown in the rounding errors of f.
  const double pull = root(sums[2]) / matrices.typical_mass();
  const double h = context.longest_step;
  reach = std::max(root(sums[0]), 1e-4 * h * h * pull);
  // The matrices outlive a short first step, so the speed is that of a swing, not of this step.
  speed = std::max(root(sums[1]), 0.1 * std::sqrt(reach) * std::sqrt(pull));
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
  const auto sums = space_.sweep<2>([&](auto& e) {
    e.add_square(0, e.get(x));
    if (damped()) e.add_square(1, e.get(xp));
  });
  double scale = increment(reach, c.linear) / root(sums[0]);
  // A tiny velocity must not shrink the increment of y into its rounding errors.
  if (damped() && !(scale < infinity)) scale = increment(speed, c.linear) / root(sums[1]);
  if (!(scale < infinity)) scale = 1;
  space_.combine(1, y, scale, x, scratch_[0]);
  if (damped()) space_.combine(1, v, scale, xp, scratch_[1]);
  context.force(t, scratch_[0], scratch_[1], out);
  const double inverse = 1 / scale;
  space_.sweep([&](auto& e) { e.set(out, (e.get(out) - e.get(f)) * inverse); });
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
