#include "models/orbits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <obrechkoff/obrechkoff.hpp>
#include <sstream>

#include "models/encounters.hpp"
#include "models/nbody.hpp"

namespace obrechkoff::models {
namespace {

using formats::Body;

constexpr std::array counters{&Statistics::steps,
                              &Statistics::collocation_steps,
                              &Statistics::rhs_evaluations,
                              &Statistics::derivative_evaluations,
                              &Statistics::root_evaluations,
                              &Statistics::nonlinear_iterations,
                              &Statistics::convergence_failures,
                              &Statistics::error_test_failures};

// The library measures errors by their root mean square, in which quiet bodies would excuse a busy one.
double tolerance_for_each(double tolerance, std::size_t bodies) {
  constexpr double finest = 1e-15;  // Less would be lost in rounding.
  return std::max(tolerance / std::sqrt(static_cast<double>(bodies)), std::min(tolerance, finest));
}

bool is_between(double time, double a, double b) { return std::min(a, b) <= time && time <= std::max(a, b); }

bool is_contact(const Event& event) { return event.kind == Event::Kind::contact; }

/// Keeps mass, momentum, the centre of mass and volume. A test particle has none of them.
void absorb(Body& body, const Body& other) {
  if (other.mass == 0) return;
  body.mass += other.mass;
  const double share = other.mass / body.mass;
  for (std::size_t k = 0; k < 3; ++k) {
    body.position[k] += share * (other.position[k] - body.position[k]);
    body.velocity[k] += share * (other.velocity[k] - body.velocity[k]);
  }
  body.radius = std::cbrt(std::pow(body.radius, 3) + std::pow(other.radius, 3));
}

}  // namespace

Orbits::Orbits(const formats::BodySet& set, Settings settings)
    : settings_(std::move(settings)),
      gravitational_constant_(set.gravitational_constant),
      system_(set.bodies, set.gravitational_constant),
      rows_(set.bodies.size()),
      centre_(set.centre),
      pending_(events_at_start(system_, settings_.events)) {
  std::iota(rows_.begin(), rows_.end(), 0);
  start_solver();
}

Orbits::~Orbits() = default;

void Orbits::start_solver() {
  Options<double> options = settings_.method;
  options.rtol = tolerance_for_each(settings_.tolerance, system_.bodies().size());
  options.component_atol = system_.length_scales();
  for (double& atol : options.component_atol) atol *= options.rtol;
  solver_ = std::make_unique<Solver>(NBody<>(system_.gm()), system_.epoch(), system_.start().position,
                                     system_.start().velocity, options);
  if (settings_.end != system_.epoch()) solver_->set_stop_time(settings_.end);
}

void Orbits::step() {
  const double from = time_;
  const Phase first = settings_.events.any() ? phase_at(from) : Phase{};
  if (settings_.method.step == 0) {
    solver_->set_max_step(longest_safe_step(solver_->position(), solver_->velocity(), system_.gm().size(),
                                            settings_.end < 0 ? -1 : 1));
  }
  try {
    solver_->step(settings_.end);
  } catch (const Error& error) {
    const std::string pair = system_.closest_pair(solver_->position());
    if (error.flag() == OBR_ILL_INPUT || pair.empty()) throw;
    throw Error(error.flag(), fmt::format("{}\n  At t = {}, {}.", error.what(), solver_->time(), pair));
  }
  time_ = solver_->time();
  if (!settings_.events.any()) return;
  pending_ = events_in_step(system_, settings_.events, from, first, time_, phase_at(time_),
                            [this](double t) { return phase_at(t); });
  if (std::any_of(pending_.begin(), pending_.end(), is_contact)) time_ = pending_.back().time;
}

std::vector<Orbits::Logged> Orbits::settle() {
  std::vector<Logged> log;
  std::vector<Event> events = std::exchange(pending_, {});
  const auto contacts = std::stable_partition(events.begin(), events.end(), std::not_fn(is_contact));
  for (auto event = events.begin(); event != contacts; ++event)
    log.push_back(logged(*event, system_.bodies()));
  events.erase(events.begin(), contacts);
  if (events.empty()) return log;
  Phase phase = phase_at(time_);
  check_energy(phase);
  // A body that has grown may touch another.
  for (; !events.empty(); phase = system_.start()) {
    merge(events, phase, log);
    events = events_at_start(system_, {.collisions = true});
  }
  earlier_ = statistics();
  start_solver();
  return log;
}

Orbits::Logged Orbits::logged(Event event, const std::vector<Body>& bodies) const {
  const double mass = bodies[event.other].mass;
  event.body = rows_[event.body];
  event.other = rows_[event.other];
  return {event, mass};
}

void Orbits::merge(const std::vector<Event>& contacts, const Phase& phase, std::vector<Logged>& log) {
  std::vector<Body> bodies = system_.bodies();
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    bodies[i].position = system_.position(i, time_, phase);
    bodies[i].velocity = system_.velocity(i, time_, phase);
  }
  std::vector<bool> gone(bodies.size());
  for (const Event& contact : contacts) {
    if (gone[contact.body] || gone[contact.other]) continue;
    gone[contact.body] = true;
    absorb(bodies[contact.other], bodies[contact.body]);
    if (centre_ == contact.body) centre_ = contact.other;
    log.push_back(logged(contact, bodies));
  }
  std::vector<Body> survivors;
  std::vector<std::size_t> rows;
  centre_ -= std::count(gone.begin(), gone.begin() + static_cast<std::ptrdiff_t>(centre_), true);
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    if (gone[i]) continue;
    survivors.push_back(std::move(bodies[i]));
    rows.push_back(rows_[i]);
  }
  system_ = BodySystem(std::move(survivors), gravitational_constant_, time_);
  rows_ = std::move(rows);
}

