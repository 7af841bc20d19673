#include "sundials/solvers/model_matrices.hpp"

#include <algorithm>
#include <cmath>

#include "sparse/colouring.hpp"
#include "sundials/solvers/matrices.hpp"

namespace obrechkoff::detail {
namespace {

constexpr Routine jacobian_routine{"the Jacobian routine", OBR_LSETUP_FAIL, Failure::solver_refused};

}  // namespace

ModelMatrices::ModelMatrices(Context<NVectorSpace>& context, const Callbacks& callbacks,
                             const ExpansionPoint& point, std::array<NVector, 3>& scratch)
    : context_(context), space_(context.space), callbacks_(callbacks), at_(point), scratch_(scratch) {
  if (!callbacks.mass) return;
  mass_by_rows_ = callbacks.mass->transposed();
  double sum = 0;
  for (const double entry : callbacks.mass->values) sum += std::abs(entry);
  if (sum > 0) typical_mass_ = sum / callbacks.mass->size();
}

void ModelMatrices::mass_times(const NVector& x, const NVector& out) const {
  mass_by_rows_->multiply_transposed(x.data(), out.data(), space_.threads());
}

// A strictly dominant diagonal makes a matrix regular.
ModelMatrices::MassSurvey ModelMatrices::survey_mass(const NVector& empty) const {
  MassSurvey survey{callbacks_.mass_times == nullptr, false};
  if (!mass_by_rows_) return survey;
  constexpr double strictly = 1.000001;
  const SparseMatrix& rows = *mass_by_rows_;
  for (int i = 0; i < rows.size(); ++i) {
    double sum = 0;
    for (int p = rows.starts[i]; p < rows.starts[i + 1]; ++p) sum += std::abs(rows.values[p]);
    survey.surely_regular = survey.surely_regular && 2 * std::abs(rows.diagonal(i)) > strictly * sum;
    survey.has_empty_rows = survey.has_empty_rows || sum == 0;
    empty.data()[i] = sum == 0 ? 1 : 0;
  }
  return survey;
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

Failure ModelMatrices::evaluate() {
  const bool given = call_jacobian();
  if (const Failure failure = space_.diagnose(); failure != Failure::none) return failure;
  if (!is_stock_matrix(callbacks_.jacobian)) return Failure::none;

  require_stock_matrix(callbacks_.jacobian, space_.local_size(), "J");
  if (given) {
    jacobian_ = read_matrix(callbacks_.jacobian, "J");
  } else {
    const SparseMatrix pattern = read_matrix(callbacks_.jacobian, "J");
    require(!pattern.rows.empty(),
            "the sparse J holds no pattern on which to take differences; fill its index arrays or give a "
            "Jacobian routine");
    take_differences(pattern, false);
  }
  if (callbacks_.damped_jac != nullptr) {
    damping_ = read_matrix(callbacks_.damping, "D");
  } else if (damped()) {
    take_differences(callbacks_.damping != nullptr ? read_matrix(callbacks_.damping, "D") : jacobian_, true);
  }
  if (const Failure failure = space_.diagnose(); failure != Failure::none) return failure;
  if (!jacobian_.finite() || !damping_.finite()) return Failure::not_finite;
  const bool doubtful = given ? context_.settings.method == Method::collocation : callbacks_.linear;
  if (doubtful && !checked_ && overstates_slope()) {
    require(given, "f is not linear, although ObrechkoffSetLinear says so");
    context_.problem.warn(message("at t = ", at_.t,
                                  " J is over 100 times the slope of f, which may spoil the ",
                                  "solution; check the Jacobian routine"));
  }
  checked_ = true;
  const SparseMatrix* mass = callbacks_.mass ? &*callbacks_.mass : nullptr;
  if (pencil_.assign(mass, damped() ? &damping_ : nullptr, jacobian_)) ++pattern_version_;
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
  const double typical = 0.1 * (of_velocity ? at_.speed : at_.reach);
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
  NVector& moved = scratch_[0];
  NVector& response = scratch_[1];
  NVector& predicted = scratch_[2];
  for (const double side : {100.0, -100.0}) {
    const double size = side * increment(at_.reach, false);
    std::fill_n(predicted.data(), jacobian_.size(), 0.0);
    for (int j = 0; j < jacobian_.size(); ++j) {
      const double shift = size * (1.5 + std::sin(1e3 * j * j));
      moved.data()[j] = at_.y.data()[j] + shift;
      for (int p = jacobian_.starts[j]; p < jacobian_.starts[j + 1]; ++p)
        predicted.data()[jacobian_.rows[p]] += jacobian_.values[p] * shift;
    }
    context_.force(at_.t, moved, at_.v, response);
    const auto sums = space_.sweep<3>([&](auto& e) {
      e.add_square(0, e.get(predicted));
      e.add_square(1, e.get(response) - e.get(at_.f));
      e.add_square(2, e.get(at_.f));
    });
    if (std::isnan(sums[1])) space_.diagnose();
    if (!(root(sums[0]) > 100 * (root(sums[1]) + 1e-13 * root(sums[2])))) return false;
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
}

}  // namespace obrechkoff::detail
