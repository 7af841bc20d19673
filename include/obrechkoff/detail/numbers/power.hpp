// Powers with small whole and half-integer exponents, by products and a square root, for any kind of number.
#pragma once

#include <obrechkoff/detail/numbers/overloads.hpp>

namespace obrechkoff::detail {

// Each product adds a rounding error, so larger exponents are left to pow.
inline constexpr int largest_multiplied_power = 16;

template <class Real>
inline bool is_small_integer(const Real& p) {
  return abs(p) <= largest_multiplied_power && Real(static_cast<int>(p)) == p;
}

template <class Real>
inline bool is_small_half_integer(const Real& p) {
  return is_small_integer(Real(2 * p)) && !is_small_integer(p);
}

// x^n for n >= 1. The usual exponents need no loop.
template <class X>
inline X positive_power(const X& x, int n) {
  if (n == 1) return x;
  X square = x * x;
  if (n == 2) return square;
  X result = n % 2 == 1 ? X(square * x) : X(square * square);
  for (int reached = 4 - n % 2; reached < n; reached += 2) result *= square;
  return result;
}

template <class X>
inline X integer_power(const X& x, int n) {
  if (n == 0) return X(1);
  const X magnitude = positive_power(x, n < 0 ? -n : n);
  return n < 0 ? X(1 / magnitude) : magnitude;
}

// x^(n/2) for odd n.
template <class X>
inline X half_integer_power(const X& x, int n) {
  const int whole = (n < 0 ? -n : n) / 2;
  X magnitude = sqrt(x);
  if (whole > 0) magnitude *= positive_power(x, whole);
  return n < 0 ? X(1 / magnitude) : magnitude;
}

}  // namespace obrechkoff::detail