Phase Orbits::phase_at(double time) {
  if (time == solver_->time()) return {solver_->position(), solver_->velocity()};
  return {solver_->position_at(time), solver_->velocity_at(time)};
}

formats::Elements Orbits::elements(std::size_t body, const Phase& phase) const {
  if (body == centre_) return {};
  const double mass = system_.bodies()[centre_].mass + system_.bodies()[body].mass;
  return formats::elements_of(phase.relative(system_.slot(body), system_.slot(centre_)),
                              gravitational_constant_ * mass);
}

Statistics Orbits::statistics() const {
  Statistics sum = solver_->statistics();
  for (const auto counter : counters) sum.*counter += earlier_.*counter;
  return sum;
}

void Orbits::check_energy(const Phase& phase) {
  energy_error = std::max(energy_error, system_.energy_error(phase));
}

void Orbits::transfer_survivors(detail::Archive& archive) {
  const std::size_t count = rows_.size();
  double epoch = system_.epoch();
  archive(rows_, centre_, epoch);
  archive.expect(centre_ < rows_.size() && rows_.back() < count && is_between(epoch, 0, settings_.end) &&
                 std::adjacent_find(rows_.begin(), rows_.end(), std::greater_equal()) == rows_.end());
  for (const auto counter : counters) archive(earlier_.*counter);
  std::vector<Body> bodies;
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    Body& body = bodies.emplace_back(system_.bodies()[archive.reading() ? rows_[i] : i]);
    archive(body.mass, body.radius, body.position, body.velocity);
    archive.expect(body.mass >= 0 && body.radius >= 0);
  }
  if (!archive.reading()) return;
  system_ = BodySystem(std::move(bodies), gravitational_constant_, epoch);
  start_solver();
}

void Orbits::transfer(detail::Archive& archive) {
  if (settings_.events.collisions) transfer_survivors(archive);
  std::ostringstream out;
  if (!archive.reading()) solver_->save(out);
  std::string saved = std::move(out).str();
  archive(saved);
  if (!archive.reading()) return;
  std::istringstream in(std::move(saved));
  solver_->load(in);
  time_ = solver_->time();
  pending_.clear();
  archive.expect(is_between(time_, system_.epoch(), settings_.end));
}

}  // namespace obrechkoff::models
