#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "models/vibration.hpp"

namespace obrechkoff::models {

/// The value that is furthest from 0.
struct Peak {
  double value = 0;
  double time = 0;

  /// Says whether it was taken.
  bool offer(double other, double when) {
    const bool further = std::abs(other) > std::abs(value);
    if (further) *this = {other, when};
    return further;
  }
  void transfer(detail::Archive& archive) { archive(value, time); }
};

/// Finds peaks between the steps too. A step that may hold one is taken again in short parts, and so is a
/// part that is still too long. These have their own integrator, so the motion is the same without the
/// search.
class PeakFinder {
 public:
  /// The first three are those of the motion. Columns of one response should stand together.
  PeakFinder(const Structure& structure, const Excitation& excitation, const Vibration::Settings& settings,
             std::vector<Column> columns);

  /// Call this after every step.
  void follow(Vibration& motion);
  const std::vector<Peak>& peaks() const { return peaks_; }
  /// `time` is that of the motion.
  void transfer(detail::Archive& archive, double time);

 private:
  struct Moment {
    double time = 0;
    std::array<std::vector<double>, 4> values;  ///< by Response; empty where no column needs them

    const std::vector<double>& operator[](Response response) const { return values[index_of(response)]; }
  };

  void record(Vibration& motion, double time, Moment& moment) const;
  double bulge(const Column& column) const;
  std::vector<std::size_t> suspects() const;
  double value(const Moment& moment, std::size_t column) const {
    return moment[columns_[column].response][columns_[column].dof];
  }
  void search(const Moment& from, double to, const std::vector<std::size_t>& suspects, int depth);

  const std::vector<Load>& loads_;
  double start_;
  std::vector<Column> columns_;
  std::vector<Peak> peaks_;
  std::array<double, 4> largest_{};  ///< of the peaks of each response, before this step's search
  std::array<bool, 4> needed_{true, true};
  Moment before_;
  Moment after_;
  Vibration close_up_;
};

}  // namespace obrechkoff::models
