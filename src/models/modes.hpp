#pragma once

#include <array>

#include "formats/matrix.hpp"

namespace obrechkoff::models {

/// C = a0 M + a1 K with one ratio of critical damping at two natural frequencies.
struct RayleighFit {
  std::array<double, 2> periods{};
  std::array<double, 2> coefficients{};
};

/// Fits the two lowest frequencies that differ, or the only one. Rigid motions do not count, and M may be
/// singular. Throws InputError if the structure has no such mode.
RayleighFit fit_rayleigh(const formats::Matrix& stiffness, const formats::Matrix& mass, double ratio);

}  // namespace obrechkoff::models
