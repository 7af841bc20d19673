// A number x + dx e with e^2 = 0: one call of a templated f gives its derivative in one direction. The parts
// may be any of the numbers that f runs on, so the derivative has Taylor series and lanes of its own.
#pragma once

#include <obrechkoff/detail/numbers/arithmetic.hpp>

#include <utility>

namespace obrechkoff::detail {

template <class T>
concept LibraryNumber = requires(const T& x) {
  T::choose(x, x, x, x);
};

template <class T>
using PlainOf = decltype(obrechkoff::value(std::declval<T>()));

template <class T>
class Dual : public Scalar<Dual<T>, PlainOf<T>> {
  using Plain = PlainOf<T>;

 public:
  Dual() = default;
  template <ConstantFor<Plain> U>
  Dual(const U& constant) : x_(static_cast<Plain>(constant)) {}
  Dual(const T& x, const T& dx) : x_(x), dx_(dx) {}  // NOLINT(modernize-pass-by-value)

  const T& value() const { return x_; }
  const T& derivative() const { return dx_; }

  void add(const Plain& b) { x_ += b; }
  void subtract(const Plain& b) { x_ -= b; }
  void multiply(const Plain& b) { *this = {x_ * b, dx_ * b}; }
  void divide(const Plain& b) { *this = {x_ / b, dx_ / b}; }
  void add(const Dual& b) { *this = {x_ + b.x_, dx_ + b.dx_}; }
  void subtract(const Dual& b) { *this = {x_ - b.x_, dx_ - b.dx_}; }
  void multiply(const Dual& b) { *this = {x_ * b.x_, dx_ * b.x_ + x_ * b.dx_}; }
  void divide(const Dual& b) {
    const T quotient = x_ / b.x_;
    *this = {quotient, (dx_ - quotient * b.dx_) / b.x_};
  }

  template <class Function, class Slope>
  Dual map(Function function, Slope slope) const {
    return {function(x_), chain(slope(x_), dx_)};
  }

  static Dual power(const Dual& x, const Plain& p) {
    if (p == 0) return 1;
    const T result = pow(x.x_, p);
    // A quotient costs less than a second power, and zero is a pole anyway.
    if (p < 0) return {result, result / x.x_ * x.dx_ * p};
    return {result, chain(pow(x.x_, Plain(p - 1)) * p, x.dx_)};
  }
  static Dual power(const Dual& x, const Dual& p) {
    const T result = pow(x.x_, p.x_);
    return {result, chain(pow(x.x_, T(p.x_ - 1)) * p.x_, x.dx_) + chain(chain(log(x.x_), result), p.dx_)};
  }
  static Dual angle(const Dual& y, const Dual& x) {
    const T r = hypot(x.x_, y.x_);
    return {atan2(y.x_, x.x_), chain(x.x_ / r / r, y.dx_) - chain(y.x_ / r / r, x.dx_)};
  }
  template <class... Sides>
  static Dual length(const Sides&... sides) {
    const T r = hypot(sides.x_...);
    return {r, (T(chain(1 / r, sides.x_) * sides.dx_) + ...)};
  }
  static Dual choose(const Dual& a, const Dual& b, const Dual& if_less, const Dual& otherwise) {
    return {select(a.x_, b.x_, if_less.x_, otherwise.x_), select(a.x_, b.x_, if_less.dx_, otherwise.dx_)};
  }

 private:
  static T select(const T& a, const T& b, const T& if_less, const T& otherwise) {
    if constexpr (LibraryNumber<T>) {
      return T::choose(a, b, if_less, otherwise);
    } else {
      return a < b ? if_less : otherwise;
    }
  }

  // slope dx, where zero wins over an infinite slope: |x| x has a derivative at the origin, and sqrt(t) has
  // no variation.
  static T chain(const T& slope, const T& dx) {
    T product = slope * dx;
    if (product == product) return product;  // NOLINT(misc-redundant-expression)
    return select(T(0), abs(dx), product, dx);
  }

  T x_{};
  T dx_{};
};

}  // namespace obrechkoff::detail
