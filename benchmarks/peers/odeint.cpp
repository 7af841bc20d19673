// Boost.odeint, with the force inlined and small states in std::array.
#include <boost/numeric/odeint/algebra/array_algebra.hpp>
#include <boost/numeric/odeint/stepper/bulirsch_stoer.hpp>
#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>

#include "peers/controlled_steps.hpp"
#include "solver.hpp"

namespace bench {
namespace {

namespace odeint = boost::numeric::odeint;

enum class Stepper { fehlberg, bulirsch_stoer };

template <class Force>
Outcome integrate(const Force& force, const Workload& workload, Stepper kind, Setting setting) {
  constexpr bool small = Force::size != 0;
  using State = std::conditional_t<small, std::array<double, 2 * Force::size>, std::vector<double>>;
  using Algebra = std::conditional_t<small, odeint::array_algebra, odeint::range_algebra>;
  using Fehlberg = odeint::runge_kutta_fehlberg78<State, double, State, double, Algebra>;

  State state{};
  if constexpr (!small) state.resize(2 * workload.size());
  std::ranges::copy(workload.packed_start(), state.begin());
  long calls = 0;
  const auto system = [&, n = workload.size()](const State& w, State& slope, double t) {
    ++calls;
    first_order(force, n, t, w.data(), slope.data());
  };

  const double rtol = setting.tolerance;
  const double atol = rtol * workload.atol_ratio;
  if (kind == Stepper::bulirsch_stoer) {
    odeint::bulirsch_stoer<State, double, State, double, Algebra> stepper(atol, rtol);
    take_controlled_steps(stepper, system, state, workload.end);
  } else if (setting.steps == 0) {
    using Controlled = odeint::controlled_runge_kutta<Fehlberg>;
    Controlled stepper(typename Controlled::error_checker_type{atol, rtol});
    take_controlled_steps(stepper, system, state, workload.end);
  } else {
    Fehlberg stepper;
    const double step = workload.end / static_cast<double>(setting.steps);
    for (long k = 0; k < setting.steps; ++k)
      stepper.do_step(system, state, static_cast<double>(k) * step, step);
  }
  return {{state.begin(), state.end()}, {calls}};
}

auto runner(const Workload& workload, Stepper kind) {
  return [&workload, kind](Setting setting) {
    return std::visit([&](const auto& force) { return integrate(force, workload, kind, setting); },
                      *workload.force);
  };
}

std::vector<Variant> fehlberg(const Workload& workload) {
  if (!workload.force) return {};
  return explicit_variants(workload, "", runner(workload, Stepper::fehlberg));
}

std::vector<Variant> bulirsch_stoer(const Workload& workload) {
  if (!workload.force) return {};
  return {{"", Control::tolerance, runner(workload, Stepper::bulirsch_stoer)}};
}

}  // namespace

std::vector<Solver> odeint_solvers() {
  return {{"odeint-rkf78", Family::other_peer, fehlberg},
          {"odeint-bulirsch-stoer", Family::other_peer, bulirsch_stoer}};
}

}  // namespace bench
