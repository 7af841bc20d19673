#include <obrechkoff/obrechkoff.hpp>
#include <obrechkoff/sundials.hpp>

#include "duffing.h"

namespace {

constexpr auto force = [](auto t, auto y, auto ypp) {
  ypp[0] = -y[0] - y[0] * y[0] * y[0] + 0.002 * cos(omega * t);
};

int init(ObrechkoffMem mem, N_Vector y, N_Vector yp) { return obrechkoff::attach(mem, force, 0.0, y, yp); }

}  // namespace

int main() {
  obrechkoff::Integrator solver(force, 0.0, std::array{start}, std::array{0.0},
                                {.frequency = omega, .harmonics = 3, .step = end / 500});
  solver.evolve(end);
  return is_right(solver.position()[0], solver.velocity()[0]) && c_api_is_right(init) ? 0 : 1;
}
