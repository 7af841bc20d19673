// Scales a matrix so that the units of the unknowns do not choose its pivots.
#pragma once

#include <complex>
#include <span>

#include "sparse/matrix.hpp"

namespace obrechkoff::detail {

// A pivot off the diagonal spoils the order and the symmetry, so the scaled diagonal serves down to this
// share of its column's largest entry.
inline constexpr double pivot_threshold = 1e-3;

// Within a factor of sqrt(2) of the modulus, and far cheaper.
inline double magnitude(std::complex<double> z) { return std::abs(z.real()) + std::abs(z.imag()); }

// Multiplies rows and columns alike by powers of two, to a diagonal near 1. The pattern must hold the
// diagonal. False if a column is zero or not finite.
bool equilibrate(const Pattern& pattern, std::span<std::complex<double>> values, std::span<double> scales);

}  // namespace obrechkoff::detail
