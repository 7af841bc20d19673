// A polynomial through samples of one root function over part of a step, to find where it turns.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>

namespace obrechkoff::detail {

class ChebyshevFit {
 public:
  static constexpr std::size_t degree = 12;
  using Samples = std::array<double, degree + 1>;

  // From -1 to 1.
  static double point(std::size_t j) { return -cosine(j); }

  explicit ChebyshevFit(const Samples& samples) {
    for (std::size_t k = 0; k <= degree; ++k) {
      double sum = 0;
      for (std::size_t j = 0; j <= degree; ++j)
        sum += samples[degree - j] * cosine(j * k) * (j % degree == 0 ? 0.5 : 1);
      coefficients_[k] = sum * (k % degree == 0 ? 1.0 : 2.0) / degree;
      if (k > 0) swing_ += std::abs(coefficients_[k]);
    }
  }

  [[nodiscard]] bool may_vanish() const {
    return std::abs(coefficients_[0]) <= swing_margin * swing_ + tail_margin * tail();
  }
  [[nodiscard]] bool resolved() const { return tail() <= resolution * swing_; }

  template <class Visit>
  void for_each_extremum(const Visit& visit) const {
    constexpr int cells = 96;
    double left = -1;
    bool rising = slope(left) > 0;
    for (int cell = 1; cell <= cells; ++cell) {
      const double right = 2.0 * cell / cells - 1;
      if ((slope(right) > 0) != rising) {
        double low = left;
        double high = right;
        for (int halving = 0; halving < 40; ++halving) {
          const double middle = (low + high) / 2;
          ((slope(middle) > 0) == rising ? low : high) = middle;
        }
        visit(low);
        rising = !rising;
      }
      left = right;
    }
  }

 private:
  // The samples are of a sketch, and the tail only hints at the terms beyond it.
  static constexpr double swing_margin = 1.05;
  static constexpr double tail_margin = 10;

  // Places a turning point well enough for accurate values to judge.
  static constexpr double resolution = 1e-5;

  // cos(pi j / degree)
  static double cosine(std::size_t j) {
    static const auto table = [] {
      std::array<double, 2 * degree> values{};
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = std::cos(std::numbers::pi * static_cast<double>(i) / degree);
      return values;
    }();
    return table[j % table.size()];
  }

  [[nodiscard]] double tail() const {
    return std::abs(coefficients_[degree]) + std::abs(coefficients_[degree - 1]);
  }

  // T_k' = k U_{k-1}, by Clenshaw's recurrence.
  [[nodiscard]] double slope(double x) const {
    double next = 0;
    double after = 0;
    for (std::size_t k = degree; k >= 1; --k) {
      const double value = static_cast<double>(k) * coefficients_[k] + 2 * x * next - after;
      after = next;
      next = value;
    }
    return next;
  }

  Samples coefficients_{};
  double swing_ = 0;
};

}  // namespace obrechkoff::detail
