#include <fmt/core.h>

#include <cmath>
#include <numbers>
#include <obrechkoff/obrechkoff.hpp>
#include <sstream>

#include "cli/advice.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/output/orbit_figure.hpp"
#include "cli/schedule.hpp"
#include "models/body_system.hpp"
#include "models/encounters.hpp"
#include "models/nbody.hpp"

namespace obrechkoff::cli {
namespace {

using Solver = Integrator<std::vector<double>>;

// The library measures errors by their root mean square, in which quiet bodies would excuse a busy one.
double tolerance_for_each(double tolerance, std::size_t bodies) {
  constexpr double finest = 1e-15;  // Less would be lost in rounding.
  return std::max(tolerance / std::sqrt(static_cast<double>(bodies)), std::min(tolerance, finest));
}

Options<double> solver_options(const OrbitOptions& options, const models::BodySystem& system) {
  Options<double> result;
  result.method = options.collocation ? Method::collocation : Method::two_step;
  result.order = options.common.order;
  const int harmonics = options.harmonics.value_or(result.order == 0 ? 3 : std::min(3, result.order / 4));
  if (options.period && harmonics > 0) {
    result.frequency = 2 * std::numbers::pi / *options.period;
    result.harmonics = harmonics;
  }
  result.step = options.common.step.value_or(0);
  result.rtol = tolerance_for_each(options.common.tolerance.value_or(OrbitOptions::default_tolerance),
                                   system.bodies().size());
  result.component_atol = system.length_scales();
  for (double& atol : result.component_atol) atol *= result.rtol;
  result.on_warning = [&options](const std::string& text) {
    print_warning(with_own_advice(text, options.common));
  };
  return result;
}

class OrbitRun {
 public:
  explicit OrbitRun(const OrbitOptions& options)
      : options_(options),
        end_(options.common.until.value_or(0)),
        system_(formats::read_bodies(load_text(options.bodies, options.common)),
                options.gravitational_constant),
        console_(options.common, 0, end_, [this] { return fingerprint(); }),
        figure_(system_, end_),
        row_times_(0, end_, options.common.every.value_or(end_)),
        plot_times_(0, end_, end_ / figure_.parts()) {}

  void run() {
    console_.run([this] { integrate(); });
    summarise();
    if (plotting()) write_plot(options_.common.plot, figure_.panels());
  }

 private:
  bool plotting() const { return !options_.common.plot.empty(); }

  Fingerprint fingerprint() const {
    Fingerprint print("orbit", options_.common);
    std::vector<std::string> names;
    std::vector<double> numbers;
    for (const formats::Body& body : system_.bodies()) {
      names.push_back(body.name);
      numbers.push_back(body.mass);
      for (const auto& triple : {body.position, body.velocity})
        numbers.insert(numbers.end(), triple.begin(), triple.end());
    }
    print.add("the bodies", names, numbers);
    print.add("--G", options_.gravitational_constant);
    print.add("--method", options_.collocation);
    print.add("--period or --harmonics", options_.period, options_.harmonics);
    return print;
  }

  void transfer(Archive& archive, Solver& solver) {
    std::ostringstream out;
    if (!archive.reading()) solver.save(out);
    std::string saved = std::move(out).str();
    archive(saved, row_times_, energy_error_);
    if (plotting()) archive(plot_times_, figure_);
    if (!archive.reading()) return;
    std::istringstream in(std::move(saved));
    solver.load(in);
    archive.expect(std::min(end_, 0.0) <= solver.time() && solver.time() <= std::max(end_, 0.0));
  }

  void begin(Solver& solver) {
    for (const char* title : {"t", "name", "x", "y", "z", "vx", "vy", "vz"}) console_.rows().add(title);
    console_.rows().end_row();
    write_rows(system_.start());
    if (plotting()) add_to_plot(system_.start());
    if (end_ != 0) solver.set_stop_time(end_);
  }

