// The program's two models, run over a list of output times. It knows nothing of Python.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "models/orbits.hpp"
#include "models/peaks.hpp"

namespace obrechkoff::python {

// Called between steps, where it may throw.
using Pause = std::function<void()>;

struct OrbitRun {
  // For each time and body: its mass, position and velocity, and perhaps its elements. NaN once it is gone.
  std::vector<double> rows;
  std::size_t width = 0;
  std::vector<models::Orbits::Logged> events;
  std::optional<double> energy_error;
  Statistics statistics;
};

OrbitRun run_orbits(const formats::BodySet& set, const models::Orbits::Settings& settings,
                    std::span<const double> times, bool with_elements, const Pause& pause);

struct VibrationRun {
  std::vector<double> rows;  // For each time, the columns.
  std::vector<models::Peak> peaks;
  models::Vibration::Counts counts;
};

VibrationRun run_vibration(const models::Structure& structure, const models::Excitation& excitation,
                           const models::Vibration::Settings& settings, std::span<const double> times,
                           const std::vector<models::Column>& columns, bool with_peaks, const Pause& pause);

}  // namespace obrechkoff::python
