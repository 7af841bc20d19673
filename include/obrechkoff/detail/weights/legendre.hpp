// Legendre polynomials on [0, 1]. A collocation step keeps its polynomial as coefficients of these.
#pragma once

#include <array>
#include <cstddef>
#include <obrechkoff/detail/vector/stage_values.hpp>

namespace obrechkoff::detail {

// P_0 ... P_{N-1}; exact at both ends.
template <std::size_t N, class Real>
std::array<Real, N> legendre(const Real& c) {
  const Real x = 2 * c - 1;
  std::array<Real, N> p;
  p[0] = 1;
  p[1] = x;
  for (int k = 1; k + 1 < static_cast<int>(N); ++k)
    p[k + 1] = ((2 * k + 1) * x * p[k] - k * p[k - 1]) / (k + 1);
  return p;
}

// From values of P_0 ... P_{N-1}, or of their integrals, to the next integrals. `first` is that of P_0. All
// the others vanish at both ends.
template <std::size_t N, class Real>
std::array<Real, N - 1> legendre_integrals(const std::array<Real, N>& p, const Real& first) {
  std::array<Real, N - 1> integrals;
  integrals[0] = first;
  for (int k = 1; k + 1 < static_cast<int>(N); ++k) integrals[k] = (p[k + 1] - p[k - 1]) / (4 * k + 2);
  return integrals;
}

// From values of P_0 ... P_{N-1}, or of their derivatives, to the next derivatives.
template <std::size_t N, class Real>
std::array<Real, N> legendre_slopes(const std::array<Real, N>& p) {
  std::array<Real, N> slopes;
  slopes[0] = 0;
  slopes[1] = 2 * p[0];
  for (int k = 1; k + 1 < static_cast<int>(N); ++k) slopes[k + 1] = slopes[k - 1] + (4 * k + 2) * p[k];
  return slopes;
}

// Takes coefficients to values at the points. It only makes first guesses, so it spares the divisions.
template <class Real>
void fill_legendre_matrix(const Column<Real>& points, StageMatrix<Real>& p) {
  for (std::size_t i = 0; i < most_stages; ++i) {
    p[0].at[i] = 1;
    p[1].at[i] = 2 * points[i] - 1;
  }
  each_stage(FixedCount<most_stages - 2>(), [&](std::size_t k) {
    const double ratio = static_cast<double>(k + 1) / static_cast<double>(k + 2);
    for (std::size_t i = 0; i < most_stages; ++i) {
      const Real product = p[1][i] * p[k + 1][i];
      p[k + 2].at[i] = product + ratio * (product - p[k][i]);
    }
  });
}

}  // namespace obrechkoff::detail
