// Truncated Taylor series x(s) = x_0 + x_1 s + ... with `Terms` coefficients.
#pragma once

#include <obrechkoff/detail/numbers/arithmetic.hpp>
#include <obrechkoff/detail/numbers/lanes.hpp>
#include <obrechkoff/detail/numbers/power.hpp>

#include <array>
#include <cstddef>
#include <limits>
#include <type_traits>

namespace obrechkoff::detail {

constexpr int factorial(std::size_t k) { return std::array{1, 1, 2, 6, 24, 120}[k]; }

// At a kink (abs, min, max) the series is the one for s > 0. A derivative that does not exist is NaN. T may
// be a pack of components.
template <class T, std::size_t Terms>
class Series : public Scalar<Series<T, Terms>, T> {
  static constexpr int terms = Terms;
  using Plain = std::conditional_t<is_lanes<T>, double, T>;

 public:
  Series() = default;
  template <ConstantFor<T> U>
  Series(const U& constant) : c_{static_cast<T>(constant)} {}

  // The same series in every lane.
  template <class U>
  requires(is_lanes<T>&& std::is_same_v<U, double>) Series(const Series<U, Terms>& common) {
    unrolled(0, terms, [&](int k) { c_[k] = common[k]; });
  }

  T& operator[](std::size_t k) { return c_[k]; }
  const T& operator[](std::size_t k) const { return c_[k]; }
  const T& value() const { return c_[0]; }

  void add(const T& b) { c_[0] += b; }
  void subtract(const T& b) { c_[0] -= b; }
  void add(const Series& b) {
    unrolled(0, terms, [&](int k) { c_[k] += b[k]; });
  }
  void subtract(const Series& b) {
    unrolled(0, terms, [&](int k) { c_[k] -= b[k]; });
  }
  void multiply(const T& b) {
    unrolled(0, terms, [&](int k) { c_[k] *= b; });
  }
  void divide(const T& b) {
    const T inverse = 1 / b;
    c_[0] /= b;
    unrolled(1, terms, [&](int k) { c_[k] *= inverse; });
  }
  [[gnu::always_inline]] void multiply(const Series& b) {
    Series r;
    unrolled(0, terms, [&](int k) { r[k] = this == &b ? square(b, k) : product(*this, b, k); });
    *this = r;
  }
  // b r = a
  [[gnu::always_inline]] void divide(const Series& b) {
    const T inverse = 1 / b[0];
    Series r = *this;
    r[0] /= b[0];
    unrolled(1, terms, [&](int k) {
      unrolled(0, k, [&](int j) { r[k] -= r[j] * b[k - j]; });
      r[k] *= inverse;
    });
    *this = r;
  }

  // r' = slope(x) x'
  template <class Function, class Slope>
  Series map(Function function, Slope slope) const {
    Series r = function(c_[0]);
    if (is_constant()) return r;
    const Series rate = slope(*this);
    unrolled(1, terms, [&](int k) { r[k] = integral(rate, *this, k); });
    return r;
  }

  // r r = x
  [[gnu::always_inline]] friend Series sqrt(const Series& x) {
    if (x[0] == 0) return vanishing_power(x.order(), Plain(0.5));
    Series r = sqrt(x[0]);
    const T half_inverse = T(0.5) / r[0];
    unrolled(1, terms, [&](int k) {
      T sum = x[k];
      if (k % 2 == 0) sum -= r[k / 2] * r[k / 2];
      unrolled(k / 2 + 1, k, [&](int j) { sum -= 2 * r[k - j] * r[j]; });
      r[k] = sum * half_inverse;
    });
    return r;
  }
  friend Series cbrt(const Series& x) { return real_power(x, Plain(1) / 3, cbrt(x[0])); }
  friend Series exp(const Series& x) { return exponential(x, exp(x[0])); }
  friend Series sin(const Series& x) { return oscillation<-1>(x, sin(x[0]), cos(x[0])); }
  friend Series cos(const Series& x) { return oscillation<-1>(x, cos(x[0]), -sin(x[0])); }
  friend Series sinh(const Series& x) { return oscillation<1>(x, sinh(x[0]), cosh(x[0])); }
  friend Series cosh(const Series& x) { return oscillation<1>(x, cosh(x[0]), sinh(x[0])); }
  friend Series tan(const Series& x) { return tangent<1>(x, tan(x[0])); }
  friend Series tanh(const Series& x) { return tangent<-1>(x, tanh(x[0])); }

  static Series power(const Series& x, const T& exponent) {
    const Plain p = plain(exponent);
    if (is_small_integer(p)) return integer_power(x, static_cast<int>(p));
    if (is_small_half_integer(p)) {
      return real_power(x, p, half_integer_power(x[0], static_cast<int>(Plain(2 * p))));
    }
    return real_power(x, p, pow(x[0], p));
  }
  static Series power(const Series& x, const Series& p) {
    if (p.is_constant() || (x.order() == terms && p[0] > 0)) return power(x, p[0]);
    return exponential(p * log(x), pow(x[0], p[0]));
  }

  // r' = (x y' - y x') / (x x + y y), scaled so that the squares cannot overflow
  static Series angle(const Series& y, const Series& x) {
    Series r = atan2(y[0], x[0]);
    if (x.is_constant() && y.is_constant()) return r;
    const T scale = abs(x[0]) + abs(y[0]);
    const Series u = x / scale, v = y / scale, inverse = 1 / (u * u + v * v);
    const Series along_v = u * inverse, along_u = v * inverse;
    unrolled(1, terms, [&](int k) { r[k] = integral(along_v, v, k) - integral(along_u, u, k); });
    return r;
  }

