#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "cli/advice.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/errors.hpp"
#include "cli/output/event_log.hpp"
#include "cli/output/orbit_figure.hpp"
#include "cli/schedule.hpp"
#include "formats/fields.hpp"

namespace obrechkoff::cli {
namespace {

formats::BodySet read_bodies(const OrbitOptions& options) {
  formats::BodySet set = formats::load_bodies(options.bodies, read_options(options.common), options.units,
                                              options.gravitational_constant);
  if (options.elements && set.bodies[set.centre].mass == 0)
    throw InputError("--elements needs a body with mass");
  if (options.events.collisions &&
      std::ranges::none_of(set.bodies, [](const formats::Body& body) { return body.radius > 0; }))
    throw InputError("--collisions needs a column 'radius', with a size above 0 for some body");
  return set;
}

models::Orbits::Settings settings_for(const OrbitOptions& options) {
  Options<double> method;
  method.method = options.collocation ? Method::collocation : Method::two_step;
  method.order = options.common.order;
  const int harmonics = options.harmonics.value_or(method.order == 0 ? 3 : std::min(3, method.order / 4));
  if (options.period && harmonics > 0) {
    method.frequency = 2 * std::numbers::pi / *options.period;
    method.harmonics = harmonics;
  }
  method.step = options.common.step.value_or(0);
  method.on_warning = [&options](const std::string& text) {
    print_warning(with_own_advice(text, options.common));
  };
  return {options.common.until.value_or(0),
          options.common.tolerance.value_or(OrbitOptions::default_tolerance), method, options.events};
}

/// The last digits of a state that comes from elements depend on the machine and the release.
void add_as_given(const formats::Body& body, const std::optional<formats::Conic>& orbit,
                  std::vector<double>& numbers) {
  numbers.push_back(body.mass);
  if (orbit) {
    numbers.insert(numbers.end(),
                   {orbit->pericentre, orbit->eccentricity, orbit->inclination, orbit->node, orbit->argument,
                    orbit->mean_anomaly.value_or(0), orbit->mean_anomaly ? 0 : orbit->true_anomaly});
  } else {
    for (const auto& triple : {body.position, body.velocity})
      numbers.insert(numbers.end(), triple.begin(), triple.end());
  }
}

class OrbitRun {
 public:
  explicit OrbitRun(const OrbitOptions& options)
      : options_(options),
        end_(options.common.until.value_or(0)),
        set_(read_bodies(options)),
        figure_(set_, end_, options.plane),
        console_(options.common, 0, end_, [this] { return fingerprint(); }),
        row_times_(0, end_, options.common.every.value_or(end_)),
        plot_times_(0, end_, end_ / figure_.parts()) {
    if (!options.event_log.empty())
      log_.emplace(options.event_log, set_.bodies, !options.common.checkpoint.empty());
  }

  void run() {
    console_.run([this] { integrate(); });
    if (log_) log_->close();
    summarise();
    if (plotting()) write_plot(options_.common.plot, figure_.panels());
  }

 private:
  bool plotting() const { return !options_.common.plot.empty(); }

  Fingerprint fingerprint() const {
    Fingerprint print("orbit", options_.common);
    std::vector<std::string> names;
    std::vector<double> numbers, radii;
    for (std::size_t i = 0; i < set_.bodies.size(); ++i) {
      names.push_back(set_.bodies[i].name);
      radii.push_back(set_.bodies[i].radius);
      add_as_given(set_.bodies[i], set_.orbits[i], numbers);
    }
    print.add("the bodies", names, numbers);
    print.add("--G", set_.gravitational_constant);
    print.add("--method", options_.collocation);
    print.add("--period or --harmonics", options_.period, options_.harmonics);
    if (options_.elements) print.add("--elements", set_.centre);
    if (plotting() && figure_.plane() != "xy") print.add("--plane", figure_.plane());
    if (options_.events.collisions) print.add("--collisions or the radii", radii);
    if (!options_.event_log.empty())
      print.add("--events, --approach or --escape", options_.events.approach, options_.events.escape);
    return print;
  }

  void transfer(Archive& archive, models::Orbits& orbits) {
    archive(orbits, row_times_, orbits.energy_error);
    if (plotting()) archive(plot_times_, figure_);
    if (log_) archive(*log_);
  }

  void begin(models::Orbits& orbits) {
    for (const std::string_view title : formats::split_words(
             options_.elements ? "t name mass a e i Omega omega M" : "t name x y z vx vy vz", false))
      console_.rows().add(title);
    console_.rows().end_row();
    if (log_) log_->add_header();
    write_rows(orbits);
    if (plotting()) add_to_plot(orbits);
    settle(orbits);
  }

