// Adaptive steps stand on a ladder with four rungs an octave. They then recur, and so do their weights.
#pragma once

#include <array>
#include <cmath>
#include <obrechkoff/detail/methods/settings.hpp>

namespace obrechkoff::detail {

// The longest step on the ladder that is not above `size`.
template <class Real>
Real rung_below(const Settings<Real>& settings, const Real& size) {
  // Near the fourth roots of 2, but with few bits, so that times inside a step are mostly exact.
  constexpr std::array rungs{1.6875, 1.4375, 1.1875, 1.0};
  constexpr double rounding_allowance = 1 + 1e-9;  // A size that was a rung must stay on it.
  if (size == 0 || size == settings.max_step) return size;
  const Real unit = settings.initial_step > 0 ? settings.initial_step : Real(1);
  int exponent = 0;
  const double mantissa = 2 * std::frexp(static_cast<double>(size / unit) * rounding_allowance, &exponent);
  std::size_t rung = 0;
  while (rung + 1 < rungs.size() && mantissa < rungs[rung]) ++rung;
  return unit * std::ldexp(rungs[rung], exponent - 1);
}

// The same, but clear of the poles of the fitted weights. Short steps always are.
template <class Real, class HasWeights>
Real usable_rung_below(const Settings<Real>& settings, const Real& size, const HasWeights& has_weights) {
  constexpr double below_this_rung = 0.9;
  Real rung = rung_below(settings, size);
  while (!has_weights(rung)) rung = rung_below(settings, Real(below_this_rung * rung));
  return rung;
}

}  // namespace obrechkoff::detail
