#include "models/body_system.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>
#include <utility>

#include "formats/input_error.hpp"

namespace obrechkoff::models {
namespace {

// Long doubles keep the rounding of the energy below the error that it is to show.
long double squared_distance(std::span<const double> triples, std::size_t a, std::size_t b) {
  long double sum = 0;
  for (std::size_t k = 0; k < 3; ++k) {
    const long double difference = static_cast<long double>(triples[3 * a + k]) - triples[3 * b + k];
    sum += difference * difference;
  }
  return sum;
}

BodySystem::Triple mean_by_mass(const std::vector<formats::Body>& bodies,
                                BodySystem::Triple formats::Body::*quantity) {
  long double total = 0;
  std::array<long double, 3> sum{};
  for (const formats::Body& body : bodies) {
    total += body.mass;
    for (std::size_t k = 0; k < 3; ++k) sum[k] += static_cast<long double>(body.mass) * (body.*quantity)[k];
  }
  if (total == 0) return {};
  return {static_cast<double>(sum[0] / total), static_cast<double>(sum[1] / total),
          static_cast<double>(sum[2] / total)};
}

// The centre of mass, unless a pair is so tight and so far from it that rounding would take its digits.
BodySystem::Triple origin_for(const std::vector<formats::Body>& bodies) {
  constexpr double remote = 1e5;  // In separations. Phobos is at 24 000.
  const auto distance = [](const BodySystem::Triple& a, const BodySystem::Triple& b) {
    return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
  };
  const BodySystem::Triple centre = mean_by_mass(bodies, &formats::Body::position);
  BodySystem::Triple chosen = centre;
  double worst = remote;
  for (const formats::Body& mass : bodies) {
    if (mass.mass == 0) continue;
    const double way = distance(mass.position, centre);
    for (const formats::Body& other : bodies) {
      const double apart = distance(mass.position, other.position);
      if (!(apart > 0 && way > worst * apart)) continue;
      worst = way / apart;
      chosen = mass.position;
    }
  }
  return chosen;
}

}  // namespace

BodySystem::BodySystem(std::vector<formats::Body> bodies, double gravitational_constant, double epoch)
    : bodies_(std::move(bodies)),
      epoch_(epoch),
      centre_(origin_for(bodies_)),
      drift_(mean_by_mass(bodies_, &formats::Body::velocity)),
      start_{std::vector<double>(3 * bodies_.size()), std::vector<double>(3 * bodies_.size())} {
  std::size_t next_particle =
      std::count_if(bodies_.begin(), bodies_.end(), [](const formats::Body& body) { return body.mass > 0; });
  for (const formats::Body& body : bodies_) {
    const std::size_t slot = slots_.emplace_back(body.mass > 0 ? gm_.size() : next_particle++);
    if (body.mass > 0 && !std::isfinite(gm_.emplace_back(gravitational_constant * body.mass))) {
      throw formats::InputError(fmt::format("G times the mass of {} overflows", formats::excerpt(body.name)));
    }
    for (std::size_t k = 0; k < 3; ++k) {
      start_.position[3 * slot + k] = body.position[k] - centre_[k];
      start_.velocity[3 * slot + k] = body.velocity[k] - drift_[k];
    }
  }
  start_energies_ = energies(start_);
}

BodySystem::Triple BodySystem::position(std::size_t body, double time, const Phase& phase) const {
  if (time == epoch_) return bodies_[body].position;  // to the last digit
  Triple result{};
  for (std::size_t k = 0; k < 3; ++k) {
    result[k] = phase.position[3 * slots_[body] + k] + (centre_[k] + (time - epoch_) * drift_[k]);
  }
  return result;
}

BodySystem::Triple BodySystem::velocity(std::size_t body, double time, const Phase& phase) const {
  if (time == epoch_) return bodies_[body].velocity;
  Triple result{};
  for (std::size_t k = 0; k < 3; ++k) result[k] = phase.velocity[3 * slots_[body] + k] + drift_[k];
  return result;
}

BodySystem::Neighbour BodySystem::nearest_mass(std::span<const double> position, std::size_t slot) const {
  Neighbour nearest{slot, std::numeric_limits<double>::infinity()};
  for (std::size_t other = 0; other < gm_.size(); ++other) {
    const auto distance = static_cast<double>(std::sqrt(squared_distance(position, slot, other)));
    if (other != slot && distance < nearest.distance) nearest = {other, distance};
  }
  return nearest;
}

std::vector<double> BodySystem::length_scales() const {
  std::vector<double> scales;
  for (std::size_t slot = 0; slot < bodies_.size(); ++slot) {
    const double distance = nearest_mass(start_.position, slot).distance;
    // A body that nothing pulls on is integrated exactly, whatever its scale.
    scales.insert(scales.end(), 3, std::isfinite(distance) ? distance : 1.0);
  }
  return scales;
}

std::vector<BodySystem::Energy> BodySystem::energies(const Phase& phase) const {
  std::vector<Energy> result;
  if (gm_.size() == 1) {
    for (std::size_t i = 1; i < bodies_.size(); ++i) {
      result.push_back({squared_distance(phase.velocity, i, 0) / 2,
                        -gm_[0] / std::sqrt(squared_distance(phase.position, i, 0))});
    }
  } else if (gm_.size() > 1) {
    Energy& total = result.emplace_back();
    for (std::size_t i = 0; i < gm_.size(); ++i) {
      const long double gm = gm_[i];
      for (std::size_t k = 3 * i; k < 3 * i + 3; ++k)
        total.kinetic += gm * phase.velocity[k] * phase.velocity[k] / 2;
      for (std::size_t j = 0; j < i; ++j) {
        total.potential -= gm * gm_[j] / std::sqrt(squared_distance(phase.position, i, j));
      }
    }
  }
  return result;
}

std::optional<double> BodySystem::energy_error(const Phase& phase) const {
  const std::vector<Energy> now = energies(phase);
  if (now.empty()) return std::nullopt;
  double worst = 0;
  for (std::size_t i = 0; i < now.size(); ++i) {
    const auto [kinetic, potential] = start_energies_[i];
    // A parabolic orbit has no energy to compare with.
    const long double scale = std::max(std::abs(kinetic + potential), -1e-3L * potential);
    const long double change = (now[i].kinetic - kinetic) + (now[i].potential - potential);
    worst = std::max(worst, static_cast<double>(std::abs(change) / scale));
  }
  return worst;
}

std::string BodySystem::closest_pair(std::span<const double> position) const {
  std::size_t first = 0;
  Neighbour second{0, std::numeric_limits<double>::infinity()};
  for (std::size_t slot = 0; slot < bodies_.size(); ++slot) {
    const Neighbour neighbour = nearest_mass(position, slot);
    if (neighbour.distance < second.distance) std::tie(first, second) = std::pair(slot, neighbour);
  }
  if (first == second.slot) return {};
  const auto name = [this](std::size_t slot) {
    return formats::excerpt(bodies_[std::find(slots_.begin(), slots_.end(), slot) - slots_.begin()].name);
  };
  return fmt::format("the closest bodies, {} and {}, are {:.3g} apart", name(first), name(second.slot),
                     second.distance);
}

}  // namespace obrechkoff::models
