#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <obrechkoff/detail/saving/archive.hpp>
#include <optional>
#include <vector>

namespace obrechkoff::cli {

struct Point {
  double x = 0;
  double y = 0;

  bool operator==(const Point&) const = default;
  void transfer(detail::Archive& archive) { archive(x, y); }
};

/// A curve in bounded memory. It keeps the lowest and highest point of each thin slice of time, so that a
/// plot loses no peak.
class Envelope {
 public:
  static constexpr std::size_t usual_slices = 2000;

  Envelope(double start, double end, std::size_t slices = usual_slices)
      : start_(start), length_(end == start ? 1 : end - start), slices_(slices) {}

  void add(double time, double value) {
    const auto count = static_cast<double>(slices_.size());
    const double place = std::clamp((time - start_) / length_ * count, 0.0, count - 1);
    std::optional<Slice>& slice = slices_[static_cast<std::size_t>(place)];
    const Point point{time, value};
    if (!slice) slice = {point, point};
    if (value < slice->low.y) slice->low = point;
    if (value > slice->high.y) slice->high = point;
  }

  /// In order from the start to the end.
  std::vector<Point> points() const {
    std::vector<Point> result;
    for (const std::optional<Slice>& slice : slices_) {
      if (!slice) continue;
      const bool low_first = (slice->high.x - slice->low.x) / length_ > 0;
      result.push_back(low_first ? slice->low : slice->high);
      if (slice->low != slice->high) result.push_back(low_first ? slice->high : slice->low);
    }
    return result;
  }

  /// The largest size of a value.
  double reach() const {
    double largest = 0;
    for (const std::optional<Slice>& slice : slices_) {
      if (slice) largest = std::max({largest, -slice->low.y, slice->high.y});
    }
    return largest;
  }

  void transfer(detail::Archive& archive) {
    for (std::optional<Slice>& slice : slices_) archive(slice);
  }

 private:
  struct Slice {
    Point low;
    Point high;

    void transfer(detail::Archive& archive) { archive(low, high); }
  };

  double start_;
  double length_;
  std::vector<std::optional<Slice>> slices_;
};

}  // namespace obrechkoff::cli
