// A fixed step is the user's choice, but an answer that it has spoilt must not pass in silence.
#pragma once

#include <algorithm>
#include <obrechkoff/detail/methods/stepper.hpp>

namespace obrechkoff::detail {

class AccuracyWatch {
 public:
  enum class Finding { none, inaccurate, sudden };

  // Only the first finding is reported.
  Finding check(const Attempt& attempt) {
    if (attempt.roughness < 0) interrupt();
    const bool sudden = steps_ >= steps_to_compare && attempt.roughness > harmless_roughness &&
                        attempt.roughness > sudden_rise * recent_;
    recent_ = std::max(attempt.roughness, memory * recent_);
    steps_ = std::min(steps_ + 1, steps_to_compare);
    if (reported_ || !(sudden || attempt.error > tolerable_error)) return Finding::none;
    reported_ = true;
    return sudden ? Finding::sudden : Finding::inaccurate;
  }

  // After a stop time, f may be another function.
  void interrupt() { steps_ = 0; }

 private:
  static constexpr double tolerable_error = 1e-6;  // Thousands of such steps leave few digits.
  static constexpr double harmless_roughness = 1e-11;
  static constexpr double sudden_rise = 1e5;  // A smooth f would have to shorten its time scale threefold.
  static constexpr double memory = 0.9;       // Bridges the zeros of the measure.
  static constexpr int steps_to_compare = 3;

  double recent_ = 0;
  int steps_ = 0;
  bool reported_ = false;
};

}  // namespace obrechkoff::detail