  void integrate() {
    Solver solver(models::NBody<>(system_.gm()), 0.0, system_.start().position, system_.start().velocity,
                  solver_options(options_, system_));
    const RunState state = [&](Archive& archive) { transfer(archive, solver); };
    if (!console_.resume(state)) begin(solver);
    while (!row_times_.done()) {
      step(solver);
      console_.reached(solver.time());
      while (row_times_.is_due_by(solver.time())) {
        write_rows(phase_at(solver, row_times_.time()));
        console_.reached(solver.time());
      }
      while (plotting() && plot_times_.is_due_by(solver.time()))
        add_to_plot(phase_at(solver, plot_times_.time()));
      if (!row_times_.done()) console_.settle(solver.time(), state, false);
    }
    console_.settle(end_, state, true);
    statistics_ = solver.statistics();
  }

  void step(Solver& solver) const {
    if (!options_.common.step) {
      solver.set_max_step(models::longest_safe_step(solver.position(), solver.velocity(), system_.gm().size(),
                                                    end_ < 0 ? -1 : 1));
    }
    try {
      solver.step(end_);
    } catch (const Error& error) {
      const std::string pair = system_.closest_pair(solver.position());
      if (error.flag() == OBR_ILL_INPUT || pair.empty()) throw;
      throw Error(error.flag(), fmt::format("{}\n  At t = {}, {}.", error.what(), solver.time(), pair));
    }
  }

  static models::Phase phase_at(Solver& solver, double time) {
    if (time == solver.time()) return {solver.position(), solver.velocity()};
    return {solver.position_at(time), solver.velocity_at(time)};
  }

  void write_rows(const models::Phase& phase) {
    const double time = row_times_.time();
    CsvWriter& rows = console_.rows();
    for (std::size_t body = 0; body < system_.bodies().size(); ++body) {
      rows.add(time);
      rows.add(system_.bodies()[body].name);
      for (const double x : system_.position(body, time, phase)) rows.add(x);
      for (const double v : system_.velocity(body, time, phase)) rows.add(v);
      rows.end_row();
    }
    energy_error_ = std::max(energy_error_, system_.energy_error(phase));
    row_times_.advance();
  }

  void add_to_plot(const models::Phase& phase) {
    figure_.add(plot_times_.time(), phase);
    plot_times_.advance();
  }

  void summarise() const {
    const std::size_t particles = system_.bodies().size() - system_.gm().size();
    console_.report("bodies", particles == 0
                                  ? fmt::format("{}", system_.gm().size())
                                  : fmt::format("{} with mass, {} without", system_.gm().size(), particles));
    console_.report("steps", fmt::format("{}, and {} rejected", statistics_.steps,
                                         statistics_.error_test_failures + statistics_.convergence_failures));
    console_.report("force calls", fmt::format("{} plain, {} for derivatives", statistics_.rhs_evaluations,
                                               statistics_.derivative_evaluations));
    console_.report_wall_time();
    if (!energy_error_) return;
    const char* whose = particles == 0             ? ""
                        : system_.gm().size() == 1 ? " (the worst test particle)"
                                                   : " (the bodies with mass)";
    console_.report("energy error", fmt::format("{:.2e}{}", *energy_error_, whose));
    if (*energy_error_ > 1e-4) {
      print_warning(fmt::format("the relative energy error is {:.2g}, so do not trust these orbits; {}",
                                *energy_error_,
                                options_.common.step ? "shorten --step, or leave it out" : "lower --tol"));
    }
  }

  const OrbitOptions& options_;
  double end_;
  models::BodySystem system_;
  Console console_;
  OrbitFigure figure_;
  Schedule row_times_;
  Schedule plot_times_;
  std::optional<double> energy_error_;
  Statistics statistics_;
};

}  // namespace

void run_orbit(const OrbitOptions& options) { OrbitRun(options).run(); }

}  // namespace obrechkoff::cli
