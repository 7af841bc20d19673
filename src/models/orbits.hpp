#pragma once

#include <memory>
#include <obrechkoff/detail/saving/archive.hpp>
#include <obrechkoff/options.hpp>
#include <vector>

#include "models/events.hpp"

namespace obrechkoff {
template <class State>
class Integrator;
}

namespace obrechkoff::models {

/// Bodies in motion under gravity, from time 0. Failures throw Error.
class Orbits {
 public:
  struct Settings {
    double end = 0;
    double tolerance = 0;    ///< for each body, relative to the size of its motion
    Options<double> method;  ///< its tolerances are replaced
    EventOptions events{};
  };

  /// An event with its bodies by their rows in the set, and the mass of the heavier one after it.
  struct Logged {
    Event event;
    double mass;
  };

  Orbits(const formats::BodySet& set, Settings settings);
  Orbits(const Orbits&) = delete;
  Orbits& operator=(const Orbits&) = delete;
  ~Orbits();

  /// Ends at the first contact, if there is one. Call `settle` before each step.
  void step();
  /// Merges the bodies that touch, which ends the last step, and returns the events since the last call.
  std::vector<Logged> settle();

  double time() const { return time_; }
  /// At a time within the last step.
  Phase phase_at(double time);
  /// The bodies that remain.
  const BodySystem& system() const { return system_; }
  /// The row in the set of each of them, in rising order.
  const std::vector<std::size_t>& rows() const { return rows_; }
  /// Of a row of the system, about the set's central body or the one that it has merged into. Its own are 0.
  formats::Elements elements(std::size_t body, const Phase& phase) const;
  Statistics statistics() const;

  /// Takes a phase of the last step into `energy_error`, as `settle` does with that before a merger.
  void check_energy(const Phase& phase);
  /// The largest relative one so far, if any force acts. `transfer` leaves it to the caller.
  std::optional<double> energy_error;

  /// Saves the motion after `settle`, or restores it in an object that was built from the same arguments.
  void transfer(detail::Archive& archive);

 private:
  using Solver = Integrator<std::vector<double>>;

  void start_solver();
  Logged logged(Event event, const std::vector<formats::Body>& bodies) const;
  void merge(const std::vector<Event>& contacts, const Phase& phase, std::vector<Logged>& log);
  void transfer_survivors(detail::Archive& archive);

  Settings settings_;
  double gravitational_constant_;
  BodySystem system_;
  std::vector<std::size_t> rows_;
  std::size_t centre_;
  double time_ = 0;
  std::vector<Event> pending_;
  Statistics earlier_;  ///< before the last contact
  std::unique_ptr<Solver> solver_;
};

}  // namespace obrechkoff::models
