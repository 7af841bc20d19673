#include "models/peaks.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

namespace obrechkoff::models {
namespace {

// A step turns a mode that matters by up to 4 radians. Nine values at a sixteenth of that give its peak to
// 1e-7.
constexpr std::size_t parts = 16;
constexpr std::size_t window = 9;
using Samples = std::array<double, parts + 1>;

/// The polynomial through the samples from `first` on, by Newton's differences.
class Interpolant {
 public:
  Interpolant(const Samples& samples, std::size_t first) : first_(static_cast<double>(first)) {
    std::copy_n(samples.begin() + first, window, differences_.begin());
    for (std::size_t order = 1; order < window; ++order) {
      for (std::size_t j = window - 1; j >= order; --j)
        differences_[j] = (differences_[j] - differences_[j - 1]) / static_cast<double>(order);
    }
  }

  double operator()(double place) const {
    double sum = 0;
    for (std::size_t j = window; j-- > 0;)
      sum = sum * (place - first_ - static_cast<double>(j)) + differences_[j];
    return sum;
  }

  /// The highest difference, which is about what a detail too fine for the samples amounts to.
  double roughness() const { return std::abs(differences_.back()) * std::tgamma(window); }

 private:
  double first_;
  std::array<double, window> differences_{};
};

/// By golden sections.
double place_of_peak(const Interpolant& curve, double low, double high) {
  constexpr double resolution = 1e-6;  // Its square is that of the value.
  while (high - low > resolution) {
    const double reach = (high - low) / std::numbers::phi;
    if (std::abs(curve(high - reach)) > std::abs(curve(low + reach))) {
      high = low + reach;
    } else {
      low = high - reach;
    }
  }
  return (low + high) / 2;
}

/// Offers the summits among the samples to `peak`. Returns the parts in which one is rougher than `smooth`.
std::bitset<parts> offer_summits(const Samples& samples, double start, double length, double smooth,
                                 Peak& peak) {
  std::bitset<parts> rough;
  for (std::size_t j = 0; j <= parts; ++j) {
    const std::size_t left = j == 0 ? 0 : j - 1, right = std::min(j + 1, parts);
    if (std::abs(samples[j]) < std::max(std::abs(samples[left]), std::abs(samples[right]))) continue;
    const Interpolant curve(samples, std::clamp(j, window / 2, parts - window / 2) - window / 2);
    const double place = place_of_peak(curve, static_cast<double>(left), static_cast<double>(right));
    peak.offer(samples[j], start + length * static_cast<double>(j) / parts);
    if (curve.roughness() <= smooth) {
      peak.offer(curve(place), start + length * place / parts);
    } else if (std::abs(curve(place)) + curve.roughness() > std::abs(peak.value)) {
      rough[left] = rough[right - 1] = true;
    }
  }
  return rough;
}

Vibration::Settings for_close_up(Vibration::Settings settings) {
  settings.step = settings.end - settings.start;
  settings.warn = nullptr;
  settings.order = settings.derivatives ? 12 : 8;
  settings.spectral_radius = 0;  // Modes that even these steps do not resolve would ring in the acceleration.
  return settings;
}

}  // namespace

PeakFinder::PeakFinder(const Structure& structure, const Excitation& excitation,
                       const Vibration::Settings& settings, std::vector<Column> columns)
    : loads_(excitation.loads),
      start_(settings.start),
      columns_(std::move(columns)),
      peaks_(columns_.size(), {0, settings.start}),
      after_{settings.start, {}},
      close_up_(structure, excitation, for_close_up(settings)) {
  for (const Column& column : columns_) {
    needed_[index_of(column.response)] = true;
    if (column.response != Response::displacement) needed_[index_of(Response::acceleration)] = true;
  }
}

void PeakFinder::record(Vibration& motion, double time, Moment& moment) const {
  moment.time = time;
  for (std::size_t response = 0; response < needed_.size(); ++response) {
    if (!needed_[response]) continue;
    const std::span<const double> values = motion.at(Response(response), time);
    moment.values[response].assign(values.begin(), values.end());
  }
}

void PeakFinder::follow(Vibration& motion) {
  const auto offer_end = [this] {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      peaks_[i].offer(value(after_, i), after_.time);
      double& largest = largest_[index_of(columns_[i].response)];
      largest = std::max(largest, std::abs(peaks_[i].value));
    }
  };
  if (after_[Response::displacement].empty()) {
    record(motion, after_.time, after_);
    offer_end();
  }
  std::swap(before_, after_);
  record(motion, motion.time(), after_);
  offer_end();
  search(before_, after_.time, suspects(), 0);
}

