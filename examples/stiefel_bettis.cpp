// Stiefel and Bettis' orbit: z'' + z = 0.001 exp(it), a circle that resonant forcing slowly widens. Its
// solution, (1 - 0.0005 i t) exp(it), holds t cos t and t sin t. A frequency that is fitted twice is exact
// for those too.
#include <array>
#include <cmath>
#include <complex>
#include <cstdio>
#include <numbers>
#include <obrechkoff/obrechkoff.hpp>
#include <vector>

namespace {

constexpr int turns = 20;

double error_after_all_turns(int steps_a_turn, const std::vector<double>& squared_frequencies) {
  const auto force = [](auto t, auto z, auto zpp) {
    zpp[0] = 0.001 * cos(t) - z[0];
    zpp[1] = 0.001 * sin(t) - z[1];
  };
  const double turn = 2 * std::numbers::pi, end = turns * turn;
  obrechkoff::Integrator solver(force, 0.0, std::array{1.0, 0.0}, std::array{0.0, 0.9995},
                                {.step = turn / steps_a_turn, .squared_frequencies = squared_frequencies});
  solver.evolve(end);
  const std::complex z(solver.position()[0], solver.position()[1]);
  return std::abs(z - std::complex(1.0, -0.0005 * end) * std::polar(1.0, end));
}

}  // namespace

int main() {
  std::printf("Error after %d turns\nsteps a turn  classical  fitted once  fitted twice\n", turns);
  bool exact = true;
  for (const int steps : {4, 6, 8, 12}) {
    const double twice = error_after_all_turns(steps, {1, 1});
    std::printf("%12d %10.1e %12.1e %13.1e\n", steps, error_after_all_turns(steps, {}),
                error_after_all_turns(steps, {1}), twice);
    exact = exact && twice < 1e-13;
  }
  return exact ? 0 : 1;
}