  template <class... Sides>
  static Series length(const Sides&... sides) {
    const T scale = (T(abs(sides[0])) + ...);
    if (scale == 0) return vanishing_power((abs(sides) + ...).order(), Plain(1));
    return sqrt((positive_power(sides / scale, 2) + ...)) * scale;
  }

  static Series choose(const Series& a, const Series& b, const Series& if_less, const Series& otherwise) {
    if (a[0] != b[0]) {
      if constexpr (is_lanes<T>) {
        Series r;
        unrolled(0, terms, [&](int k) { r[k] = T::choose(a[0], b[0], if_less[k], otherwise[k]); });
        return r;
      } else {
        return a[0] < b[0] ? if_less : otherwise;
      }
    }
    const Series gap = b - a;
    for (int k = 1; k < terms; ++k) {
      if (gap[k] > 0) return if_less;
      if (gap[k] < 0) break;
      if (gap[k] != 0) return otherwise.undefined_from(k);
    }
    return otherwise;
  }

 private:
  // body(k) for first <= k < end. With constant bounds GCC unrolls nested loops early enough to keep series
  // in registers, which halves the time of a tower.
  template <class Body>
  [[gnu::always_inline]] static void unrolled(int first, int end, Body body) {
#pragma GCC unroll 8
    for (int k = 0; k < terms; ++k) {
      if (first <= k && k < end) body(k);
    }
  }

  static Plain plain(const T& x) {
    if constexpr (is_lanes<T>) {
      return x.value();
    } else {
      return x;
    }
  }

  // The index of the first non-zero coefficient from `first` on, or `terms`.
  int order(int first = 0) const {
    int found = terms;
    unrolled(first, terms, [&](int k) {
      if (found == terms && c_[k] != 0) found = k;
    });
    return found;
  }
  bool is_constant() const { return order(1) == terms; }

  Series undefined_from(int first) const {
    Series r = *this;
    unrolled(first, terms, [&](int k) { r[k] = std::numeric_limits<Plain>::quiet_NaN(); });
    return r;
  }

  // Once a loop is unrolled, the reciprocal of a built-in type is a constant.
  static T over(const T& x, int k) {
    if constexpr (std::is_floating_point_v<Plain>) return x * (Plain(1) / k);
    return x / k;
  }

  // Coefficient k of a b.
  static T product(const Series& a, const Series& b, int k) {
    T sum = a[0] * b[k];
    unrolled(1, k + 1, [&](int j) { sum += a[j] * b[k - j]; });
    return sum;
  }

  // Coefficient k of a a.
  static T square(const Series& a, int k) {
    if (k == 0) return a[0] * a[0];
    T sum = 2 * a[0] * a[k];
    unrolled(1, (k + 1) / 2, [&](int j) { sum += 2 * a[j] * a[k - j]; });
    if (k % 2 == 0) sum += a[k / 2] * a[k / 2];
    return sum;
  }

  // Coefficient k of the integral of rate x'. It reads `rate` below k only.
  static T integral(const Series& rate, const Series& x, int k) {
    T sum = rate[0] * (k * x[k]);
    unrolled(1, k, [&](int j) { sum += rate[j] * ((k - j) * x[k - j]); });
    return over(sum, k);
  }

  // r' = r x'
  static Series exponential(const Series& x, const T& value) {
    Series r = value;
    unrolled(1, terms, [&](int k) { r[k] = integral(r, x, k); });
    return r;
  }

  // r' = q x' and q' = Sign r x'
  template <int Sign>
  static Series oscillation(const Series& x, const T& value, const T& slope) {
    Series r = value, q = slope;
    unrolled(1, terms, [&](int k) {
      r[k] = integral(q, x, k);
      q[k] = Sign * integral(r, x, k);
    });
    return r;
  }

  // r' = (1 + Sign r r) x'
  template <int Sign>
  static Series tangent(const Series& x, const T& value) {
    Series r = value, rate = 1 + Sign * value * value;
    unrolled(1, terms, [&](int k) {
      r[k] = integral(rate, x, k);
      rate[k] = Sign * square(r, k);
    });
    return r;
  }

  // x r' = p r x'
  static Series real_power(const Series& x, const Plain& p, const T& value) {
    if (x[0] == 0) return p > 0 ? vanishing_power(x.order(), p) : Series(value).undefined_from(1);
    const T inverse = 1 / x[0];
    Series r = value;
    unrolled(1, terms, [&](int k) {
      T sum = (p * k) * x[k] * r[0];
      unrolled(1, k, [&](int j) { sum += (p * (k - j) - j) * x[k - j] * r[j]; });
      r[k] = sum * over(inverse, k);
    });
    return r;
  }

  // The power p > 0 of a series that starts at s^order: zero below s^(order p), and not smooth from there on.
  static Series vanishing_power(int order, const Plain& p) {
    if (order == terms) return Series();
    int first = 1;
    while (first < terms && first < order * p) ++first;
    return Series().undefined_from(first);
  }

  std::array<T, Terms> c_{};
};

// A pack of constants with one series, such as masses with a function of time.
#define OBRECHKOFF_MIXED(op)                                                         \
  template <std::size_t Width, std::size_t Terms>                                    \
  auto operator op(const ComponentLanes<Width>& a, const Series<double, Terms>& b) { \
    return a op Series<ComponentLanes<Width>, Terms>(b);                             \
  }                                                                                  \
  template <std::size_t Width, std::size_t Terms>                                    \
  auto operator op(const Series<double, Terms>& a, const ComponentLanes<Width>& b) { \
    return Series<ComponentLanes<Width>, Terms>(a) op b;                             \
  }
OBRECHKOFF_MIXED(+)
OBRECHKOFF_MIXED(-)
OBRECHKOFF_MIXED(*)
OBRECHKOFF_MIXED(/)
#undef OBRECHKOFF_MIXED

}  // namespace obrechkoff::detail
