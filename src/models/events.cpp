#include "models/events.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <obrechkoff/detail/driver/roots.hpp>

namespace obrechkoff::models {
namespace {

using formats::dot, formats::norm, formats::RelativeState;
using Kind = Event::Kind;

/// A phase, and for escapes the motion of its centre of mass as seen from slot 0.
class Scene {
 public:
  Scene(const BodySystem& system, const EventOptions& options, const Phase& phase)
      : system_(system), phase_(phase) {
    if (!options.escape) return;
    const std::vector<double>& gm = system.gm();
    const double total = std::accumulate(gm.begin(), gm.end(), 0.0);
    for (std::size_t slot = 0; slot < gm.size(); ++slot)
      add(centre_, phase.relative(slot, 0), gm[slot] / total);
  }

  RelativeState state_of(const Event& event) const {
    if (event.kind != Kind::escape)
      return phase_.relative(system_.slot(event.body), system_.slot(event.other));
    RelativeState state = phase_.relative(system_.slot(event.body), 0);
    add(state, centre_, -1);
    return state;
  }

  Event measured(Event event, double time) const {
    const RelativeState state = state_of(event);
    return {event.kind, time, event.body, event.other, norm(state.position), norm(state.velocity)};
  }

 private:
  static void add(RelativeState& sum, const RelativeState& state, double weight) {
    for (std::size_t k = 0; k < 3; ++k) {
      sum.position[k] += weight * state.position[k];
      sum.velocity[k] += weight * state.velocity[k];
    }
  }

  const BodySystem& system_;
  const Phase& phase_;
  RelativeState centre_;
};

/// Bounds on a distance.
struct Reach {
  double least = 0;
  double most = std::numeric_limits<double>::infinity();
};

/// If the bodies were twice as fast within the step as at its ends.
Reach reach_between(const RelativeState& first, const RelativeState& last, double duration) {
  const double middle = (norm(first.position) + norm(last.position)) / 2;
  const double travel = duration * std::max(norm(first.velocity), norm(last.velocity));
  return {middle - travel, middle + travel};
}

/// Visits each event that is asked for and within the reach of its bodies, with the distance that sets it off
/// in place of its own.
template <class ReachOf, class Visit>
void each_possible(const BodySystem& system, const EventOptions& options, const ReachOf& reach_of,
                   const Visit& visit) {
  const std::vector<formats::Body>& bodies = system.bodies();
  for (std::size_t other = 0; other < bodies.size(); ++other) {
    if (options.escape) {
      const Event escape{Kind::escape, 0, other, other, *options.escape};
      const Reach reach = reach_of(escape);
      if (reach.least <= escape.distance && escape.distance <= reach.most) visit(escape);
    }
    if (bodies[other].mass == 0 || !(options.collisions || options.approach)) continue;
    for (std::size_t body = 0; body < bodies.size(); ++body) {
      if (std::pair(bodies[body].mass, other) >= std::pair(bodies[other].mass, body)) continue;
      const Event contact{Kind::contact, 0, body, other, bodies[body].radius + bodies[other].radius};
      const bool may_touch = options.collisions && contact.distance > 0;
      if (!may_touch && !options.approach) continue;
      const double least = reach_of(contact).least;
      if (may_touch && least <= contact.distance) visit(contact);
      if (options.approach && least <= *options.approach)
        visit(Event{Kind::approach, 0, body, other, *options.approach});
    }
  }
}

/// It rises through zero at the event.
double trigger(const Event& possible, const RelativeState& state, double direction) {
  constexpr double level = 1e-9;  // Of the speed. On a circle, noise must not pass for an approach.
  const auto& [r, v] = state;
  if (possible.kind == Kind::approach) return direction * dot(r, v) - level * norm(r) * norm(v);
  const double beyond = dot(r, r) - possible.distance * possible.distance;
  return possible.kind == Kind::escape ? beyond : -beyond;
}

}  // namespace

std::vector<Event> events_at_start(const BodySystem& system, const EventOptions& options) {
  const Scene scene(system, options, system.start());
  std::vector<Event> events;
  const auto anywhere = [](const Event&) { return Reach{}; };
  each_possible(system, {options.collisions, {}, options.escape}, anywhere, [&](const Event& possible) {
    if (trigger(possible, scene.state_of(possible), 1) >= 0)
      events.push_back(scene.measured(possible, system.epoch()));
  });
  return events;
}

std::vector<Event> events_in_step(const BodySystem& system, const EventOptions& options, double from,
                                  const Phase& first, double to, const Phase& last,
                                  const std::function<Phase(double)>& phase_at) {
  const Scene start(system, options, first), end(system, options, last);
  const auto reach_of = [&](const Event& possible) {
    return reach_between(start.state_of(possible), end.state_of(possible), std::abs(to - from));
  };
  std::vector<Event> watched, events;
  each_possible(system, options, reach_of, [&](const Event& possible) { watched.push_back(possible); });
  if (watched.empty()) return events;

  detail::RootFinder<double> roots(watched.size(), [&](double time, bool, std::span<double> values) {
    const Phase phase = time == from ? first : phase_at(time);
    const Scene scene(system, options, phase);
    for (std::size_t i = 0; i < watched.size(); ++i)
      values[i] = trigger(watched[i], scene.state_of(watched[i]), to > from ? 1 : -1);
  });
  roots.set_directions(std::vector(watched.size(), 1));
  roots.start(from);
  for (bool touched = false; !touched;) {
    const std::optional<double> time = roots.next(to, to - from, to);
    if (!time) break;
    roots.report(*time);
    const Phase phase = phase_at(*time);
    const Scene scene(system, options, phase);
    for (std::size_t i = 0; i < watched.size(); ++i) {
      if (roots.found()[i] == 0) continue;
      const Event event = scene.measured(watched[i], *time);
      if (event.kind != Kind::approach || event.distance <= watched[i].distance) events.push_back(event);
      touched = touched || event.kind == Kind::contact;
    }
  }
  return events;
}

}  // namespace obrechkoff::models
