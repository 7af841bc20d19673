// Fits the length of a pendulum to one observation, by Newton's method on the variation with respect to it.
#include <array>
#include <cmath>
#include <cstdio>
#include <numbers>
#include <obrechkoff/obrechkoff.hpp>
#include <tuple>
#include <utility>

int main() {
  const auto pendulum = [](auto, auto y, auto ypp, auto p) { ypp[0] = -9.81 / p[0] * sin(y[0]); };
  // Released at one radian, it passes the bottom after half a second.
  double length = 1;
  for (int iteration = 0; iteration < 5; ++iteration) {
    obrechkoff::Integrator solver(obrechkoff::with_variations(pendulum, 1, std::array{length}), 0.0,
                                  std::array{1.0, 0.0}, std::array{0.0, 0.0}, {.rtol = 1e-13});
    solver.evolve(0.5);
    const auto [angle, by_length] = solver.position();
    length -= angle / by_length;
  }
  // The quarter period is sqrt(length / g) K(sin 1/2), and K follows from the arithmetic-geometric mean.
  double a = 1, b = std::cos(0.5);
  for (int i = 0; i < 6; ++i) std::tie(a, b) = std::pair((a + b) / 2, std::sqrt(a * b));
  const double exact = 9.81 * std::pow(a / std::numbers::pi, 2);
  std::printf("length %.12f m, error %.1e\n", length, length - exact);
  return std::abs(length - exact) < 1e-11 ? 0 : 1;
}
