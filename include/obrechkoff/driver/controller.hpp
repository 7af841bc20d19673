// Turns error estimates into step sizes, and at a fixed step into a warning.
#pragma once

#include <algorithm>
#include <cmath>

namespace obrechkoff::detail {

class StepController {
 public:
  void forget() { last_size_ = 0; }

  // With Gustafsson's predictive factor, which sees a close approach coming.
  double after_success(double error, double size) {
    const double reserve = margin(error);
    double factor = safety * reserve;
    if (last_size_ > 0 && error > small_error) {
      factor *= std::clamp(size / last_size_ * reserve / last_reserve_, 0.5, 1.0);
    }
    last_size_ = size;
    last_reserve_ = std::min(reserve, small_error_margin);
    return factor;
  }

  static double after_rejection(double error) { return std::clamp(safety * margin(error), 0.2, 0.8); }

 private:
  static constexpr double safety = 0.8;
  static constexpr double small_error = 0.01;
  static constexpr double small_error_margin = 1.425;

  // Single precision is plenty, and faster.
  static double margin(double error) {
    return std::pow(static_cast<float>(std::clamp(error, 1e-30, 1e30)), -1.0F / 13);
  }

  double last_size_ = 0;
  double last_reserve_ = 1;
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
