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
struct Membrane : obrechkoff::Packed {
  int side;
  double spacing = 1.0 / (side + 1);
  std::vector<int> from, to;  // The ends of each link between points.
  std::vector<int> held;      // The point of each link to the edge.

  explicit Membrane(int points_a_side) : side(points_a_side) {
    for (int i = 0; i < side; ++i) {
      held.insert(held.end(), {i * side, i * side + side - 1, i, (side - 1) * side + i});
      for (int j = 1; j < side; ++j) {
        from.insert(from.end(), {i * side + j - 1, (j - 1) * side + i});
        to.insert(to.end(), {i * side + j, j * side + i});
      }
    }
  }

  [[nodiscard]] auto pull(const auto& rise) const {
    const auto slope = rise * (1 / spacing);
    return slope * (1 + slope * slope) * (1 / spacing);
  }

  // upp arrives as zeros.
  void operator()(auto /*t*/, auto u, auto upp) const {
    using obrechkoff::at, obrechkoff::each;
    each(u, 0, from.size(), [&](auto link) {
      const auto a = at(from, link), b = at(to, link);
      const auto force = pull(u[b] - u[a]);
      upp[a] += force;
      upp[b] -= force;
    });
    each(u, 0, held.size(), [&](auto link) { upp[at(held, link)] -= pull(u[at(held, link)]); });
  }

  [[nodiscard]] double energy(N_Vector u, N_Vector up) const {
    const double* heights = N_VGetArrayPointer(u);
    const auto of_link = [&](double rise) {
      const double square = std::pow(rise / spacing, 2);
      return square / 2 + square * square / 4;
    };
    double sum = N_VDotProd(up, up) / 2;
    for (std::size_t link = 0; link < from.size(); ++link)
      sum += of_link(heights[to[link]] - heights[from[link]]);
    for (const int point : held) sum += of_link(heights[point]);
    return sum;
  }
};

}  // namespace

int main(int argc, char** argv) {
  const Membrane membrane(size_argument(argc, argv, 1, 100, 1, 10'000));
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
