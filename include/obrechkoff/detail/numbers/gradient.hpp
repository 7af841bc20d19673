// A number with its sparse first derivatives: one call of a templated f gives the exact Jacobian and its
// pattern.
#pragma once

#include <obrechkoff/detail/numbers/arithmetic.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace obrechkoff::detail {

// An entry stays even where its derivative happens to be zero, so the pattern depends only on the branches
// that f takes. At a kink (abs, min, max, hypot) the derivative is a subgradient, which serves Newton's
// method.
class Gradient : public Scalar<Gradient, double> {
 public:
  struct Entry {
    std::size_t index;
    double derivative;
  };

  Gradient() = default;
  template <ConstantFor<double> U>
  Gradient(const U& constant) : value_(static_cast<double>(constant)) {}

  static Gradient variable(double value, std::size_t index) {
    Gradient r = value;
    r.insert(0, {index, 1});
    return r;
  }

  double value() const { return value_; }
  // In order of index.
  std::span<const Entry> entries() const {
    return spilled_.empty() ? std::span(local_.data(), local_size_) : std::span(spilled_);
  }

  void add(double b) { value_ += b; }
  void subtract(double b) { value_ -= b; }
  void multiply(double b) { chain(value_ * b, b); }
  void divide(double b) { chain(value_ / b, 1 / b); }
  void add(const Gradient& b) {
    accumulate(b, 1);
    value_ += b.value_;
  }
  void subtract(const Gradient& b) {
    accumulate(b, -1);
    value_ -= b.value_;
  }
  void multiply(const Gradient& b) { chain(value_ * b.value_, b.value_, b, value_); }
  void divide(const Gradient& b) {
    const double quotient = value_ / b.value_;
    chain(quotient, 1 / b.value_, b, -quotient / b.value_);
  }

  template <class Function, class Slope>
  Gradient map(Function function, Slope slope) const {
    return Gradient(*this).chain(function(value_), slope(value_));
  }

  static Gradient power(const Gradient& x, const Gradient& p) {
    const double base = x.value_, exponent = p.value_, result = std::pow(base, exponent);
    const double by_base = exponent == 0 ? 0 : exponent * std::pow(base, exponent - 1);
    const double by_exponent = result == 0 || p.entries().empty() ? 0 : result * std::log(base);
    return Gradient(x).chain(result, by_base, p, by_exponent);
  }
  static Gradient angle(const Gradient& y, const Gradient& x) {
    const double r = std::hypot(x.value_, y.value_);
    return Gradient(y).chain(std::atan2(y.value_, x.value_), x.value_ / r / r, x, -y.value_ / r / r);
  }
  template <class... Sides>
  static Gradient length(const Sides&... sides) {
    Gradient r = std::hypot(sides.value_...);
    (r.accumulate(sides, r.value_ == 0 ? 0 : sides.value_ / r.value_), ...);
    return r;
  }
  static Gradient choose(const Gradient& a, const Gradient& b, const Gradient& if_less,
                         const Gradient& otherwise) {
    const bool less = a < b;
    Gradient r = less ? if_less : otherwise;
    r.accumulate(less ? otherwise : if_less, 0);
    return r;
  }

 private:
  // Zero wins over an infinite slope, so that sqrt(x x + y y) x has its derivative, zero, at the origin.
  static double times(double a, double b) { return a == 0 || b == 0 ? 0 : a * b; }

  std::span<Entry> writable_entries() {
    return spilled_.empty() ? std::span(local_.data(), local_size_) : std::span(spilled_);
  }

  void insert(std::size_t position, Entry entry) {
    if (spilled_.empty() && local_size_ < local_.size()) {
      for (std::size_t i = local_size_++; i > position; --i) local_[i] = local_[i - 1];
      local_[position] = entry;
      return;
    }
    if (spilled_.empty()) {
      spilled_.reserve(4 * local_.size());
      spilled_.assign(local_.begin(), local_.end());
    }
    spilled_.insert(spilled_.begin() + static_cast<std::ptrdiff_t>(position), entry);
  }

  // Adds slope times the derivatives of b. It searches instead of merging, so that adding a short term to a
  // long sum does not cost the length of the sum.
  void accumulate(const Gradient& b, double slope) {
    for (const Entry& entry : b.entries()) {
      const std::span<Entry> own = writable_entries();
      const auto place =
          std::partition_point(own.begin(), own.end(), [&](const Entry& e) { return e.index < entry.index; });
      const double term = times(entry.derivative, slope);
      if (place != own.end() && place->index == entry.index) {
        place->derivative += term;
      } else {
        insert(place - own.begin(), {entry.index, term});
      }
    }
  }

  // Becomes a function of itself, or of itself and b, with this value and these partial derivatives.
  Gradient& chain(double value, double slope) {
    value_ = value;
    for (Entry& entry : writable_entries()) entry.derivative = times(entry.derivative, slope);
    return *this;
  }
  Gradient& chain(double value, double slope, const Gradient& b, double slope_b) {
    if (&b == this) return chain(value, slope + slope_b);
    chain(value, slope).accumulate(b, slope_b);
    return *this;
  }

  double value_ = 0;
  std::size_t local_size_ = 0;
  std::array<Entry, 7> local_{};  // Room for a seven-point stencil.
  std::vector<Entry> spilled_;    // All the entries, once there are more.
};

}  // namespace obrechkoff::detail
