// Keeps the two-step method within its stability limit. Error control alone lets the step grow far beyond it
// while a fast mode is faint.
#pragma once

#include <algorithm>
#include <cmath>
#include <obrechkoff/detail/saving/archive.hpp>
#include <obrechkoff/error.hpp>

namespace obrechkoff::detail {

class Stability {
 public:
  double limit = 3;  // Of lambda h, with the last weights.

  [[nodiscard]] double phase(double h) const { return frequency_ * h; }

  // The longest stable step up to `wanted`.
  template <class Real>
  Real bound(const Real& wanted) {
    const double longest_phase = margin * limit;
    binding_ = static_cast<double>(wanted) * frequency_ > longest_phase;
    return binding_ ? Real(longest_phase / frequency_) : wanted;
  }

  // Counts a step, and tells whether the highest frequency is due to be measured again.
  bool is_due(bool slow_iteration) {
    return ++age_ > (binding_ || slow_iteration ? std::min(interval_near_limit, interval_) : interval_);
  }

  void record(double frequency) {
    frequency_ = frequency;
    age_ = 0;
    interval_ = std::min(2 * interval_ + 1, longest_interval);
  }

  template <class Real>
  [[noreturn]] void refuse(double h, const Real& t, const char* advice) {
    constexpr double advised_margin = 0.96;  // The advice must hold after it is rounded.
    interval_ = 0;
    fail(OBR_CONV_FAILURE, "the fixed step ", h, " is unstable at t = ", t,
         ": the problem has a frequency near ", three_digits(frequency_),
         ", and the two-step method needs h < ", three_digits(advised_margin * limit / frequency_),
         "; shorten the step; ", advice);
  }

  void transfer(Archive& archive) { archive(limit, frequency_, age_, interval_, binding_); }

 private:
  static constexpr double margin = 0.93;  // Power iteration approaches the frequency from below.

  // In steps. A measurement costs a few calls of f, so they grow rare while the limit is far.
  static constexpr int interval_near_limit = 8;
  static constexpr int longest_interval = 255;

  static double three_digits(double x) {
    const double unit = std::pow(10.0, std::floor(std::log10(x)) - 2);
    return std::round(x / unit) * unit;
  }

  double frequency_ = 0;
  int age_ = 0;
  int interval_ = 0;
  bool binding_ = false;
};

}  // namespace obrechkoff::detail
