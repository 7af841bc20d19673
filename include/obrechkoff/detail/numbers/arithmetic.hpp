// What a templated f may do with a number, written once for all the types that it runs on.
#pragma once

#include <obrechkoff/detail/numbers/overloads.hpp>

#include <functional>
#include <type_traits>

namespace obrechkoff::detail {

// A plain number: a built-in one, a Real, or an expression template that evaluates to a Real.
template <class U, class Real>
concept ConstantFor = std::is_arithmetic_v<U> || std::is_convertible_v<const U&, Real>;

// The base of a number type S over the plain type Real. S provides
//   add, subtract, multiply, divide   in place, by an S or a Real
//   value()                           the plain value
//   map(function, slope)              function(x), given the function and its derivative
//   power(x, p), angle(y, x), length(x, y), choose(a, b, if_less, otherwise)
// The functions are hidden friends, so only argument-dependent lookup sees them. Those of one argument take
// the base class: an overload for S itself, where S knows a better way, is then the closer match.
template <class S, class Real>
class Scalar {
 public:
  using real_type = Real;

#define OBRECHKOFF_ARITHMETIC(op, compound, member)                       \
  S& operator compound(const S& b) {                                      \
    self().member(b);                                                     \
    return self();                                                        \
  }                                                                       \
  template <ConstantFor<Real> U>                                          \
  S& operator compound(const U& b) {                                      \
    self().member(static_cast<Real>(b));                                  \
    return self();                                                        \
  }                                                                       \
  friend S operator op(const S& a, const S& b) {                          \
    S result = a;                                                         \
    result compound(&a == &b ? result : b); /* Lets x * x be a square. */ \
    return result;                                                        \
  }                                                                       \
  template <ConstantFor<Real> U>                                          \
  friend S operator op(const S& a, const U& b) {                          \
    S result = a;                                                         \
    result compound b;                                                    \
    return result;                                                        \
  }
  OBRECHKOFF_ARITHMETIC(+, +=, add)
  OBRECHKOFF_ARITHMETIC(-, -=, subtract)
  OBRECHKOFF_ARITHMETIC(*, *=, multiply)
  OBRECHKOFF_ARITHMETIC(/, /=, divide)
#undef OBRECHKOFF_ARITHMETIC

  // A constant over an S needs no overload: the constant is converted.
  template <ConstantFor<Real> U>
  friend S operator+(const U& a, const S& b) {
    return b + a;
  }
  template <ConstantFor<Real> U>
  friend S operator-(const U& a, const S& b) {
    return -b + a;
  }
  template <ConstantFor<Real> U>
  friend S operator*(const U& a, const S& b) {
    return b * a;
  }
  friend S operator+(const S& x) { return x; }
  friend S operator-(const S& x) { return x * -1; }

  // Values are compared, so f takes the branch that it would take on plain numbers.
  friend bool operator==(const S& a, const S& b) { return S::holds(std::equal_to<>(), a, b); }
  friend bool operator<(const S& a, const S& b) { return S::holds(std::less<>(), a, b); }
  friend bool operator<=(const S& a, const S& b) { return S::holds(std::less_equal<>(), a, b); }
  friend bool operator>(const S& a, const S& b) { return b < a; }
  friend bool operator>=(const S& a, const S& b) { return b <= a; }

  friend S min(const S& a, const S& b) { return S::choose(b, a, b, a); }
  friend S max(const S& a, const S& b) { return S::choose(a, b, b, a); }
  friend S fmin(const S& a, const S& b) { return min(S::unless_nan(a, b), b); }
  friend S fmax(const S& a, const S& b) { return max(S::unless_nan(a, b), b); }
  friend S abs(const Scalar& x) { return max(x.self(), -x.self()); }
  friend S fabs(const S& x) { return abs(x); }

