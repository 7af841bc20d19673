#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "formats/record.hpp"

namespace obrechkoff::models {

inline std::size_t largest_at(std::span<const double> values) {
  const auto smaller = [](double a, double b) { return std::abs(a) < std::abs(b); };
  return std::max_element(values.begin(), values.end(), smaller) - values.begin();
}

/// The force shape * h(t), where h is linear between the samples of a record and 0 outside them.
struct Load {
  /// The straight piece of h that lasts until `end`.
  struct Piece {
    double start = 0;
    double end = std::numeric_limits<double>::infinity();
    double value = 0;
    double slope = 0;

    double operator()(double time) const { return value + slope * (time - start); }
  };

  std::string name;
  std::vector<double> shape;
  formats::Record record;
  std::vector<double> ground{};  ///< times h(t), the acceleration of the ground; empty for a force

  Piece piece_after(double time) const {
    const std::vector<double>& t = record.times;
    const std::vector<double>& h = record.values;
    const auto next = static_cast<std::size_t>(std::upper_bound(t.begin(), t.end(), time) - t.begin());
    if (next == t.size()) return {};
    if (next == 0) return {0, t[0]};
    return {t[next - 1], t[next], h[next - 1], (h[next] - h[next - 1]) / (t[next] - t[next - 1])};
  }

  bool jumps_at(double time) const {
    return (time == record.times.front() && record.values.front() != 0) ||
           (time == record.times.back() && record.values.back() != 0);
  }

  std::size_t peak_sample() const { return largest_at(record.values); }
};

}  // namespace obrechkoff::models
