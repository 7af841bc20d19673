// Integrator, its options, statistics and errors, on y'' = -4 y.

#define OBRECHKOFF_EXTERN_ENGINE

#include <cstdint>
#include <initializer_list>
#include <numbers>
#include <obrechkoff/obrechkoff.hpp>
#include <obrechkoff/options.hpp>
#include <span>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "cpp_support.hpp"

using obrechkoff::Method;
using obrechkoff::Status;

namespace {

using State = std::vector<double>;
using Solver = obrechkoff::Integrator<State>;
using Options = obrechkoff::Options<double>;
using In = std::span<const double>;
using Out = std::span<double>;

static_assert(std::is_same_v<Solver::Real, double>);
static_assert(std::is_move_constructible_v<Solver> && std::is_move_assignable_v<Solver>);
static_assert(std::is_base_of_v<std::runtime_error, obrechkoff::Error>);

struct Interrupt {};
bool interrupting = false;

Solver make(const Options& options) {
  const auto f = [](auto, auto y, auto ypp) {
    if (interrupting) throw Interrupt();
    ypp[0] = -4 * y[0];
  };
  return Solver(f, 0.0, State{1.0}, State{0.0}, options);
}

bool is_at(const Solver& solver, double t) {
  return near(solver.time(), t) && near(solver.position()[0], std::cos(2 * t)) &&
         near(solver.velocity()[0], -2 * std::sin(2 * t));
}

bool reaches(Solver& solver, double t) { return solver.evolve(t) == Status::success && is_at(solver, t); }

void defaults() {
  const Options options;
  CHECK(options.method == Method::two_step && options.rtol == 1e-9 && options.atol == 1e-12);
  CHECK(options.frequency == 0 && options.squared_frequencies.empty() && !options.auto_frequency);
  CHECK(options.step == 0 && options.initial_step == 0 && options.min_step == 0 && options.max_step == 0);
  CHECK(options.component_atol.empty() && options.velocity_atol == 0 && options.nonlinear_tolerance == 0);
  CHECK(options.max_steps == 0);
}

void every_option(Method method) {
  Solver solver = make({.method = method,
                        .frequency = 2,
                        .harmonics = 2,
                        .rtol = 1e-10,
                        .atol = 1e-10,
                        .step = 0,
                        .squared_frequencies = {},
                        .auto_frequency = false,
                        .component_atol = {1e-10},
                        .velocity_atol = 1e-10,
                        .nonlinear_tolerance = 1e-12,
                        .initial_step = 0.01,
                        .min_step = 0.001,
                        .max_step = 0.05,
                        .max_steps = 10,
                        .on_warning = [](const std::string&) {}});
  CHECK(solver.step(10.0) == Status::success && is_at(solver, 0.01));
  CHECK(flag_of([&] { solver.evolve(10.0); }) == OBR_TOO_MUCH_WORK);
  CHECK(solver.time() < 1 && is_at(solver, solver.time()));
  CHECK(solver.last_step() >= 0.001 && solver.last_step() < 0.0501);
  CHECK(near(solver.squared_frequency(), 4));
}

void life_cycle(Method method) {
  Solver first = make({.method = method});
  CHECK(reaches(first, 3));
  Solver solver = std::move(first);
  solver.set_tolerances(1e-11, 1e-11);
  CHECK(reaches(solver, 10));
  CHECK(solver.step(20.0) == Status::success);
  const double t = solver.time() - solver.last_step() / 3;
  CHECK(near(solver.position_at(t)[0], std::cos(2 * t)));
  CHECK(near(solver.velocity_at(t)[0], -2 * std::sin(2 * t)));
  CHECK(near(solver.acceleration_at(t)[0], -4 * std::cos(2 * t)));

  const obrechkoff::Statistics counts = solver.statistics();
  static_assert(sizeof counts.steps == sizeof(std::int64_t));
  CHECK(counts.steps > 0 && counts.collocation_steps <= counts.steps);
  CHECK(method != Method::collocation || counts.collocation_steps == counts.steps);
  CHECK(counts.rhs_evaluations + counts.derivative_evaluations >= counts.steps);
  CHECK(counts.root_evaluations == 0 && counts.nonlinear_iterations > 0);

  solver.reset(0.0, {1.0}, {0.0});
  CHECK(solver.statistics().steps == counts.steps);
  CHECK(reaches(solver, -3) && solver.last_step() < 0);
  solver.reinit(0.0, {1.0}, {0.0});
  CHECK(solver.statistics().steps == 0);
  CHECK(solver.statistics().convergence_failures == 0 && solver.statistics().error_test_failures == 0);
  CHECK(reaches(solver, 3));
}

void events(Method method) {
  constexpr double pi = std::numbers::pi;
  Solver solver = make({.method = method});
  solver.set_stop_time(0.5);
  CHECK(solver.evolve(10.0) == Status::stop_time && is_at(solver, 0.5));
  solver.set_stop_time(0.6);
  solver.clear_stop_time();

  const auto g = [](double, In y, In yp, Out gout) {
    gout[0] = y[0];
    gout[1] = yp[0];
  };
  solver.set_roots(2, g);
  CHECK(solver.evolve(10.0) == Status::root && is_at(solver, pi / 4));
  CHECK(solver.roots_found() == std::vector{-1, 0});

  // The velocity rises through zero at pi / 2, which is the wrong direction.
  solver.set_roots(2, g, {1, -1});
  CHECK(solver.evolve(10.0) == Status::root && is_at(solver, 3 * pi / 4));
  CHECK(solver.roots_found() == std::vector{1, 0});
  CHECK(solver.statistics().root_evaluations > 0);
}

// Unfitted, a step of 1.4 misses the answer by far more than the margin.
void fitting(Method method) {
  for (const Options& options : {Options{.method = method, .frequency = 2, .step = 1.4},
                                 Options{.method = method, .step = 1.4, .squared_frequencies = {4}}}) {
    Solver solver = make(options);
    CHECK(reaches(solver, 140) && near(solver.last_step(), 1.4));
  }

  Solver solver = make({.method = method, .auto_frequency = true});
  CHECK(reaches(solver, 30) && near(solver.squared_frequency(), 4, 0.4));
  solver.set_step(0.125);
  solver.set_frequency(3.0);
  CHECK(reaches(solver, 50) && near(solver.last_step(), 0.125) && near(solver.squared_frequency(), 9));
  solver.set_frequency(1.0, 2);
  CHECK(reaches(solver, 51) && near(solver.squared_frequency(), 1));
  solver.set_squared_frequencies({-1.0, 4.0});
  CHECK(reaches(solver, 52) && near(solver.squared_frequency(), -1));
}

void errors(Method method) {
  CHECK(flag_of([&] { make({.method = method, .rtol = -1}); }) == OBR_ILL_INPUT);
  CHECK(flag_of([&] { make({.method = method, .component_atol = {1, 1}}); }) == OBR_ILL_INPUT);
  Solver solver = make({.method = method});
  CHECK(flag_of([&] { solver.set_tolerances(0.0, 0.0); }) == OBR_ILL_INPUT);
  CHECK(reaches(solver, 1));
  CHECK(flag_of([&] { solver.position_at(1000.0); }) == OBR_BAD_T);

  interrupting = true;
  try {
    solver.evolve(30.0);
  } catch (const Interrupt&) {
    interrupting = false;
  }
  CHECK(!std::exchange(interrupting, false));
  CHECK(is_at(solver, solver.time()) && reaches(solver, 30));
}

void warnings() {
  std::string warning;
  Solver solver = make({.step = 1.4, .on_warning = [&](const std::string& text) { warning = text; }});
  solver.evolve(140.0);
  CHECK(!warning.empty() && solver.squared_frequency() == 0);
}

}  // namespace

void test_integrator() {
  const obrechkoff::Error error(OBR_BAD_K, "text");
  CHECK(error.flag() == OBR_BAD_K && std::string(error.what()) == "text");
  defaults();
  warnings();
  for (const Method method : {Method::two_step, Method::collocation}) {
    every_option(method);
    life_cycle(method);
    events(method);
    fitting(method);
    errors(method);
  }
}