  template <ConstantFor<Real> U>
  friend S pow(const S& x, const U& p) {
    return S::power(x, static_cast<Real>(p));
  }
  friend S pow(const S& x, const S& p) { return S::power(x, p); }
  friend S atan2(const S& y, const S& x) { return S::angle(y, x); }
  friend S hypot(const S& x, const S& y) { return S::length(x, y); }
  friend S hypot(const S& x, const S& y, const S& z) { return S::length(x, y, z); }

  // A function, and its derivative at x.
#define OBRECHKOFF_FUNCTION(name, slope)                                                         \
  friend S name(const Scalar& argument) {                                                        \
    return argument.self().map([]<class X>(const X& x) -> X { return name(x); },                 \
                               []<class X>([[maybe_unused]] const X& x) -> X { return slope; }); \
  }
  OBRECHKOFF_FUNCTION(sqrt, 0.5 / sqrt(x))
  OBRECHKOFF_FUNCTION(cbrt, pow(cbrt(x), -2) / 3)
  OBRECHKOFF_FUNCTION(exp, exp(x))
  OBRECHKOFF_FUNCTION(expm1, exp(x))
  OBRECHKOFF_FUNCTION(exp2, exp(log(Real(2)) * x) * log(Real(2)))
  OBRECHKOFF_FUNCTION(log, 1 / x)
  OBRECHKOFF_FUNCTION(log1p, 1 / (1 + x))
  OBRECHKOFF_FUNCTION(log2, 1 / (x * log(Real(2))))
  OBRECHKOFF_FUNCTION(log10, 1 / (x * log(Real(10))))
  OBRECHKOFF_FUNCTION(sin, cos(x))
  OBRECHKOFF_FUNCTION(cos, -sin(x))
  OBRECHKOFF_FUNCTION(tan, pow(cos(x), -2))
  OBRECHKOFF_FUNCTION(asin, 1 / sqrt((1 - x) * (1 + x)))
  OBRECHKOFF_FUNCTION(acos, -1 / sqrt((1 - x) * (1 + x)))
  OBRECHKOFF_FUNCTION(atan, 1 / (1 + x * x))
  OBRECHKOFF_FUNCTION(sinh, cosh(x))
  OBRECHKOFF_FUNCTION(cosh, sinh(x))
  OBRECHKOFF_FUNCTION(tanh, pow(cosh(x), -2))
  OBRECHKOFF_FUNCTION(asinh, 1 / hypot(x, X(1)))
  OBRECHKOFF_FUNCTION(acosh, 1 / (sqrt(x - 1) * sqrt(x + 1)))
  OBRECHKOFF_FUNCTION(atanh, 1 / ((1 - x) * (1 + x)))
  OBRECHKOFF_FUNCTION(erf, exp(-x* x) / sqrt(atan(Real(1))))
  OBRECHKOFF_FUNCTION(erfc, -exp(-x* x) / sqrt(atan(Real(1))))
  OBRECHKOFF_FUNCTION(floor, X(0))
  OBRECHKOFF_FUNCTION(ceil, X(0))
  OBRECHKOFF_FUNCTION(round, X(0))
#undef OBRECHKOFF_FUNCTION

  // For the types that have one value.
  template <class Relation>
  static bool holds(Relation relation, const S& a, const S& b) {
    return relation(a.value(), b.value());
  }
  static S unless_nan(const S& x, const S& fallback) {
    return x.value() == x.value() ? x : fallback;  // NOLINT(misc-redundant-expression)
  }

 private:
  S& self() { return static_cast<S&>(*this); }
  const S& self() const { return static_cast<const S&>(*this); }
};

}  // namespace obrechkoff::detail

namespace obrechkoff {

// The plain value of a number that f was called with, say to index a table. It carries no derivatives.
template <class X>
auto value(const X& x) {
  if constexpr (requires {
                  typename X::real_type;
                  x.value();
                }) {
    return value(x.value());
  } else {
    return x;
  }
}

}  // namespace obrechkoff
