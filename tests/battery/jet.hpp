// Truncated Taylor series, which give exact Jacobians and derivatives without the library's own.
#pragma once

#include <array>
#include <cmath>

namespace battery {

struct Jet {
  static constexpr int terms = 6;  // Of f, for the second to seventh derivatives of y.
  std::array<double, terms> c{};

  Jet(double value = 0) : c{value} {}
};

inline Jet operator+(Jet a, const Jet& b) {
  for (int k = 0; k < Jet::terms; ++k) a.c[k] += b.c[k];
  return a;
}

inline Jet operator*(double a, Jet b) {
  for (double& term : b.c) term *= a;
  return b;
}

inline Jet operator-(const Jet& a) { return -1.0 * a; }
inline Jet operator-(const Jet& a, const Jet& b) { return a + -b; }

inline Jet operator*(const Jet& a, const Jet& b) {
  Jet r;
  for (int k = 0; k < Jet::terms; ++k)
    for (int j = 0; j <= k; ++j) r.c[k] += a.c[j] * b.c[k - j];
  return r;
}

inline Jet operator/(Jet a, const Jet& b) {
  for (int k = 0; k < Jet::terms; ++k) {
    for (int j = 0; j < k; ++j) a.c[k] -= a.c[j] * b.c[k - j];
    a.c[k] /= b.c[0];
  }
  return a;
}

inline Jet sqrt(Jet a) {
  a.c[0] = std::sqrt(a.c[0]);
  for (int k = 1; k < Jet::terms; ++k) {
    for (int j = 1; j < k; ++j) a.c[k] -= a.c[j] * a.c[k - j];
    a.c[k] /= 2 * a.c[0];
  }
  return a;
}

inline Jet cos(const Jet& a) {
  Jet sine = std::sin(a.c[0]);
  Jet cosine = std::cos(a.c[0]);
  for (int k = 1; k < Jet::terms; ++k)
    for (int j = 1; j <= k; ++j) {
      sine.c[k] += j * a.c[j] * cosine.c[k - j] / k;
      cosine.c[k] -= j * a.c[j] * sine.c[k - j] / k;
    }
  return cosine;
}

inline Jet tanh(const Jet& a) {
  Jet r = std::tanh(a.c[0]);
  for (int k = 1; k < Jet::terms; ++k) {
    const Jet slope = 1.0 - r * r;
    for (int j = 1; j <= k; ++j) r.c[k] += j * a.c[j] * slope.c[k - j] / k;
  }
  return r;
}

}  // namespace battery
