// Collocation in the form that stiff problems need: by the inverse of A, and its eigenvectors.
#pragma once

#include <array>
#include <complex>
#include <obrechkoff/detail/weights/tableau.hpp>
#include <optional>

namespace obrechkoff::detail {

struct StiffWeights {
  Column<double> nodes;
  StageMatrix<double> a;
  StageMatrix<double> inverse;
  StageMatrix<double> to_legendre;
  Column<double> to_end;  // b A^-1

  // One of each conjugate pair of eigenvalues of A^-1. `to_modes` takes stages to the real and imaginary
  // parts of the coefficients of their eigenvectors.
  std::array<std::complex<double>, 3> eigenvalues;
  StageMatrix<double> to_modes;
  StageMatrix<double> from_modes;

  // Takes values at the nodes to that of their polynomial at c.
  [[nodiscard]] Column<double> value_at(double c) const {
    const Six<double> p{legendre<stage_count>(c)};
    return Column<double>::of([&](std::size_t j) { return dot(to_legendre[j], p); });
  }

  static std::optional<StiffWeights> fitted(const FittedNodes<double>& fit) {
    const auto tableau = T::fitted(fit);
    if (!tableau) return std::nullopt;
    const auto roots = upper_roots(tableau->q);
    if (!roots) return std::nullopt;
    const auto inverted = T::inverse([&](std::size_t i, std::size_t j) { return tableau->a[i][j]; });
    T::Matrix modes;
    for (std::size_t i = 0; i < stage_count; ++i) {
      for (std::size_t j = 0; j < 3; ++j) {
        const Complex entry = eigenvector(tableau->q, (*roots)[j], tableau->c[i]);
        modes[i][2 * j] = entry.real();
        modes[i][2 * j + 1] = -entry.imag();
      }
    }
    using Rounded = std::complex<double>;
    return StiffWeights{T::rounded(tableau->c),
                        T::rounded(tableau->a),
                        T::rounded(inverted),
                        T::rounded(tableau->to_legendre),
                        T::rounded(T::product(tableau->to_legendre, inverted)[0]),
                        {Rounded((*roots)[0]), Rounded((*roots)[1]), Rounded((*roots)[2])},
                        T::rounded(T::inverse([&](std::size_t i, std::size_t j) { return modes[i][j]; })),
                        T::rounded(modes)};
  }

 private:
  using T = Tableau<double>;
  using Complex = std::complex<long double>;
  using Coefficients = std::array<long double, 7>;

  // The eigenvalues are the zeros of the sum of q_j (-r)^j. Durand and Kerner's iteration starts near the
  // classical ones.
  static std::optional<std::array<Complex, 3>> upper_roots(const Coefficients& q) {
    std::array<Complex, 3> roots{Complex(8.5, 1.7), Complex(7.5, 5.3), Complex(5.0, 9.0)};
    for (int iteration = 0; iteration < 100; ++iteration) {
      long double largest = 0;
      for (Complex& r : roots) {
        Complex value = 0;
        for (std::size_t j = q.size(); j-- > 0;) value = q[j] - r * value;
        Complex others = q[6];
        for (const Complex& other : roots)
          others *= (&other == &r ? Complex(1) : r - other) * (r - std::conj(other));
        r -= value / others;
        largest += std::norm(value / others);
      }
      if (largest < 1e-26L) return roots;
    }
    return std::nullopt;
  }

  // u = sum over k of N^(k)(c) / r^k solves u' - r u = -r N, which vanishes at the nodes, and u(0) = 0.
  static Complex eigenvector(const Coefficients& q, const Complex& r, long double c) {
    Complex u = 0;
    for (int order = 6; order >= 0; --order) u = u / r + node_polynomial(q, order, c);
    return u * 1e6L;
  }
};

}  // namespace obrechkoff::detail
