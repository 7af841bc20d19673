#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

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
  std::string bodies;
  double gravitational_constant = 1;
  bool collocation = false;
  std::optional<double> period;
  std::optional<int> harmonics;
};

struct VibrateOptions {
  static constexpr double default_tolerance = 1e-8;

  CommonOptions common;
  std::string stiffness;
  std::string mass;
  std::string damping;
  std::array<double, 2> rayleigh{};
  std::optional<double> spectral_radius;
  std::vector<std::size_t> dofs;  ///< from 1; empty for all
  std::string ground_motion;
  double scale = 1;
  std::string direction;
  std::string load;
  std::string history;
  std::optional<double> interval;
  std::string initial_displacement;
  std::string initial_velocity;
};

}  // namespace obrechkoff::cli
