#include "model_runs.hpp"

#include <algorithm>
#include <limits>

namespace obrechkoff::python {
namespace {

void add_bodies(OrbitRun& run, models::Orbits& orbits, std::size_t bodies, double time, bool with_elements) {
  const models::Phase phase = orbits.phase_at(time);
  const models::BodySystem& system = orbits.system();
  const std::size_t first = run.rows.size();
  run.rows.resize(first + bodies * run.width, std::numeric_limits<double>::quiet_NaN());
  for (std::size_t body = 0; body < system.bodies().size(); ++body) {
    double* next = &run.rows[first + orbits.rows()[body] * run.width];
    *next++ = system.bodies()[body].mass;
    next = std::ranges::copy(system.position(body, time, phase), next).out;
    next = std::ranges::copy(system.velocity(body, time, phase), next).out;
    if (!with_elements) continue;
    const formats::Elements e = orbits.elements(body, phase);
    std::ranges::copy(std::array{e.axis, e.eccentricity, e.inclination, e.node, e.argument, e.mean_anomaly},
                      next);
  }
  orbits.check_energy(phase);
}

}  // namespace

OrbitRun run_orbits(const formats::BodySet& set, const models::Orbits::Settings& settings,
                    std::span<const double> times, bool with_elements, const Pause& pause) {
  OrbitRun run;
  run.width = 1 + 6 + (with_elements ? 6 : 0);
  run.rows.reserve(times.size() * set.bodies.size() * run.width);
  models::Orbits orbits(set, settings);
  for (auto time = times.begin();; orbits.step()) {
    for (; time != times.end() && std::abs(*time) <= std::abs(orbits.time()); ++time) {
      add_bodies(run, orbits, set.bodies.size(), *time, with_elements);
      pause();
    }
    std::ranges::copy(orbits.settle(), std::back_inserter(run.events));
    pause();
    if (time == times.end()) break;
  }
  run.statistics = orbits.statistics();
  run.energy_error = orbits.energy_error;
  return run;
}

VibrationRun run_vibration(const models::Structure& structure, const models::Excitation& excitation,
                           const models::Vibration::Settings& settings, std::span<const double> times,
                           const std::vector<models::Column>& columns, bool with_peaks, const Pause& pause) {
  VibrationRun run;
  run.rows.reserve(times.size() * columns.size());
  models::Vibration motion(structure, excitation, settings);
  std::optional<models::PeakFinder> peaks;
  if (with_peaks) peaks.emplace(structure, excitation, settings, columns);
  // A row between steps costs a factorisation, so steps end on the rows, unless they are to be longer.
  const bool stop_at_rows =
      (settings.end - settings.start) / static_cast<double>(times.size()) >= settings.step;
  for (auto time = times.begin(); time != times.end();) {
    motion.step(stop_at_rows ? *std::upper_bound(time, times.end(), motion.time()) : settings.end);
    for (; time != times.end() && *time <= motion.time(); ++time) {
      motion.gather(columns, *time, run.rows);
      pause();
    }
    if (peaks) peaks->follow(motion);
    pause();
  }
  if (peaks) run.peaks = peaks->peaks();
  run.counts = motion.counts();
  return run;
}

}  // namespace obrechkoff::python
