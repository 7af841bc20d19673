#pragma once

#include <cmath>
#include <obrechkoff/detail/saving/archive.hpp>

#include "formats/time_grid.hpp"

namespace obrechkoff::cli {

/// Steps through `start`, the multiples of `interval` beyond it, and `end`, which may lie before `start`.
class Schedule {
 public:
  Schedule(double start, double end, double interval)
      : end_(end),
        direction_(end < start ? -1 : 1),
        grid_(std::abs(interval)),
        index_(std::floor(direction_ * start / std::abs(interval) + 1e-9)),
        time_(start) {}

  double interval() const { return grid_[1]; }
  bool done() const { return done_; }
  double time() const { return time_; }
  bool is_due_by(double now) const { return !done_ && direction_ * (now - time_) >= 0; }

  void advance() {
    done_ = time_ == end_;
    time_ = direction_ * grid_[++index_];
    // A time that misses the end only by rounding is the end.
    if (!(direction_ * (end_ - time_) > 1e-14 * std::abs(end_))) time_ = end_;
  }

  void transfer(detail::Archive& archive) {
    const double first = index_;
    const double start = time_;
    archive(index_, time_, done_);
    archive.expect(!(index_ < first) && direction_ * (time_ - start) >= 0 &&
                   direction_ * (end_ - time_) >= 0);
  }

 private:
  double end_;
  double direction_;
  formats::TimeGrid grid_;
  double index_;
  double time_;
  bool done_ = false;
};

}  // namespace obrechkoff::cli
