#include "experiments.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <obrechkoff/obrechkoff.hpp>
#include <type_traits>
#include <vector>

#include "extended.hpp"
#include "problems.hpp"

namespace paper {
namespace {

double distance(const Extended& a, const Extended& b) { return static_cast<double>(abs(a - b)); }

// Errors are measured in extended precision, at the time that the run reached.
template <template <class> class Equation, class Real>
Outcome integrate(const Experiment& experiment) {
  const Equation<Real> equation;
  const Equation<Extended> truth;
  const Real end = experiment.end_over_pi == 0 ? equation.end
                                               : experiment.end_over_pi * boost::math::constants::pi<Real>();
  constexpr bool every_step = std::is_same_v<Equation<Real>, ForcedOscillator<Real>>;
  std::vector<std::array<Real, 2>> path;

  const auto began = std::chrono::steady_clock::now();
  obrechkoff::Integrator solver(equation, Real(0), std::array{equation.start.y},
                                std::array{equation.start.yp},
                                {.method = experiment.method,
                                 .frequency = experiment.harmonics > 0 ? equation.frequency : Real(0),
                                 .harmonics = experiment.harmonics,
                                 .step = end / experiment.steps});
  for (int step = 1; every_step && step < experiment.steps; ++step) {
    solver.step(end);
    path.push_back({solver.time(), solver.position()[0]});
  }
  solver.evolve(end);
  Outcome outcome{.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count()};

  const State<Extended> last = truth.solution(solver.time());
  outcome.position = distance(solver.position()[0], last.y);
  outcome.velocity = distance(solver.velocity()[0], last.yp);
  if constexpr (requires { truth.series(0); }) {
    outcome.against_series = distance(solver.position()[0], truth.series(solver.time()));
  }
  if constexpr (every_step) {
    outcome.worst_step = outcome.position;
    // There are many steps, and long double is enough to judge a double.
    const Equation<std::conditional_t<std::is_same_v<Real, double>, long double, Real>> judge;
    for (const auto& [t, y] : path) {
      outcome.worst_step = std::max(outcome.worst_step, distance(y, judge.solution(t).y));
    }
  }
  return outcome;
}

template <template <class> class Equation>
Outcome integrate(const Experiment& experiment) {
  return experiment.precision == Precision::sixty_digits ? integrate<Equation, Extended>(experiment)
                                                         : integrate<Equation, double>(experiment);
}

}  // namespace

Outcome run(const Experiment& experiment) {
  if (experiment.problem == Problem::duffing) return integrate<Duffing>(experiment);
  if (experiment.problem == Problem::forced) return integrate<ForcedOscillator>(experiment);
  return integrate<Rational>(experiment);
}

}  // namespace paper
