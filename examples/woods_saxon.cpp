// Bound states and resonances of the Schroedinger equation y'' = (V(x) - E) y on [0, 15] in the Woods-Saxon
// potential, by shooting. The fitted omega^2 follows E - V from step to step; where that is negative, the
// method is exact for cosh and sinh instead of cos and sin.
#include <array>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <obrechkoff/obrechkoff.hpp>
#include <vector>

namespace {

constexpr double outer_end = 15, matching_point = 6;

template <class Number>
Number potential(const Number& x) {
  const Number t = exp((x - 7) / 0.6), inverse = 1 / (1 + t);
  return (t * inverse / 0.6 - 1) * inverse * 50;
}

struct Grid {
  int steps;         // Over [0, 15]. A multiple of 5, so that a step ends at the matching point.
  int multiplicity;  // How many times omega^2 is fitted: 0 is classical, 3 takes in x^2 cos(omega x).
};

struct Wave {
  double y, slope;
};

Wave shoot(double energy, Grid grid, double from, Wave start) {
  const auto equation = [energy](auto x, auto y, auto ypp) { ypp[0] = (potential(x) - energy) * y[0]; };
  const auto ignore = [](const auto& /*warning*/) {};  // Grids that are too coarse are tried on purpose.
  const double h = outer_end / grid.steps;
  obrechkoff::Integrator solver(equation, from, std::array{start.y}, std::array{start.slope},
                                {.step = h, .on_warning = ignore});
  for (long left = std::lround(std::abs(matching_point - from) / h); left > 0; --left) {
    solver.set_squared_frequencies(std::vector(grid.multiplicity, energy - potential(solver.time())));
    solver.step(matching_point);
  }
  return {solver.position()[0], solver.velocity()[0]};
}

// The sine of the angle between the solutions from both ends, in the (y, y') plane. A bound state vanishes at
// the outer end; a resonance, with its phase shift of pi/2, goes on as cos(kx).
double mismatch(double energy, Grid grid) {
  const double k = std::sqrt(std::abs(energy));
  const Wave far = energy < 0 ? Wave{0, -1} : Wave{cos(k * outer_end), -k * sin(k * outer_end)};
  const Wave inner = shoot(energy, grid, 0, {0, 1}), outer = shoot(energy, grid, outer_end, far);
  return (inner.y * outer.slope - inner.slope * outer.y) /
         (hypot(inner.y, inner.slope) * hypot(outer.y, outer.slope));
}

struct Level {
  const char* name;
  double published;
  double tolerance;
};

// The energy between the whole numbers on either side of the published one.
double find_energy(const Level& level, Grid grid) {
  std::uintmax_t most_shots = 50;
  const auto [low, high] = boost::math::tools::toms748_solve(
      [&](double energy) { return mismatch(energy, grid); }, floor(level.published), ceil(level.published),
      boost::math::tools::eps_tolerance<double>(46), most_shots);
  return (low + high) / 2;
}

// The coarsest grid that has an energy within the tolerance, as the next two do: a lucky grid does not count.
// The search starts at the stability limit, |omega| h = 3.
int fewest_steps(const Level& level, int multiplicity) {
  const double fastest = sqrt(fmax(level.published + 50, -level.published));
  for (int steps = 5 * static_cast<int>(ceil(fastest)), in_a_row = 0; steps < 1000; steps += 5) {
    const Grid grid{steps, multiplicity};
    const bool brackets = mismatch(level.published - level.tolerance, grid) *
                              mismatch(level.published + level.tolerance, grid) <
                          0;
    in_a_row = brackets ? in_a_row + 1 : 0;
    if (in_a_row == 3) return steps - 10;
  }
  return 0;
}

}  // namespace

int main() {
  // Bound states: Vanden Berghe and others, 1989. Resonances: the values usually quoted for an outer end
  // of 15.
  constexpr std::array<Level, 6> levels{{{"bound state 0", -49.457788728, 1e-9},
                                         {"bound state 10", -18.094688282, 1e-9},
                                         {"resonance", 53.588872, 1e-6},
                                         {"resonance", 163.215341, 1e-6},
                                         {"resonance", 341.495874, 1e-6},
                                         {"resonance", 989.701916, 1e-6}}};
  std::printf("%-54s  steps needed, with omega^2 fitted\n", "");
  std::printf("%-14s %14s %16s %7s  %9s %6s %12s\n", "", "published", "found", "within", "not at all", "once",
              "three times");
  bool all_found = true;
  for (const Level& level : levels) {
    const double energy = find_energy(level, {400, 3});
    std::printf("%-14s %14.11g %16.11f %7.0e  %10d %6d %12d\n", level.name, level.published, energy,
                level.tolerance, fewest_steps(level, 0), fewest_steps(level, 1), fewest_steps(level, 3));
    all_found = all_found && std::abs(energy - level.published) <= level.tolerance;
  }
  return all_found ? 0 : 1;
}
