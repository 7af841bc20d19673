// Collocation in the form that stiff problems need: by the inverse of A, and its eigenvectors.
#pragma once

#include <array>
#include <complex>
#include <obrechkoff/detail/weights/probes.hpp>
#include <optional>

namespace obrechkoff::detail {

struct StiffWeights {
  std::size_t stages;
  Column<double> nodes;
  StageMatrix<double> a;
  StageMatrix<double> inverse;
  StageMatrix<double> to_legendre;
  Column<double> to_end;  // b A^-1

  // One of each conjugate pair of eigenvalues of A^-1; there are stages / 2. `to_modes` takes stages to the
  // real and imaginary parts of the coefficients of their eigenvectors.
  std::array<std::complex<double>, most_stages / 2> eigenvalues;
  StageMatrix<double> to_modes;
  StageMatrix<double> from_modes;

  Probes<double> probes;
  StageMatrix<double> to_probes;  // From the slopes of a polynomial at the nodes to its rises at the probes.
  double node_polynomial_at_start;

  StageMatrix<double> shapes{};  // The Legendre polynomials at the nodes.
  // Takes Z to h y' at the end, so scaled that it equals the rise of y where Z has the shape of P_(s-1).
  Column<double> to_slope{};

  // Takes values at the nodes to the coefficient of P_k in their polynomial.
  [[nodiscard]] Column<double> coefficient(std::size_t k) const {
    return Column<double>::of(stages, [&](std::size_t j) { return to_legendre[j][k]; });
  }

  // Takes values at the nodes to that of their polynomial at c.
  [[nodiscard]] Column<double> value_at(double c) const {
    const auto values = legendre<most_stages>(c);
    const StageValues<double> p(stages, [&](std::size_t k) { return values[k]; });
    return Column<double>::of(stages, [&](std::size_t j) { return dot(to_legendre[j], p); });
  }

  static std::optional<StiffWeights> of(const Tableau<double>& t, const FittedNodes<double>& /*fit*/) {
    const auto roots = upper_roots(t.polynomial.one_step_weights(), t.stages);
    if (!roots) return std::nullopt;
    const auto inverted = t.inverse([&](std::size_t i, std::size_t j) { return t.a[i][j]; });
    Tableau<double>::Matrix modes{};
    for (std::size_t i = 0; i < t.stages; ++i) {
      const Coefficients derivatives = t.polynomial.derivatives(t.c[i]);
      for (std::size_t j = 0; j < t.stages / 2; ++j) {
        const Complex entry = eigenvector(derivatives, (*roots)[j]);
        modes[i][2 * j] = entry.real();
        modes[i][2 * j + 1] = -entry.imag();
      }
    }
    StiffWeights weights{t.stages,
                         t.rounded(t.c),
                         t.rounded(t.a),
                         t.rounded(inverted),
                         t.rounded(t.to_legendre),
                         t.rounded(t.product(t.to_legendre, inverted)[0]),
                         {},
                         t.rounded(t.inverse([&](std::size_t i, std::size_t j) { return modes[i][j]; })),
                         t.rounded(modes),
                         Probes<double>(t),
                         t.rounded(t.product(Probes<double>::integrals(t.stages), t.to_legendre)),
                         static_cast<double>(t.polynomial.derivatives(0)[0])};
    for (std::size_t j = 0; j < t.stages / 2; ++j) weights.eigenvalues[j] = std::complex<double>((*roots)[j]);
    fill_legendre_matrix(weights.nodes, weights.shapes);
    const auto slope = t.rounded(t.product(t.product(t.to_legendre, inverted), inverted)[0]);
    const StageValues<double> top(t.stages, [&](std::size_t i) { return weights.shapes[t.stages - 1][i]; });
    weights.to_slope = slope.mapped(0, dot(weights.to_end, top) / dot(slope, top));
    return weights;
  }

 private:
  using Complex = std::complex<long double>;
  using Coefficients = NodePolynomial<long double>::Coefficients;
  using Roots = std::array<Complex, most_stages / 2>;

  // The eigenvalues are the zeros of the sum of q_j (-r)^j. Durand and Kerner's iteration starts on the arc
  // near which the classical ones lie.
  static std::optional<Roots> upper_roots(const Coefficients& q, std::size_t stages) {
    constexpr int most_iterations = 100;
    constexpr long double settled = 1e-26L;  // A squared change; the next is below rounding.
    const auto s = static_cast<long double>(stages);
    Roots roots{};
    for (std::size_t j = 0; j < stages / 2; ++j)
      roots[j] = std::polar(1.5L * s, (2.5L * static_cast<long double>(j) + 1.2L) / s);
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      long double change = 0;
      for (std::size_t j = 0; j < stages / 2; ++j) {
        Complex& r = roots[j];
        Complex value = 0;
        for (std::size_t k = stages + 1; k-- > 0;) value = q[k] - r * value;
        Complex others = q[stages];
        for (std::size_t k = 0; k < stages / 2; ++k)
          others *= (k == j ? Complex(1) : r - roots[k]) * (r - std::conj(roots[k]));
        r -= value / others;
        change += std::norm(value / others);
      }
      if (change < settled) return roots;
    }
    return std::nullopt;
  }

  // u = sum over k of N^(k)(c) / r^k solves u' - r u = -r N, which vanishes at the nodes, and u(0) = 0.
  static Complex eigenvector(const Coefficients& derivatives, const Complex& r) {
    Complex u = 0;
    for (std::size_t order = derivatives.size(); order-- > 0;) u = u / r + derivatives[order];
    return u;
  }
};

}  // namespace obrechkoff::detail
