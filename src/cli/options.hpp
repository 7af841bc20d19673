#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "formats/matrix.hpp"
#include "formats/units.hpp"
#include "models/events.hpp"
#include "models/response.hpp"

namespace obrechkoff::cli {

// An empty path stands for an option that was not given.

struct CommonOptions {
  std::optional<double> until;
  std::optional<double> every;
  std::optional<double> step;
  std::optional<double> tolerance;
  int order = 0;
  std::string output;
  std::string plot;
  std::string encoding;
  std::string checkpoint;
  std::optional<double> checkpoint_every;
  std::string resume;
  bool quiet = false;
};

struct OrbitOptions {
  static constexpr double default_tolerance = 1e-13;

  CommonOptions common;
  std::vector<std::string> bodies;
  std::optional<double> gravitational_constant;
  std::optional<formats::UnitSystem> units;
  bool collocation = false;
  std::optional<double> period;
  std::optional<int> harmonics;
  bool elements = false;
  std::string plane;
  models::EventOptions events;
  std::string event_log;
};

/// Unknowns by their numbers from 1, or one by its label.
struct DofRange {
  std::size_t first = 0;
  std::size_t last = 0;
  std::optional<formats::Label> label{};
};

struct VibrateOptions {
  CommonOptions common;
  std::string stiffness;
  std::string mass;
  std::string damping;
  std::array<double, 2> rayleigh{};
  std::optional<double> damping_ratio;
  std::optional<double> spectral_radius;
  std::vector<DofRange> dofs;  ///< empty for all
  std::vector<models::Response> responses{models::Response::displacement};
  std::string peaks;
  std::vector<std::string> ground_motions;
  std::vector<double> scales;  ///< none, one for all ground motions, or one for each
  std::vector<std::string> directions;
  std::string load;
  std::string history;
  std::optional<double> interval;
  std::string initial_displacement;
  std::string initial_velocity;

  double scale_of(std::size_t ground_motion) const {
    return scales.empty() ? 1 : scales[scales.size() == 1 ? 0 : ground_motion];
  }
};

}  // namespace obrechkoff::cli
