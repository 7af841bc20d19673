#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "models/body_system.hpp"

namespace obrechkoff::models {

/// Pairs of test particles are never looked at.
struct EventOptions {
  bool collisions = false;
  std::optional<double> approach{};  ///< closest approaches within this distance
  std::optional<double> escape{};    ///< passages outward at this distance from the centre of mass

  bool any() const { return collisions || approach || escape; }
};

struct Event {
  enum class Kind { contact, approach, escape };

  Kind kind = Kind::contact;
  double time = 0;
  std::size_t body = 0;  ///< the lighter of a pair, by its row in the system
  std::size_t other = 0;
  double distance = 0;
  double speed = 0;
};

/// The contacts, and the bodies beyond the distance of escape, at the start of a system.
std::vector<Event> events_at_start(const BodySystem& system, const EventOptions& options);

/// The events of the step from `from` to `to` in order of time, up to the first contacts. `phase_at` gives
/// the motion anywhere within it.
std::vector<Event> events_in_step(const BodySystem& system, const EventOptions& options, double from,
                                  const Phase& first, double to, const Phase& last,
                                  const std::function<Phase(double)>& phase_at);

}  // namespace obrechkoff::models
