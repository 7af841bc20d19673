// The polynomial N whose zeros are the nodes of collocation. A step on y' = mu y errs by a multiple of the
// integral of N(c) exp(-mu h c), so the method is exact for the functions to which N is orthogonal.
//
//   Gauss-Legendre   N = P_s
//   Fitted           N is even about the midpoint, and orthogonal to each fitted cosine in place of a power
//   Damped           N = P_s - alpha P_(s-1), with alpha = (1 - rho) / (1 + rho); rho = 0 is Radau IIA
#pragma once

#include <array>
#include <cmath>
#include <obrechkoff/detail/weights/basis.hpp>
#include <obrechkoff/detail/weights/legendre.hpp>
#include <obrechkoff/detail/weights/linear_system.hpp>
#include <optional>

namespace obrechkoff::detail {

struct Scheme {
  std::size_t stages = 6;      // Even. Half as many frequencies can be fitted.
  double spectral_radius = 1;  // Below 1 only without a fit.

  bool operator==(const Scheme&) const = default;
  [[nodiscard]] bool exists() const {
    return stages >= 2 && stages <= most_stages && stages % 2 == 0 && spectral_radius >= 0 &&
           spectral_radius <= 1;
  }
  [[nodiscard]] bool damps() const { return spectral_radius < 1; }
  [[nodiscard]] int order() const { return 2 * static_cast<int>(stages) - (damps() ? 1 : 0); }
};

template <class W>
class NodePolynomial {
 public:
  using Coefficients = std::array<W, most_stages + 1>;
  using Nodes = std::array<W, most_stages>;

  template <class Real>
  NodePolynomial(const Scheme& scheme, const FittedNodes<Real>& fit)
      : degree_(scheme.stages), symmetric_(!scheme.damps()) {
    legendre_[degree_] = 1;
    legendre_[degree_ - 1] = (W(scheme.spectral_radius) - 1) / (W(scheme.spectral_radius) + 1);
    if (fit.count == 0) return;
    constexpr std::size_t capacity = most_stages / 2;
    const std::size_t half = degree_ / 2;
    const FittedBasis<Real, capacity> basis(fit, 0.5, half);
    std::array<std::array<W, capacity>, capacity + 1> products{};  // Of P_2j with cosine k.
    for (std::size_t j = 0; j <= half; ++j) {
      const auto moments = basis.legendre_moments(2 * j);
      for (std::size_t k = 0; k < half; ++k) products[j][k] = basis.derivative(k, even, 2, moments);
    }
    const auto lower =
        LinearSystem<W, capacity>([&](std::size_t k, std::size_t j) { return products[j][k]; }, half)
            .solve([&](std::size_t k) -> W { return -products[half][k]; });
    for (std::size_t j = 0; j < half; ++j) legendre_[2 * j] = lower[j];
  }

  [[nodiscard]] bool symmetric() const { return symmetric_; }
  [[nodiscard]] const W& legendre_coefficient(std::size_t k) const { return legendre_[k]; }

  // N, N', N'' ... at c.
  [[nodiscard]] Coefficients derivatives(const W& c) const {
    Coefficients result{};
    Coefficients p = legendre<most_stages + 1>(c);
    for (std::size_t order = 0; order <= degree_; ++order, p = legendre_slopes(p))
      result[order] = sum(legendre_, p);
    return result;
  }

  // q_0 = 1, q_1 ... q_s: a step on y' = mu y divides by the sum of q_j (-mu h)^j. Unless the nodes damp,
  // these are the weights of Obrechkoff's one-step formula.
  [[nodiscard]] Coefficients one_step_weights() const {
    const Coefficients at_start = derivatives(W(0));
    Coefficients q{};
    for (std::size_t j = 0; j <= degree_; ++j)
      q[j] = at_start[degree_ - j] / at_start[degree_] * (j % 2 == 0 ? 1 : -1);
    return q;
  }

  // Empty unless they are real, well apart and inside the step.
  [[nodiscard]] std::optional<Nodes> zeros() const {
    constexpr double nearest_start = 1e-3;
    constexpr double least_gap = 0.02;  // Closer nodes make the matrices ill-conditioned.
    std::array<double, most_stages + 1> rounded{};
    for (std::size_t k = 0; k <= degree_; ++k) rounded[k] = static_cast<double>(legendre_[k]);
    std::array<double, most_stages> rough{};
    Nodes nodes{};
    for (std::size_t i = 0; i < (symmetric_ ? degree_ / 2 : degree_); ++i) {
      rough[i] = i == 0 ? nearest_start : rough[i - 1] + least_gap;
      if (!climb_to_zero(rounded, rough, i) || (symmetric_ && 1 - 2 * rough[i] < least_gap))
        return std::nullopt;
      nodes[i] = rough[i];
      for (double error = rough_accuracy; error > epsilon<W>(); error *= 100 * error) {
        const Coefficients p = legendre<most_stages + 1>(nodes[i]);
        nodes[i] -= sum(legendre_, p) / sum(legendre_, legendre_slopes(p));
      }
      if (symmetric_) nodes[degree_ - 1 - i] = 1 - nodes[i];
    }
    return nodes;
  }

 private:
  static constexpr double rough_accuracy = 1e-12;

  template <class X>
  [[nodiscard]] X sum(const std::array<X, most_stages + 1>& coefficients,
                      const std::array<X, most_stages + 1>& p) const {
    X result = 0;
    for (std::size_t k = 0; k <= degree_; ++k) result += coefficients[k] * p[k];
    return result;
  }

  // Newton's method on N over the zeros found so far. If the rest are real and ahead, it rises steadily to
  // the next.
  bool climb_to_zero(const std::array<double, most_stages + 1>& coefficients,
                     std::array<double, most_stages>& zeros, std::size_t next) const {
    constexpr int most_iterations = 40;
    double& c = zeros[next];
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const auto p = legendre<most_stages + 1>(c);
      double poles = 0;
      for (std::size_t i = 0; i < next; ++i) poles += 1 / (c - zeros[i]);
      const double value = sum(coefficients, p);
      const double rise = value / (value * poles - sum(coefficients, legendre_slopes(p)));
      c += rise;
      if (100 * rise * rise < rough_accuracy) return true;
      if (!(rise > 0)) return false;
    }
    return false;
  }

  std::size_t degree_;
  bool symmetric_;
  Coefficients legendre_{};
};

}  // namespace obrechkoff::detail