// A generous bound on how far a column leaves the chord of the step. For a velocity or displacement it comes
// from the slopes at the ends. For an acceleration it comes from its mean and its first moment, which the
// changes in velocity and displacement give.
double PeakFinder::bulge(const Column& column) const {
  const double h = after_.time - before_.time;
  const auto ends = [&](Response response) {
    return std::pair(before_[response][column.dof], after_[response][column.dof]);
  };
  const auto [u0, u1] = ends(Response::displacement);
  const auto [v0, v1] = ends(Response::velocity);
  if (column.response == Response::displacement)
    return std::abs(h * v0 - (u1 - u0)) + std::abs(h * v1 - (u1 - u0));
  const auto [a0, a1] = ends(Response::acceleration);
  if (column.response == Response::velocity)
    return std::abs(h * a0 - (v1 - v0)) + std::abs(h * a1 - (v1 - v0));
  const double even = (v1 - v0) / h - (a0 + a1) / 2;
  const double odd = 6 * ((v0 + v1) / 2 - (u1 - u0) / h) / h - (a1 - a0) / 2;
  return 4 * (std::abs(even) + std::abs(odd));
}

std::vector<std::size_t> PeakFinder::suspects() const {
  constexpr double noise = 1e-10;  // Beside the largest peak, as in an unknown that symmetry keeps still.
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    const double first = value(before_, i), last = value(after_, i);
    // At the share s of the step, the column is within 4 s (1 - s) times the bulge of its chord.
    const double reach = bulge(columns_[i]), rise = std::abs(std::abs(last) - std::abs(first));
    const double above_ends = 4 * reach > rise ? reach * std::pow(1 - rise / (4 * reach), 2) : 0;
    // Just after a corner of the load, a stiff part may leave it at once.
    const double bound =
        std::max(std::max(std::abs(first), std::abs(last)) + above_ends, std::abs(first) + reach);
    if (bound > std::abs(peaks_[i].value) + noise * largest_[index_of(columns_[i].response)])
      found.push_back(i);
  }
  return found;
}

void PeakFinder::search(const Moment& from, double to, const std::vector<std::size_t>& suspects, int depth) {
  // Shorter parts would show the errors of the state, which ring in the fastest modes.
  constexpr int deepest = 2;
  constexpr double resolution = 3e-7;  // Of a peak, beside the largest of its kind.
  // The parts of less would not move the time.
  constexpr double sliver = 1e4 * std::numeric_limits<double>::epsilon();
  const double length = to - from.time;
  if (suspects.empty() || depth > deepest || length <= sliver * std::abs(to)) return;

  close_up_.restart(from.time, from[Response::displacement], from[Response::velocity], length / parts);
  std::vector<Moment> moments(parts + 1);
  moments[0] = from;
  const bool jumps =
      std::ranges::any_of(loads_, [&from](const Load& load) { return load.jumps_at(from.time); });
  for (std::size_t part = 1; part <= parts; ++part) {
    close_up_.step(to);
    if (part == 1 && jumps && from.time != start_) record(close_up_, from.time, moments[0]);
    record(close_up_, close_up_.time(), moments[part]);
  }
  std::array<std::vector<std::size_t>, parts> unsettled;
  for (const std::size_t i : suspects) {
    Samples samples;
    for (std::size_t part = 0; part <= parts; ++part) samples[part] = value(moments[part], i);
    const auto rough = offer_summits(samples, from.time, length,
                                     resolution * largest_[index_of(columns_[i].response)], peaks_[i]);
    for (std::size_t part = 0; part < parts; ++part) {
      if (rough[part]) unsettled[part].push_back(i);
    }
  }
  for (std::size_t part = 0; part < parts; ++part)
    search(moments[part], moments[part + 1].time, unsettled[part], depth + 1);
}

void PeakFinder::transfer(detail::Archive& archive, double time) {
  for (Peak& peak : peaks_) archive(peak);
  archive(after_.time);
  archive.expect(after_.time == time);
  for (std::size_t response = 0; response < needed_.size(); ++response) {
    archive(after_.values[response]);
    archive.expect(after_.values[response].size() == (needed_[response] ? close_up_.size() : 0));
  }
}

}  // namespace obrechkoff::models
