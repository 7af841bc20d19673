// What the core asks of its scalar type. Norms, rates and other quantities that only steer are plain doubles.
#pragma once

#include <cmath>
#include <limits>
#include <type_traits>

namespace obrechkoff::detail {

// The type in which weights are worked out before they are rounded to Real.
template <class Real>
using Wide = std::conditional_t<std::is_floating_point_v<Real>, long double, Real>;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

// Stands in for a size of zero: its square, and that of its reciprocal, are still in range.
inline constexpr double least_scale = 1e-100;

template <class Real>
double epsilon() {
  return static_cast<double>(std::numeric_limits<Real>::epsilon());
}

template <class Real>
Real magnitude(const Real& x) {
  using std::abs;
  return abs(x);
}

template <class Real>
double length(const Real& x) {
  return static_cast<double>(magnitude(x));
}

// The norm that belongs to a mean square.
template <class Real>
double root(const Real& mean_square) {
  // The range of long double holds the square of any double.
  if constexpr (std::is_same_v<Real, double>) return std::sqrt(mean_square);
  return static_cast<double>(std::sqrt(static_cast<long double>(mean_square)));
}

template <class Real>
bool is_finite(const Real& x) {
  using std::isfinite;
  return isfinite(x);
}

// A scalar whose operators return values. Formulas hold their intermediate results in `auto` variables, which
// the expression templates of a multiprecision type would leave dangling.
template <class Real>
struct Eager {
  Real value{};

  Eager() = default;
  Eager(const Real& x) : value(x) {}

  friend Eager operator+(const Eager& a, const Eager& b) { return Real(a.value + b.value); }
  friend Eager operator-(const Eager& a, const Eager& b) { return Real(a.value - b.value); }
  friend Eager operator*(const Eager& a, const Eager& b) { return Real(a.value * b.value); }
};

}  // namespace obrechkoff::detail
