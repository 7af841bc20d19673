// A square membrane that stiffens as it stretches, clamped at its edge. The force is written once; its sparse
// Jacobian, pattern and all, is found from it. Collocation steps over the frequencies of the grid.
//
// Usage: membrane [points a side]

#include <nvector/nvector_serial.h>

#include <numbers>
#include <obrechkoff/sundials.hpp>

#include "common.h"
#include "size_argument.h"

namespace {

// A link of slope s holds the energy s^2 / 2 + s^4 / 4.
struct Membrane {
  int side;
  double spacing = 1.0 / (side + 1);

  // visit(a, b) for the ends of each link; -1 is the edge.
  template <class Visit>
  void each_link(const Visit& visit) const {
    const auto point = [&](int i, int j) {
      return i < 0 || j < 0 || i == side || j == side ? -1 : i * side + j;
    };
    for (int i = 0; i < side; ++i) {
      for (int j = 0; j <= side; ++j) {
        visit(point(i, j - 1), point(i, j));
        visit(point(j - 1, i), point(j, i));
      }
    }
  }

  template <class Real>
  [[nodiscard]] Real slope(std::span<const Real> u, int a, int b) const {
    return ((b < 0 ? Real(0) : u[b]) - (a < 0 ? Real(0) : u[a])) * (1 / spacing);
  }

  // upp arrives as zeros.
  template <class Real>
  void operator()(const Real& /*t*/, std::span<const Real> u, std::span<Real> upp) const {
    each_link([&](int a, int b) {
      const Real s = slope(u, a, b);
      const Real pull = s * (1 + s * s) * (1 / spacing);
      if (a >= 0) upp[a] += pull;
      if (b >= 0) upp[b] -= pull;
    });
  }

  [[nodiscard]] double energy(N_Vector u, N_Vector up) const {
    const std::span<const double> heights(N_VGetArrayPointer(u), static_cast<std::size_t>(N_VGetLength(u)));
    double sum = N_VDotProd(up, up) / 2;
    each_link([&](int a, int b) {
      const double square = std::pow(slope(heights, a, b), 2);
      sum += square / 2 + square * square / 4;
    });
    return sum;
  }
};

}  // namespace

int main(int argc, char** argv) {
  const Membrane membrane{size_argument(argc, argv, 1, 100, 1, 10'000)};
  const int size = membrane.side * membrane.side;
  SUNContext context = new_context();
  N_Vector u = N_VNew_Serial(size, context);
  N_Vector up = N_VClone(u);
  N_VConst(0, up);
  const auto arch = [&](int i) { return std::sin(std::numbers::pi * (i + 1) * membrane.spacing); };
  for (int k = 0; k < size; ++k) NV_Ith_S(u, k) = 0.05 * arch(k / membrane.side) * arch(k % membrane.side);
  const double first_energy = membrane.energy(u, up);

  sunrealtype t = 0;
  ObrechkoffMem mem = ObrechkoffCreate(OBR_COLLOCATION, context);
  check(obrechkoff::attach(mem, membrane, t, u, up));
  SUNMatrix jacobian = obrechkoff::jacobian_matrix(membrane, t, u);
  check(ObrechkoffSetLinearSolver(mem, nullptr, jacobian));
  check(ObrechkoffSStolerances(mem, 1e-7, 1e-8));
  check(ObrechkoffSetStopTime(mem, 0.7));
  check(ObrechkoffEvolve(mem, 0.7, u, up, &t, OBR_NORMAL));
  check(ObrechkoffPrintAllStats(mem, stdout, SUN_OUTPUTFORMAT_TABLE));

  // After about half a period, the membrane has swung through to the other side.
  const double lowest = N_VMin(u);
  const double drift = std::abs(membrane.energy(u, up) / first_energy - 1);
  std::printf("lowest point %.8f, energy error %.1e\n", lowest, drift);
  ObrechkoffFree(&mem);
  SUNMatDestroy(jacobian);
  N_VDestroy(up);
  N_VDestroy(u);
  SUNContext_Free(&context);
  return drift < 1e-7 && lowest < -0.03 ? EXIT_SUCCESS : EXIT_FAILURE;
}
