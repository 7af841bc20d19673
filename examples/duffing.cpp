// The forced Duffing equation, y'' = -y - y^3 + 0.002 cos 1.01t, through the C++ API.

#include <cstdio>
#include <numbers>
#include <obrechkoff/obrechkoff.hpp>

int main() {
  auto duffing = [](auto t, auto y, auto ypp) {
    ypp[0] = -y[0] - y[0] * y[0] * y[0] + 0.002 * cos(1.01 * t);
  };
  obrechkoff::Integrator solver(duffing, 0.0, std::array{0.200426728067}, std::array{0.0},
                                {.frequency = 1.01, .harmonics = 3, .rtol = 1e-12, .atol = 1e-12});
  solver.evolve(40.5 * std::numbers::pi / 1.01);
  const double y = solver.position()[0];
  const double v = solver.velocity()[0];

  // The true values are from a 60-digit run.
  const double error = std::hypot(y - 7.06448917546301173e-12, v + 0.20143455813131007);
  std::printf("y(%.4f) = %.3e, y' = %.12f, error %.1e after %ld steps\n", solver.time(), y, v, error,
              static_cast<long>(solver.statistics().steps));
  return error < 1e-10 ? 0 : 1;
}
