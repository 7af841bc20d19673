// Packed forces through both APIs, on a ring whose travelling wave is known.

#include <obrechkoff/sundials.hpp>
#include <sundials/sundials_context.hpp>

#include "methods/problems.hpp"

#if OBRECHKOFF_HAVE_SUNLINSOL_KLU && OBRECHKOFF_HAVE_OPENMP_VECTOR
#include <nvector/nvector_openmp.h>
#include <sunlinsol/sunlinsol_klu.h>
#endif

namespace obrechkoff::test {
namespace {

constexpr double end = 3;

struct Ring : Packed {
  void operator()(auto /*t*/, auto y, auto ypp) const {
    const std::size_t last = y.size() - 1;
    ypp[0] = y[last] + y[1] - 3 * y[0];
    each(y, 1, last, [&](auto i) { ypp[i] = y[i - 1] + y[i + 1] - 3 * y[i]; });
    ypp[last] = y[last - 1] + y[0] - 3 * y[last];
  }
};

// With five sites to a wavelength. `derivative` is 0 or 1.
Vector wave(std::size_t size, double t, int derivative = 0) {
  const double k = 2 * pi / 5, omega = std::sqrt(3 - 2 * std::cos(k));
  Vector y(size);
  for (std::size_t i = 0; i < size; ++i) {
    const double phase = k * static_cast<double>(i % 5) - omega * t;
    y[i] = derivative == 0 ? std::cos(phase) : omega * std::sin(phase);
  }
  return y;
}

class PackedRing : public BothMethods {};
INSTANTIATE_TEST_SUITE_P(Methods, PackedRing, testing::Values(Method::two_step, Method::collocation),
                         method_name);

// In lanes of stages, in packs, and on threads.
TEST_P(PackedRing, CarriesItsWaveAtEverySize) {
  for (const std::size_t size : {15, 1005, 33'005}) {
    Solver solver(Ring(), 0.0, wave(size, 0), wave(size, 0, 1),
                  {.method = GetParam(), .rtol = 1e-11, .atol = 1e-11, .on_warning = unexpected});
    solver.evolve(end);
    EXPECT_LT(distance(solver.position(), wave(size, end)), 1e-10) << size;
    EXPECT_EQ(solver.statistics().derivative_evaluations > 0, GetParam() == Method::two_step);
  }
}

TEST(PackedForce, MayDependOnTheVelocity) {
  const auto critical = packed([](auto /*t*/, auto y, auto yp, auto ypp) {
    each(y, 0, y.size(), [&](auto i) { ypp[i] = -y[i] - 2 * yp[i]; });
  });
  const Vector start = wave(1005, 0);
  Solver solver(critical, 0.0, start, Vector(start.size()), {.method = Method::collocation});
  solver.evolve(end);
  Vector exact = start;
  for (double& y : exact) y *= (1 + end) * std::exp(-end);
  EXPECT_LT(distance(solver.position(), exact), 1e-9);
}

// A std::array lets f be inlined into the iteration. Half of each swing is four times as stiff.
TEST(InlinedForce, FollowsABranchOnWhichTheStagesDisagree) {
  const auto bilinear = [](auto /*t*/, auto y, auto ypp) { ypp[0] = y[0] < 0 ? -4 * y[0] : -y[0]; };
  Integrator solver(bilinear, 0.0, std::array{1.0}, std::array{0.0},
                    {.method = Method::collocation, .rtol = 1e-11, .atol = 1e-11});
  solver.evolve(3 * 1.5 * pi + 1);
  EXPECT_NEAR(solver.position()[0], std::cos(1.0), 1e-9);
}

#if OBRECHKOFF_HAVE_SUNLINSOL_KLU && OBRECHKOFF_HAVE_OPENMP_VECTOR
TEST(PackedForce, AttachesToTheTwoStepMethodWithNewtonAndKlu) {
  constexpr std::size_t size = 20'005;
  sundials::Context context;
  Vector position = wave(size, 0), velocity = wave(size, 0, 1);
  N_Vector y = N_VMake_OpenMP(size, position.data(), 2, context);
  N_Vector yp = N_VMake_OpenMP(size, velocity.data(), 2, context);
  ObrechkoffMem mem = ObrechkoffCreate(OBR_TWO_STEP, context);
  SUNMatrix jacobian = jacobian_matrix(Ring(), 0, y);
  SUNLinearSolver klu = SUNLinSol_KLU(y, jacobian, context);
  double t = 0;
  long towers = 0, setups = 0;
  EXPECT_EQ(attach(mem, Ring(), t, y, yp), OBR_SUCCESS);
  EXPECT_EQ(ObrechkoffSetLinearSolver(mem, klu, jacobian), OBR_SUCCESS);
  EXPECT_EQ(ObrechkoffSetFixedStep(mem, 0.25), OBR_SUCCESS);
  EXPECT_EQ(ObrechkoffEvolve(mem, end, y, yp, &t, OBR_NORMAL), OBR_SUCCESS);
  ObrechkoffGetNumDerivativeEvals(mem, &towers);
  ObrechkoffGetNumLinSolvSetups(mem, &setups);
  EXPECT_LT(distance(position, wave(size, end)), 1e-12);
  EXPECT_GT(towers, 0);
  EXPECT_GT(setups, 0);
  ObrechkoffFree(&mem);
  SUNLinSolFree(klu);
  SUNMatDestroy(jacobian);
  N_VDestroy(yp);
  N_VDestroy(y);
}
#endif

}  // namespace
}  // namespace obrechkoff::test
