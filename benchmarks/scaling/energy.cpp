#include "scaling/energy.hpp"

#include <cmath>

#include "markdown.hpp"
#include "ours/cpp_api.hpp"
#include "peers/python_peers.hpp"

namespace bench {
namespace {

// Positions and then velocities. Long doubles keep the rounding of the energy below the error that it is to
// show.
long double energy(const Solar& force, const std::vector<double>& state) {
  const auto difference = [&](std::size_t a, std::size_t b) {
    return static_cast<long double>(state[a]) - state[b];
  };
  long double sum = 0;
  for (std::size_t i = 0; i < force.gm.size(); ++i) {
    for (std::size_t k = 0; k < 3; ++k)
      sum += std::pow(state[Solar::size + 3 * i + k], 2.0L) * force.gm[i] / 2;
    for (std::size_t j = 0; j < i; ++j) {
      sum -= static_cast<long double>(force.gm[i]) * force.gm[j] /
             std::hypot(difference(3 * i, 3 * j), difference(3 * i + 1, 3 * j + 1),
                        difference(3 * i + 2, 3 * j + 2));
    }
  }
  return sum;
}

void centre(const Solar& force, std::vector<double>& values) {
  for (std::size_t k = 0; k < 3; ++k) {
    double moment = 0;
    double mass = 0;
    for (std::size_t i = 0; i < force.gm.size(); ++i) {
      moment += force.gm[i] * values[3 * i + k];
      mass += force.gm[i];
    }
    for (std::size_t i = 0; i < force.gm.size(); ++i) values[3 * i + k] -= moment / mass;
  }
}

struct Entrant {
  std::string name;
  std::function<Outcome(const Workload&)> run;
};

std::vector<Entrant> entrants(const Inputs& inputs) {
  const auto ours = [](obrechkoff::Method method, int harmonics, int order, double step) {
    return [=](const Workload& system) {
      return run_cpp_api(system, method, harmonics,
                         {.steps = std::lround(system.end / step), .order = order});
    };
  };
  std::vector<Entrant> all{
      {"cpp-two-step, 3 harmonics, 100-day steps", ours(obrechkoff::Method::two_step, 3, 0, 100)},
      {"cpp-collocation, order 16, 400-day steps", ours(obrechkoff::Method::collocation, 0, 16, 400)}};
  if (is_installed(inputs, PythonPeer::heyoka)) {
    all.push_back({"heyoka, tolerance 1e-18, high accuracy", [&inputs](const Workload& system) {
                     return run_heyoka(inputs, system, {.tolerance = 1e-18, .high_accuracy = true});
                   }});
  }
  return all;
}

// Copies that differ in the last digits of Jupiter's position round differently.
Workload barycentric_copy(int copy, double days) {
  Workload system = outer_solar_system(days);
  const Solar& force = std::get<Solar>(*system.force);
  system.y0[3] += 1e-9 * copy;
  centre(force, system.y0);
  centre(force, system.yp0);
  return system;
}

}  // namespace

void energy_growth(std::ostream& out, const Inputs& inputs) {
  constexpr int copies = 6;
  const double days = inputs.tiny ? 1e4 : 1e8;
  const std::vector<Entrant> all = entrants(inputs);
  std::vector<double> seconds(all.size(), std::numeric_limits<double>::infinity());
  std::vector<std::string> errors(all.size());
  for (int copy = 0; copy < copies; ++copy) {
    const Workload system = barycentric_copy(copy, days);
    const Solar& force = std::get<Solar>(*system.force);
    for (std::size_t k = 0; k < all.size(); ++k) {
      const Outcome end = timed([&] { return all[k].run(system); });
      seconds[k] = std::min(seconds[k], end.seconds);
      errors[k] += scientific(static_cast<double>(
                       energy(force, end.values) / energy(force, system.packed_start()) - 1)) +
                   ' ';
    }
  }
  std::vector<Row> rows{{"Solver", "s", "Six slightly different starts"}};
  for (std::size_t k = 0; k < all.size(); ++k) rows.push_back({all[k].name, rounded(seconds[k]), errors[k]});
  print_table(
      out, "Relative energy error of the barycentric outer solar system after " + scientific(days) + " days",
      rows);
}

}  // namespace bench
