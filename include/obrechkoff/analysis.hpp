// The weights of both methods, and what they do to the test equation y'' = -lambda^2 y: for choosing a step
// and a fit. Every frequency here is multiplied by the step. docs/mathematics.md has the formulas.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <obrechkoff/detail/weights/tableau.hpp>
#include <obrechkoff/detail/weights/two_step_weights.hpp>
#include <obrechkoff/error.hpp>
#include <optional>
#include <vector>

namespace obrechkoff {

// The frequencies that a method integrates exactly. Real may be a multiprecision type.
template <class Real = double>
class Fit {
 public:
  // The classical weights.
  Fit() = default;

  // omega h, 2 omega h, ... harmonics omega h
  explicit Fit(const Real& omega_h, int harmonics = 1) {
    detail::require(harmonics >= 0 && harmonics <= 6, "harmonics must be 0 to 6, not ", harmonics);
    for (int r = 1; r <= harmonics; ++r) add(r * r * omega_h * omega_h);
  }

  // Any values of (omega h)^2. A negative one fits cosh and sinh.
  static Fit squared(const std::vector<Real>& values) {
    detail::require(values.size() <= detail::most_frequencies, "at most 6 frequencies can be fitted, not ",
                    values.size());
    Fit fit;
    for (const Real& value : values) fit.add(value);
    return fit;
  }

  [[nodiscard]] const detail::FittedNodes<Real>& nodes() const { return nodes_; }

 private:
  // Twice as far as the integrator goes, to take in the first poles. The series of the weights cancel beyond
  // it.
  static constexpr double longest_phase = 20;

  void add(const Real& value) {
    detail::require(detail::length(value) <= longest_phase * longest_phase,
                    "a fitted (omega h)^2 must be finite and at most ", longest_phase * longest_phase,
                    " in size, not ", value);
    nodes_.squared[nodes_.count++] = value;
  }

  detail::FittedNodes<Real> nodes_;
};

namespace detail {

// From the constant term up.
template <class Real>
using Cubic = std::array<Real, 4>;

template <class Real>
Real evaluate_cubic(const Cubic<Real>& p, const Real& s) {
  return p[0] + s * (p[1] + s * (p[2] + s * p[3]));
}

// The points of (0, end) at which p changes sign, in order. Between those of its derivative p is monotone, so
// no gap is missed for being narrow.
template <class Real>
std::vector<Real> sign_changes(const Cubic<Real>& p, const Real& end) {
  if (p[1] == 0 && p[2] == 0 && p[3] == 0) return {};
  std::vector<Real> bounds = sign_changes<Real>({p[1], 2 * p[2], 3 * p[3], 0}, end), changes;
  bounds.insert(bounds.begin(), 0);
  bounds.push_back(end);
  for (std::size_t i = 0; i + 1 < bounds.size(); ++i) {
    Real low = bounds[i], high = bounds[i + 1];
    const bool negative = evaluate_cubic(p, low) < 0;
    if ((evaluate_cubic(p, high) < 0) == negative) continue;
    for (Real middle = (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2) {
      ((evaluate_cubic(p, middle) < 0) == negative ? low : high) = middle;
    }
    changes.push_back(low);
  }
  return changes;
}

// lambda h - theta in [-pi, pi], where theta / 2 is the argument of the point (x, y).
template <class Real>
Real lag_behind(const Real& lambda_h, const Real& x, const Real& y) {
  using std::atan, std::cos, std::sin;
  const Real c = cos(lambda_h / 2), s = sin(lambda_h / 2);
  return 2 * atan((s * x - c * y) / (c * x + s * y));
}

template <class Real>
Real squared_phase(const Real& lambda_h) {
  require(lambda_h >= 0 && is_finite(lambda_h), "lambda_h must be finite and not negative, not ", lambda_h);
  return lambda_h * lambda_h;
}

}  // namespace detail

// On the test equation, formula (1) is A y+ - 2 B y0 + A y- = 0 with cubics A and B in s = (lambda h)^2.
// Where |B| < |A|, each step turns the solution by the angle theta with tan^2(theta / 2) = (A - B) / (A + B).
template <class Real = double>
class TwoStepScheme {
 public:
  explicit TwoStepScheme(const Fit<Real>& fit = {}) : fit_(fit), weights_(Weights::unchecked(fit.nodes())) {}

  // beta_10, beta_11, beta_20, beta_21, beta_30, beta_31
  [[nodiscard]] const std::array<Real, 6>& weights() const { return weights_.position; }

  // Of d_2, d_4, d_6 at t + h; d_2 ... d_7 at t; d_2, d_4, d_6 at t - h.
  [[nodiscard]] const std::array<Real, 12>& velocity_weights() const { return weights_.velocity; }

  // False where the integrator refuses this fit, because the weights are near or beyond a pole.
  [[nodiscard]] bool usable() const { return Weights::fitted(fit_.nodes()).has_value(); }

