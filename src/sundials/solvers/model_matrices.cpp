#include "sundials/solvers/model_matrices.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sparse/colouring.hpp"
#include "sparse/regularity.hpp"
#include "sundials/context/phase.hpp"

namespace obrechkoff::detail {
namespace {

constexpr Routine jacobian_routine{"the Jacobian routine", OBR_LSETUP_FAIL, Failure::solver_refused};

}  // namespace

ModelMatrices::ModelMatrices(Context<NVectorSpace>& context, const Callbacks& callbacks,
                             const ExpansionPoint& point, std::array<NVector, 3>& scratch)
    : context_(context),
      space_(context.space),
      callbacks_(callbacks),
      at_(point),
      scratch_(scratch),
      ranks_(space_.ranks()),
      share_(RowShare::of(space_)) {
  // Differences would need a colouring of the whole pattern.
  if (share_.distributed && callbacks.jacobian != nullptr && is_stock_matrix(callbacks.jacobian)) {
    require(damped() ? callbacks.damped_jac != nullptr
                     : callbacks.jac != nullptr || callbacks.model.jac != nullptr,
            "across ranks, a matrix needs a Jacobian routine; call ",
            damped() ? "ObrechkoffSetDampedJacFn" : "ObrechkoffSetJacFn");
  }
  if (!callbacks.mass) return;
  mass_.emplace(*callbacks.mass, ranks_);
  double sum = 0;
  for (const double entry : callbacks.mass->values) sum += std::abs(entry);
  ranks_.sum({&sum, 1});
  if (sum > 0) typical_mass_ = sum / space_.global_size();
}

void ModelMatrices::mass_times(const NVector& x, const NVector& out) {
  mass_->multiply(x.data(), out.data(), space_.threads());
}

ModelMatrices::MassSurvey ModelMatrices::survey_mass(const NVector& empty) {
  if (!mass_) return {callbacks_.mass_times == nullptr, false};
  const SparseMatrix& rows = mass_->rows();
  bool has_empty_rows = false;
  for (int i = 0; i < rows.size(); ++i) {
    const bool is_empty = rows.starts[i] == rows.starts[i + 1];  // M stores no zeros.
    empty.data()[i] = is_empty ? 1 : 0;
    has_empty_rows = has_empty_rows || is_empty;
  }
  if (ranks_.any(has_empty_rows)) return {false, true};
  return {is_surely_regular(*mass_, ranks_, space_.threads()), false};
}

// False if the user has no routine.
bool ModelMatrices::call_jacobian() {
  const Callbacks& c = callbacks_;
  if (c.jac == nullptr && c.damped_jac == nullptr && c.model.jac == nullptr) return false;
  zero_values(c.jacobian);
  if (c.damped_jac != nullptr) zero_values(c.damping);
  N_Vector a = scratch_[0];
  N_Vector b = scratch_[1];
  N_Vector d = scratch_[2];
  space_.call(jacobian_routine, at_.t, [&] {
    if (c.damped_jac != nullptr)
      return c.damped_jac(at_.t, at_.y, at_.v, at_.f, c.jacobian, c.damping, c.user_data, a, b, d);
    return c.jac != nullptr ? c.jac(at_.t, at_.y, at_.f, c.jacobian, c.user_data, a, b, d)
                            : c.model.jac(at_.t, at_.y, at_.f, c.jacobian, c.model.data, a, b, d);
  });
  return true;
}

// Differences call f, which only a lone process may do here.
void ModelMatrices::read_matrices(bool given) {
  if (given) {
    jacobian_ = read_matrix(callbacks_.jacobian, share_, "J");
  } else {
    const SparseMatrix pattern = read_matrix(callbacks_.jacobian, share_, "J");
    require(!pattern.rows.empty(),
            "the sparse J holds no pattern on which to take differences; fill its index arrays or give a "
            "Jacobian routine");
    take_differences(pattern, false);
  }
  if (callbacks_.damped_jac != nullptr) {
    damping_ = read_matrix(callbacks_.damping, share_, "D");
  } else if (damped()) {
    take_differences(callbacks_.damping != nullptr ? read_matrix(callbacks_.damping, share_, "D") : jacobian_,
                     true);
  }
}

Failure ModelMatrices::evaluate() {
  const Phase phase(space_.context(), "ObrechkoffJacobian");
  const bool given = call_jacobian();
  if (const Failure failure = space_.diagnose(); failure != Failure::none) return failure;
  if (!is_stock_matrix(callbacks_.jacobian)) return Failure::none;

  ranks_.together([&] { read_matrices(given); });
  if (const Failure failure = space_.diagnose(); failure != Failure::none) return failure;
  if (ranks_.any(!jacobian_.finite() || !damping_.finite())) return Failure::not_finite;
  const bool doubtful = given ? context_.settings.method == Method::collocation : callbacks_.linear;
  if (doubtful && !checked_ && overstates_slope()) {
    require(given, "f is not linear, although ObrechkoffSetLinear says so");
    context_.problem.warn(message("at t = ", at_.t,
                                  " J is over 100 times the slope of f, which may spoil the ",
                                  "solution; check the Jacobian routine"));
  }
  checked_ = true;
  const SparseMatrix* mass = callbacks_.mass ? &*callbacks_.mass : nullptr;
  // A new pattern on one rank is remembered even if another fails.
  ranks_.together(
      [&] { reshaped_ = pencil_.assign(mass, damped() ? &damping_ : nullptr, jacobian_) || reshaped_; });
  if (ranks_.any(std::exchange(reshaped_, false))) ++pattern_version_;
  estimate_stiffness();
  return Failure::none;
}

// The user may change the pattern between calls. A diagonal that it forgets would leak into other entries.
void ModelMatrices::take_differences(const SparseMatrix& pattern, bool of_velocity) {
  SparseMatrix& matrix = of_velocity ? damping_ : jacobian_;
  std::vector<std::vector<int>>& groups = of_velocity ? damping_groups_ : jacobian_groups_;
  if (SparseMatrix full = pattern.with_diagonal(); static_cast<const Pattern&>(full) != matrix) {
    groups = colour_columns(full);
    matrix = std::move(full);
  }
  const NVector& base = of_velocity ? at_.v : at_.y;
  NVector& moved = scratch_[0];
  NVector& response = scratch_[1];
  space_.copy(base, moved);
  constexpr double least_share = 0.1;  // Of the typical size, for a component that is near zero.
  const double typical = least_share * (of_velocity ? at_.speed : at_.reach);
  for (const std::vector<int>& group : groups) {
    for (const int j : group)
      moved.data()[j] += increment(std::max(std::abs(base.data()[j]), typical), callbacks_.linear);
    context_.force(at_.t, of_velocity ? at_.y : moved, of_velocity ? moved : at_.v, response);
    for (const int j : group) {
      const double step = moved.data()[j] - base.data()[j];
      moved.data()[j] = base.data()[j];
      for (int p = matrix.starts[j]; p < matrix.starts[j + 1]; ++p) {
        matrix.values[p] = (response.data()[matrix.rows[p]] - at_.f.data()[matrix.rows[p]]) / step;
      }
    }
  }
}

// A Jacobian that is too small makes Newton's method fail, which is seen. One that is far too large makes its
// updates tiny, which collocation would take for convergence. So the first is compared with f, along a rough
// direction and, as y may sit on a kink, if need be against it.
bool ModelMatrices::overstates_slope() {
  constexpr double stride = 100;         // In increments of a difference, to rise above the noise of f.
  constexpr double force_noise = 1e-13;  // Relative.
  constexpr double gross_factor = 100;   // The warning names it.
  NVector& moved = scratch_[0];
  NVector& response = scratch_[1];
  NVector& predicted = scratch_[2];
  for (const double side : {stride, -stride}) {
    const double size = side * increment(at_.reach, false);
    const auto shift = [&](int j) { return size * rough(j); };
    std::fill_n(predicted.data(), jacobian_.size(), 0.0);
    for (int j = 0; j < jacobian_.size(); ++j) {
      const double own = shift(jacobian_.first + j);
      moved.data()[j] = at_.y.data()[j] + own;
      for (int p = jacobian_.starts[j]; p < jacobian_.starts[j + 1]; ++p) {
        if (share_.distributed) {
          predicted.data()[j] += jacobian_.values[p] * shift(jacobian_.rows[p]);
        } else {
          predicted.data()[jacobian_.rows[p]] += jacobian_.values[p] * own;
        }
      }
    }
    context_.force(at_.t, moved, at_.v, response);
    enum Sum : std::size_t { claimed, found, force, sum_count };
    const auto sums = space_.sweep<sum_count>([&](auto& e) {
      e.add_square(claimed, e.get(predicted));
      e.add_square(found, e.get(response) - e.get(at_.f));
      e.add_square(force, e.get(at_.f));
    });
    if (std::isnan(sums[found])) space_.diagnose();
    if (!(root(sums[claimed]) > gross_factor * (root(sums[found]) + force_noise * root(sums[force]))))
      return false;
  }
  return true;
}

void ModelMatrices::estimate_stiffness() {
  stiffness_ = 0;
  for (int i = 0; i < jacobian_.size(); ++i) {
    const double mass = callbacks_.mass ? std::abs(callbacks_.mass->diagonal(i)) : 1;
    const double friction = damped() ? std::abs(damping_.diagonal(i)) / mass : 0;
    stiffness_ = mass > 0
                     ? std::max({stiffness_, std::abs(jacobian_.diagonal(i)) / mass, friction * friction})
                     : infinity;
  }
  stiffness_ = ranks_.largest(stiffness_);
}

}  // namespace obrechkoff::detail
