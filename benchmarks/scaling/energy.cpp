#include "scaling/energy.hpp"

#include <cmath>

#include "markdown.hpp"
#include "ours/cpp_api.hpp"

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

// Copies that differ in the last digits of Jupiter's position round differently.
double typical_error(obrechkoff::Method method, int harmonics, double days) {
  constexpr int copies = 6;
  double squares = 0;
  for (int copy = 0; copy < copies; ++copy) {
    Workload system = outer_solar_system(days);
    const Solar& force = std::get<Solar>(*system.force);
    system.y0[3] += 1e-9 * copy;
    centre(force, system.y0);
    centre(force, system.yp0);
    const Outcome end = run_cpp_api(system, method, harmonics, {.steps = std::lround(days / 100)});
    squares += static_cast<double>(
        std::pow(energy(force, end.values) / energy(force, system.packed_start()) - 1, 2));
  }
  return std::sqrt(squares / copies);
}

}  // namespace

void energy_growth(std::ostream& out, bool tiny) {
  std::vector<Row> rows{{"Days", "cpp-two-step, 3 harmonics", "cpp-collocation"}};
  for (const double days : tiny ? std::vector{1e4} : std::vector{1e5, 1e6, 1e7, 1e8}) {
    rows.push_back({scientific(days), scientific(typical_error(obrechkoff::Method::two_step, 3, days)),
                    scientific(typical_error(obrechkoff::Method::collocation, 0, days))});
  }
  print_table(
      out, "Relative energy error of the barycentric outer solar system at 100-day steps (RMS of six copies)",
      rows);
}

}  // namespace bench