  // Whether both roots of (1) are on the unit circle.
  [[nodiscard]] bool periodic(const Real& lambda_h) const {
    const Real s = detail::squared_phase(lambda_h);
    return detail::evaluate_cubic(difference(), s) * detail::evaluate_cubic(sum(), s) >= 0;
  }

  // lambda h - theta, in radians a step, for the root nearest to the true one. Empty where (1) is not
  // periodic.
  [[nodiscard]] std::optional<Real> phase_lag(const Real& lambda_h) const {
    if (!periodic(lambda_h)) return std::nullopt;
    using std::abs, std::sin, std::sqrt;
    const Real s = lambda_h * lambda_h;
    const Real x = sqrt(abs(detail::evaluate_cubic(sum(), s)));
    const Real y = lambda_h * sqrt(abs(detail::evaluate_cubic(difference(), s)));
    return detail::lag_behind<Real>(lambda_h, sin(lambda_h) < 0 ? Real(-x) : x, y);
  }

  // The lambda h up to which both (1) and the velocity formula are stable. The latter multiplies an error in
  // y' by g = -b_3 s + b_5 s^2 - b_7 s^3, with its weights of d_3, d_5 and d_7.
  [[nodiscard]] Real stability_limit() const {
    const auto& b = weights_.velocity;
    const Cubic one_less_g{1, b[4], -b[6], b[8]}, one_plus_g{1, -b[4], b[6], -b[8]};
    Real limit = 1e4;
    for (const Cubic& margin : {difference(), sum(), one_less_g, one_plus_g}) {
      if (!(margin[0] > 0)) return 0;
      const std::vector<Real> changes = detail::sign_changes(margin, limit);
      if (!changes.empty()) limit = changes.front();
    }
    using std::sqrt;
    return sqrt(limit);
  }

 private:
  using Weights = detail::TwoStepWeights<Real>;
  using Cubic = detail::Cubic<Real>;

  // (A - B) / s
  [[nodiscard]] Cubic difference() const {
    const auto& beta = weights();
    return {beta[0] + beta[1] / 2, -beta[2] - beta[3] / 2, beta[4] + beta[5] / 2, 0};
  }

  // A + B
  [[nodiscard]] Cubic sum() const {
    const auto& beta = weights();
    return {2, beta[0] - beta[1] / 2, beta[3] / 2 - beta[2], beta[4] - beta[5] / 2};
  }

  Fit<Real> fit_;
  Weights weights_;
};

// On the test equation, a step multiplies by N(i lambda h) / N(-i lambda h), with N(z) the sum of q_k z^k.
// That has modulus 1 at every step, so there is no stability limit.
template <class Real = double>
class CollocationScheme {
 public:
  using Row = std::array<Real, 6>;

  // Throws where the integrator would refuse the fit.
  explicit CollocationScheme(const Fit<Real>& fit = {}) {
    const detail::Scheme scheme;
    detail::require(fit.nodes().count <= scheme.stages / 2, "collocation fits at most 3 frequencies, not ",
                    fit.nodes().count);
    const auto tableau = detail::Tableau<Real>::fitted(scheme, fit.nodes());
    if (!tableau) {
      detail::fail(OBR_ILL_INPUT, "collocation has no nodes for a fitted omega h of ",
                   std::sqrt(fit.nodes().largest()));
    }
    const auto round = [](const auto& wide, auto& rounded) {
      std::transform(wide.begin(), wide.begin() + rounded.size(), rounded.begin(),
                     [](const auto& x) { return static_cast<Real>(x); });
    };
    round(tableau->polynomial.one_step_weights(), q_);
    round(tableau->c, nodes_);
    round(tableau->to_legendre[0], quadrature_);
    for (std::size_t i = 0; i < 6; ++i) round(tableau->a[i], matrix_[i]);
  }

  // q_0 = 1, q_1 ... q_6 of Obrechkoff's one-step formula.
  [[nodiscard]] const std::array<Real, 7>& weights() const { return q_; }

  // The Butcher tableau: c, b, and A by rows.
  [[nodiscard]] const Row& nodes() const { return nodes_; }
  [[nodiscard]] const Row& quadrature() const { return quadrature_; }
  [[nodiscard]] const std::array<Row, 6>& matrix() const { return matrix_; }

  // lambda h - theta in radians a step, less any whole turns.
  [[nodiscard]] Real phase_lag(const Real& lambda_h) const {
    const Real s = detail::squared_phase(lambda_h);
    const Real real = detail::evaluate_cubic<Real>({q_[0], -q_[2], q_[4], -q_[6]}, s);
    const Real imaginary = lambda_h * detail::evaluate_cubic<Real>({q_[1], -q_[3], q_[5], 0}, s);
    return detail::lag_behind(lambda_h, real, imaginary);
  }

 private:
  std::array<Real, 7> q_;
  Row nodes_;
  Row quadrature_;
  std::array<Row, 6> matrix_;
};

}  // namespace obrechkoff