  void integrate() {
    models::Orbits orbits(set_, settings_for(options_));
    const RunState state = [&](Archive& archive) { transfer(archive, orbits); };
    if (!console_.resume(state)) begin(orbits);
    while (!row_times_.done()) {
      orbits.step();
      console_.reached(orbits.time());
      while (row_times_.is_due_by(orbits.time())) {
        write_rows(orbits);
        console_.reached(orbits.time());
      }
      while (plotting() && plot_times_.is_due_by(orbits.time())) add_to_plot(orbits);
      settle(orbits);
      if (log_) log_->flush();
      if (!row_times_.done()) console_.settle(orbits.time(), state, false);
    }
    console_.settle(end_, state, true);
    statistics_ = orbits.statistics();
    energy_error_ = orbits.energy_error;
    survivors_ = orbits.rows().size();
    surviving_masses_ = orbits.system().gm().size();
  }

  void settle(models::Orbits& orbits) {
    for (const models::Orbits::Logged& event : orbits.settle()) {
      if (log_) log_->add(event);
    }
  }

  void write_rows(models::Orbits& orbits) {
    constexpr double degrees = 180 / std::numbers::pi;
    const double time = row_times_.time();
    const models::Phase phase = orbits.phase_at(time);
    const models::BodySystem& system = orbits.system();
    CsvWriter& rows = console_.rows();
    for (std::size_t body = 0; body < system.bodies().size(); ++body) {
      rows.add(time);
      rows.add(system.bodies()[body].name);
      if (options_.elements) {
        const formats::Elements orbit = orbits.elements(body, phase);
        for (const double x : {system.bodies()[body].mass, orbit.axis, orbit.eccentricity}) rows.add(x);
        for (const double angle : {orbit.inclination, orbit.node, orbit.argument, orbit.mean_anomaly})
          rows.add(degrees * angle);
      } else {
        for (const double x : system.position(body, time, phase)) rows.add(x);
        for (const double v : system.velocity(body, time, phase)) rows.add(v);
      }
      rows.end_row();
    }
    orbits.check_energy(phase);
    row_times_.advance();
  }

  void add_to_plot(models::Orbits& orbits) {
    figure_.add(plot_times_.time(), orbits.phase_at(plot_times_.time()), orbits);
    plot_times_.advance();
  }

  void report_units() const {
    std::string names;
    for (const auto& [size, quantity] :
         {std::pair(set_.length, formats::Quantity::length), std::pair(set_.time, formats::Quantity::time),
          std::pair(set_.mass, formats::Quantity::mass)}) {
      if (const auto name = size ? formats::unit_name(*size, quantity) : std::nullopt) names += *name + ", ";
    }
    if (!names.empty())
      console_.report("units", fmt::format("{}and G = {}", names, set_.gravitational_constant));
  }

  void summarise() const {
    const std::size_t particles = std::ranges::count(set_.bodies, 0.0, &formats::Body::mass);
    const std::size_t masses = set_.bodies.size() - particles;
    console_.report("bodies", particles == 0 ? fmt::format("{}", masses)
                                             : fmt::format("{} with mass, {} without", masses, particles));
    report_units();
    if (options_.elements)
      console_.report("elements", fmt::format("about {}, in degrees", set_.bodies[set_.centre].name));
    if (options_.events.collisions) {
      console_.report("collisions",
                      fmt::format("{} of masses, and {} of test particles", masses - surviving_masses_,
                                  particles - (survivors_ - surviving_masses_)));
    }
    console_.report("steps", fmt::format("{}, and {} rejected", statistics_.steps,
                                         statistics_.error_test_failures + statistics_.convergence_failures));
    console_.report("force calls", fmt::format("{} plain, {} for derivatives", statistics_.rhs_evaluations,
                                               statistics_.derivative_evaluations));
    console_.report_wall_time();
    if (!energy_error_) return;
    const char* whose = particles == 0 ? ""
                        : masses == 1  ? " (the worst test particle)"
                                       : " (the bodies with mass)";
    console_.report("energy error", fmt::format("{:.2e}{}", *energy_error_, whose));
    if (*energy_error_ > models::alarming_energy_error) {
      print_warning(fmt::format("the relative energy error is {:.2g}, so do not trust these orbits; {}",
                                *energy_error_,
                                options_.common.step ? "shorten --step, or leave it out" : "lower --tol"));
    }
  }

  const OrbitOptions& options_;
  double end_;
  formats::BodySet set_;
  OrbitFigure figure_;
  Console console_;
  Schedule row_times_;
  Schedule plot_times_;
  std::optional<EventLog> log_;
  std::optional<double> energy_error_;
  Statistics statistics_;
  std::size_t survivors_ = 0;
  std::size_t surviving_masses_ = 0;
};

}  // namespace

void run_orbit(const OrbitOptions& options) { OrbitRun(options).run(); }

}  // namespace obrechkoff::cli
