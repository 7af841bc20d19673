// A ring of nonlinear oscillators, u_i'' = -100 u_i + (u_{i-1} - 2 u_i + u_{i+1}) - u_i^3, through the C++
// API. Both methods run on the same function, and must agree.
//
// Usage: lattice_cpp [size]

#include <cstdio>
#include <obrechkoff/obrechkoff.hpp>

#include "size_argument.h"

int main(int argc, char** argv) {
  const int size = size_argument(argc, argv, 1, 10'000, 3, 100'000'000);
  // `packed` and `each` let the library run the loop in SIMD and on threads.
  const auto lattice = obrechkoff::packed([size](auto, auto u, auto upp) {
    const auto site = [&](auto left, auto i, auto right) {
      upp[i] = u[left] + u[right] - (102 + u[i] * u[i]) * u[i];
    };
    site(size - 1, 0, 1);
    obrechkoff::each(u, 1, size - 1, [&](auto i) { site(i - 1, i, i + 1); });
    site(size - 2, size - 1, 0);
  });
  std::vector<double> start(size);
  for (int i = 0; i < size; ++i) start[i] = 0.5 * std::sin(0.37 * i) + 0.3 * std::cos(1.3 * i);

  const auto integrate = [&](obrechkoff::Method method, const char* name) {
    obrechkoff::Integrator solver(lattice, 0.0, start, std::vector<double>(size),
                                  {.method = method, .frequency = 10.05, .rtol = 1e-10, .atol = 1e-10});
    solver.evolve(20.0);
    std::printf("%-12s u_0(20) = %.10f after %ld steps\n", name, solver.position()[0],
                static_cast<long>(solver.statistics().steps));
    return solver.position();
  };
  const std::vector<double> first = integrate(obrechkoff::Method::two_step, "two-step:");
  const std::vector<double> second = integrate(obrechkoff::Method::collocation, "collocation:");
  double difference = 0;
  for (int i = 0; i < size; ++i) difference = std::max(difference, std::abs(first[i] - second[i]));
  std::printf("largest difference %.1e\n", difference);
  return difference < 1e-7 ? 0 : 1;
}
