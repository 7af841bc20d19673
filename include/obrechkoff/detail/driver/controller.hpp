// Turns error estimates into step sizes.
#pragma once

#include <algorithm>
#include <cmath>
#include <obrechkoff/detail/saving/archive.hpp>

namespace obrechkoff::detail {

class StepController {
 public:
  void forget_trend() { last_allowed_ = 0; }

  // `trend` is how the longest allowed step has changed. A fall is expected to go on (Gustafsson's predictive
  // factor), which sees a close approach coming. A rise may only be the estimate passing through zero.
  double after_success(double error, int order, double size) {
    const double reserve = margin(error, order);
    safety_ = std::min(most_safety, safety_ + safety_gained);
    double factor = safety_ * reserve;
    if (last_allowed_ > 0) {
      const double trend = size * reserve / last_allowed_;
      if (trend < 1 && error > telling_error) factor *= std::max(trend, steepest_fall);
      if (trend > 1 && reserve < ample_reserve) factor /= std::sqrt(trend);
    }
    last_allowed_ = size * std::min(reserve, most_reserve);
    return factor;
  }

  // Each rejection makes the steps that follow more cautious, until about one in twenty fails.
  double after_rejection(double error, int order) {
    safety_ = std::max(least_safety, safety_ - safety_lost);
    return std::clamp(safety_ * margin(error, order), deepest_cut, most_safety);
  }

  void transfer(Archive& archive) { archive(safety_, last_allowed_); }

 private:
  static constexpr double most_safety = 0.8;
  static constexpr double least_safety = 0.55;
  static constexpr double safety_lost = 0.04;
  static constexpr double safety_gained = 0.002;
  static constexpr double deepest_cut = 0.2;  // An estimate far above 1 says little about its order.
  static constexpr double steepest_fall = 0.5;

  // An estimate far below the tolerance may be rounding errors, and shows no trend.
  static constexpr double telling_error = 0.003;
  static constexpr double ample_reserve = 2.5;
  static constexpr double most_reserve = 9;

  // Single precision is plenty, and faster.
  static double margin(double error, int order) {
    return std::pow(static_cast<float>(std::clamp(error, 1e-30, 1e30)),
                    -1.0F / static_cast<float>(order + 1));
  }

  double safety_ = most_safety;
  double last_allowed_ = 0;
};

}  // namespace obrechkoff::detail
