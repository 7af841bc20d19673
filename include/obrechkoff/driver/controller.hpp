// Turns error estimates into step sizes, and at a fixed step into a warning.
#pragma once

#include <algorithm>
#include <cmath>

namespace obrechkoff::detail {

class StepController {
 public:
  void forget_trend() { last_allowed_ = 0; }

  // `trend` is how the longest allowed step has changed. A fall is expected to go on (Gustafsson's predictive
  // factor), which sees a close approach coming. A rise may only be the estimate passing through zero.
  double after_success(double error, double size) {
    const double reserve = margin(error);
    safety_ = std::min(most_safety, safety_ + 0.002);
    double factor = safety_ * reserve;
    if (last_allowed_ > 0) {
      const double trend = size * reserve / last_allowed_;
      if (trend < 1 && error > 0.003) factor *= std::max(trend, 0.5);
      if (trend > 1 && reserve < 2.5) factor /= std::sqrt(trend);
    }
    last_allowed_ = size * std::min(reserve, 9.0);
    return factor;
  }

  // Each rejection makes the steps that follow more cautious, until about one in twenty fails.
  double after_rejection(double error) {
    safety_ = std::max(0.55, safety_ - 0.04);
    return std::clamp(safety_ * margin(error), 0.2, 0.8);
  }

 private:
  static constexpr double most_safety = 0.8;

  // Single precision is plenty, and faster.
  static double margin(double error) {
    return std::pow(static_cast<float>(std::clamp(error, 1e-30, 1e30)), -1.0F / 13);
  }

  double safety_ = most_safety;
  double last_allowed_ = 0;
};

// A fixed step is the user's choice, but an answer that it has spoilt must not pass in silence.
class AccuracyWatch {
 public:
  enum class Finding { none, inaccurate, sudden };

  // `error` is a step's estimate, relative to the solution. Only the first finding is reported.
  Finding check(double error) {
    const bool sudden = steps_ >= 3 && error > 1e-11 && error > 1e5 * recent_;
    recent_ = std::max(error, 0.9 * recent_);
    steps_ = std::min(steps_ + 1, 3);
    if (reported_ || !(sudden || error > 1e-6)) return Finding::none;
    reported_ = true;
    return sudden ? Finding::sudden : Finding::inaccurate;
  }

  // After a stop time, f may be another function.
  void interrupt() { steps_ = 0; }

 private:
  double recent_ = 0;
  int steps_ = 0;
  bool reported_ = false;
};

}  // namespace obrechkoff::detail
