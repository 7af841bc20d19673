#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "formats/bodies.hpp"

namespace obrechkoff::models {

/// Positions and velocities as NBody wants them: bodies with mass first.
struct Phase {
  std::vector<double> position;
  std::vector<double> velocity;

  /// Of the body in one slot, as seen from that in another.
  formats::RelativeState relative(std::size_t slot, std::size_t other) const {
    formats::RelativeState state;
    for (std::size_t k = 0; k < 3; ++k) {
      state.position[k] = position[3 * slot + k] - position[3 * other + k];
      state.velocity[k] = velocity[3 * slot + k] - velocity[3 * other + k];
    }
    return state;
  }
};

/// Orbits with a larger relative error in their energy are of no use.
inline constexpr double alarming_energy_error = 1e-4;

/// A table of bodies as a problem to integrate. It moves with the centre of mass, so that neither the
/// tolerance nor the rounding depends on where the table has its origin. A remote, tight pair becomes the
/// origin.
class BodySystem {
 public:
  using Triple = formats::Triple;

  /// The bodies are as they stand at `epoch`.
  BodySystem(std::vector<formats::Body> bodies, double gravitational_constant, double epoch = 0);

  const std::vector<formats::Body>& bodies() const { return bodies_; }
  /// G m of the bodies with mass.
  const std::vector<double>& gm() const { return gm_; }
  const Phase& start() const { return start_; }

  double epoch() const { return epoch_; }
  /// The place in a Phase of row `body` of the table.
  std::size_t slot(std::size_t body) const { return slots_[body]; }

  /// Of row `body` of the table, in the table's frame.
  Triple position(std::size_t body, double time, const Phase& phase) const;
  Triple velocity(std::size_t body, double time, const Phase& phase) const;

  /// The size of the motion in each coordinate: the body's distance from the nearest other mass at the start.
  std::vector<double> length_scales() const;
  /// The relative change in energy since the start, or nothing if no force acts. Test particles have no
  /// energy, unless they circle a lone mass: then each keeps its own, and the worst one counts.
  std::optional<double> energy_error(const Phase& phase) const;
  /// Names the two closest bodies, for a message.
  std::string closest_pair(std::span<const double> position) const;

 private:
  struct Energy {
    long double kinetic = 0;
    long double potential = 0;
  };
  struct Neighbour {
    std::size_t slot;
    double distance;
  };
  std::vector<Energy> energies(const Phase& phase) const;
  Neighbour nearest_mass(std::span<const double> position, std::size_t slot) const;

  std::vector<formats::Body> bodies_;
  double epoch_;
  std::vector<std::size_t> slots_;
  std::vector<double> gm_;
  Triple centre_{};
  Triple drift_{};
  Phase start_;
  std::vector<Energy> start_energies_;
};

}  // namespace obrechkoff::models
