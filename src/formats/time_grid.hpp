#pragma once

#include <cmath>

namespace obrechkoff::formats {

/// The multiples of an interval, rounded as their decimal forms are: 3 × 0.1 is 0.3. Times from a file and
/// from an option then meet exactly, and print briefly.
class TimeGrid {
 public:
  explicit TimeGrid(double interval) : numerator_(interval) {
    double power = 1;
    for (int decimals = 0; decimals <= 15; ++decimals, power *= 10) {
      if (std::round(interval * power) / power != interval) continue;
      numerator_ = std::round(interval * power);
      denominator_ = power;
      break;
    }
  }

  double operator[](double index) const { return index * numerator_ / denominator_; }

 private:
  double numerator_;
  double denominator_ = 1;
};

}  // namespace obrechkoff::formats
