// A pendulum let go from the horizontal is back there after each period, 4 K(1/2) = 7.416...

#include <cstdio>
#include <obrechkoff/obrechkoff.hpp>

int main() {
  auto pendulum = [](auto /*t*/, auto y, auto ypp) { ypp[0] = -sin(y[0]); };
  obrechkoff::Integrator solver(pendulum, 0.0, std::array{asin(1.0)}, std::array{0.0},
                                {.method = obrechkoff::Method::collocation, .rtol = 1e-13, .atol = 1e-13});
  solver.evolve(100 * 7.4162987092054876);
  std::printf("angle %.10f, speed %.1e\n", solver.position()[0], solver.velocity()[0]);
  return abs(solver.velocity()[0]) < 1e-8 ? 0 : 1;
}
