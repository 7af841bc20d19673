#include "sundials/solvers/linear_model.hpp"

#include <algorithm>
#include <cmath>

#include "sparse/colouring.hpp"
#include "sundials/solvers/matrices.hpp"

namespace obrechkoff::detail {
namespace {

constexpr Routine jacobian_routine{"the Jacobian routine", OBR_LSETUP_FAIL, Failure::solver_refused};
constexpr Routine times_setup_routine{"the setup of Jacobian products", OBR_LSETUP_FAIL,
                                      Failure::solver_refused};
constexpr Routine times_routine{"the Jacobian product", OBR_LSOLVE_FAIL, Failure::solver_refused};
constexpr Routine mass_routine{"the mass product", OBR_LSOLVE_FAIL, Failure::solver_refused};

// The increment of a difference, for a variable of this size. If f is linear, a large one leaves no rounding
// error.
double increment(double extent, bool linear) {
  return linear ? 0x1p20 * std::max(extent, 1.0) : 0x1p-26 * (extent > 1e-150 ? extent : 1);
}

}  // namespace

LinearModel::LinearModel(Context<NVectorSpace>& integration, const Callbacks& attached,
                         LinearStatistics& counters)
    : context(integration),
      callbacks(attached),
      statistics(counters),
      y(context.space.vector()),
      v(damped() ? context.space.vector() : NVector()),
      f(context.space.vector()),
      space_(context.space) {
  for (NVector& vector : scratch_) vector = space_.vector();
  if (!callbacks.mass) return;
  mass_by_rows_ = callbacks.mass->transposed();
  double sum = 0;
  for (const double entry : callbacks.mass->values) sum += std::abs(entry);
  if (sum > 0) typical_mass_ = sum / callbacks.mass->size();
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
  const double pull = root(sums[2]) / typical_mass_;
  const double h = context.longest_step;
  const double reach = std::max(root(sums[0]), 1e-4 * h * h * pull);
  // The matrices outlive a short first step, so the speed is that of a swing, not of this step.
  extents_ = {reach, std::max(root(sums[1]), 0.1 * std::sqrt(reach) * std::sqrt(pull))};
  if (has_matrices()) return evaluate_matrices();

  const Callbacks& c = callbacks;
  if (c.times_setup == nullptr && c.damped_times_setup == nullptr) return Failure::none;
  space_.call(times_setup_routine, t, [&] {
    return c.times_setup != nullptr ? c.times_setup(t, y, f, c.user_data)
                                    : c.damped_times_setup(t, y, v, f, c.user_data);
  });
  return space_.diagnose();
}

// False if the user has no routine.
bool LinearModel::call_jacobian() {
  const Callbacks& c = callbacks;
  if (c.jac == nullptr && c.damped_jac == nullptr && c.model.jac == nullptr) return false;
  zero_values(c.jacobian);
  if (c.damped_jac != nullptr) zero_values(c.damping);
  N_Vector a = scratch_[0];
  N_Vector b = scratch_[1];
  N_Vector d = scratch_[2];
  space_.call(jacobian_routine, t, [&] {
    if (c.damped_jac != nullptr) return c.damped_jac(t, y, v, f, c.jacobian, c.damping, c.user_data, a, b, d);
    return c.jac != nullptr ? c.jac(t, y, f, c.jacobian, c.user_data, a, b, d)
                            : c.model.jac(t, y, f, c.jacobian, c.model.data, a, b, d);
  });
  return true;
}

Failure LinearModel::evaluate_matrices() {
  ++statistics.jacobians;
  stale_ = true;  // Until the solver has taken them.
  const bool given = call_jacobian();
  if (const Failure failure = space_.diagnose(); failure != Failure::none) return failure;
  if (!is_stock_matrix(callbacks.jacobian)) return Failure::none;

  require_stock_matrix(callbacks.jacobian, space_.local_size(), "J");
  if (given) {
    jacobian_ = read_matrix(callbacks.jacobian, "J");
  } else {
    const SparseMatrix pattern = read_matrix(callbacks.jacobian, "J");
    require(!pattern.rows.empty(),
            "the sparse J holds no pattern on which to take differences; fill its index arrays or give a "
            "Jacobian routine");
    take_differences(pattern, false);
  }
  if (callbacks.damped_jac != nullptr) {
    damping_ = read_matrix(callbacks.damping, "D");
  } else if (damped()) {
    take_differences(callbacks.damping != nullptr ? read_matrix(callbacks.damping, "D") : jacobian_, true);
  }
  if (const Failure failure = space_.diagnose(); failure != Failure::none) return failure;
  if (!jacobian_.finite() || !damping_.finite()) return Failure::not_finite;
  const bool doubtful = given ? context.settings.method == Method::collocation : callbacks.linear;
  if (doubtful && !checked_ && overstates_slope()) {
    require(given, "f is not linear, although ObrechkoffSetLinear says so");
    context.problem.warn(message("at t = ", t, " J is over 100 times the slope of f, which may spoil the ",
                                 "solution; check the Jacobian routine"));
  }
  checked_ = true;
  const SparseMatrix* mass = callbacks.mass ? &*callbacks.mass : nullptr;
  if (pencil_.assign(mass, damped() ? &damping_ : nullptr, jacobian_)) ++pattern_version_;
  estimate_stiffness();
  return Failure::none;
}

// The user may change the pattern between calls. A diagonal that it forgets would leak into other entries.
void LinearModel::take_differences(const SparseMatrix& pattern, bool of_velocity) {
  SparseMatrix& matrix = of_velocity ? damping_ : jacobian_;
  std::vector<std::vector<int>>& groups = of_velocity ? damping_groups_ : jacobian_groups_;
  if (SparseMatrix full = pattern.with_diagonal(); static_cast<const Pattern&>(full) != matrix) {
    groups = colour_columns(full);
    matrix = std::move(full);
  }
  const NVector& base = of_velocity ? v : y;
  NVector& moved = scratch_[0];
  NVector& response = scratch_[1];
  space_.copy(base, moved);
  const double typical = 0.1 * extents_[of_velocity ? 1 : 0];
  for (const std::vector<int>& group : groups) {
    for (const int j : group)
      moved.data()[j] += increment(std::max(std::abs(base.data()[j]), typical), callbacks.linear);
    context.force(t, of_velocity ? y : moved, of_velocity ? moved : v, response);
    for (const int j : group) {
      const double step = moved.data()[j] - base.data()[j];
      moved.data()[j] = base.data()[j];
      for (int p = matrix.starts[j]; p < matrix.starts[j + 1]; ++p) {
        matrix.values[p] = (response.data()[matrix.rows[p]] - f.data()[matrix.rows[p]]) / step;
      }
    }
  }
}

// A Jacobian that is too small makes Newton's method fail, which is seen. One that is far too large makes its
// updates tiny, which collocation would take for convergence. So the first is compared with f, along a rough
// direction and, as y may sit on a kink, if need be against it.
bool LinearModel::overstates_slope() {
  NVector& moved = scratch_[0];
  NVector& response = scratch_[1];
  NVector& predicted = scratch_[2];
  for (const double side : {100.0, -100.0}) {
    const double size = side * increment(extents_[0], false);
    std::fill_n(predicted.data(), jacobian_.size(), 0.0);
    for (int j = 0; j < jacobian_.size(); ++j) {
      const double shift = size * (1.5 + std::sin(1e3 * j * j));
      moved.data()[j] = y.data()[j] + shift;
      for (int p = jacobian_.starts[j]; p < jacobian_.starts[j + 1]; ++p)
        predicted.data()[jacobian_.rows[p]] += jacobian_.values[p] * shift;
    }
    context.force(t, moved, v, response);
    const auto sums = space_.sweep<3>([&](auto& e) {
      e.add_square(0, e.get(predicted));
      e.add_square(1, e.get(response) - e.get(f));
      e.add_square(2, e.get(f));
    });
    if (std::isnan(sums[1])) space_.diagnose();
    if (!(root(sums[0]) > 100 * (root(sums[1]) + 1e-13 * root(sums[2])))) return false;
  }
  return true;
}

void LinearModel::estimate_stiffness() {
  stiffness_ = 0;
  for (int i = 0; i < jacobian_.size(); ++i) {
    const double mass = callbacks.mass ? std::abs(callbacks.mass->diagonal(i)) : 1;
    const double friction = damped() ? std::abs(damping_.diagonal(i)) / mass : 0;
    stiffness_ = mass > 0
                     ? std::max({stiffness_, std::abs(jacobian_.diagonal(i)) / mass, friction * friction})
                     : infinity;
  }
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
  double scale = increment(extents_[0], c.linear) / root(sums[0]);
  // A tiny velocity must not shrink the increment of y into its rounding errors.
  if (damped() && !(scale < infinity)) scale = increment(extents_[1], c.linear) / root(sums[1]);
  if (!(scale < infinity)) scale = 1;
  space_.combine(1, y, scale, x, scratch_[0]);
  if (damped()) space_.combine(1, v, scale, xp, scratch_[1]);
  context.force(t, scratch_[0], scratch_[1], out);
  const double inverse = 1 / scale;
  space_.sweep([&](auto& e) { e.set(out, (e.get(out) - e.get(f)) * inverse); });
}

const NVector& LinearModel::mass_times(const NVector& x, const NVector& out) {
  if (mass_by_rows_) {
    mass_by_rows_->multiply_transposed(x.data(), out.data(), space_.threads());
  } else if (callbacks.mass_times != nullptr) {
    space_.call(mass_routine, t, [&] { return callbacks.mass_times(x, out, t, callbacks.user_data); });
  } else {
    return x;
  }
  return out;
}

}  // namespace obrechkoff::detail
