// The orders of collocation, and its damping.

#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include <cmath>
#include <tuple>

#include "api/integration.hpp"

namespace harness {
namespace {

// A nonlinear force that depends on t, with the solution y = cos t.
System pendulum_on_a_cosine() {
  return scalar(1, 0, [](double t, double y) { return -y + 0.01 * (std::pow(std::cos(t), 2) - y * y); });
}

enum class Nodes { gauss, fitted, damped };

using Orders = testing::TestWithParam<std::tuple<int, Algebra, Nodes>>;

TEST_P(Orders, AreMeasured) {
  const int order = std::get<0>(GetParam());
  const Algebra algebra = std::get<1>(GetParam());
  const Nodes nodes = std::get<2>(GetParam());
  const auto error = [&](double h) {
    Integration run(Variant{OBR_COLLOCATION, algebra}, pendulum_on_a_cosine());
    EXPECT_EQ(ObrechkoffSetOrder(run.mem, order), OBR_SUCCESS);
    if (nodes == Nodes::fitted) ObrechkoffSetFrequency(run.mem, 0.15, order / 4);
    if (nodes == Nodes::damped) ObrechkoffSetSpectralRadius(run.mem, 0);
    ObrechkoffSetFixedStep(run.mem, h);
    double worst = 0;
    while (run.t < 200 && run.step(1) == OBR_SUCCESS) {
      worst = std::max(worst,
                       std::hypot(run.position()[0] - std::cos(run.t), run.velocity()[0] + std::sin(run.t)));
    }
    EXPECT_GE(run.t, 200);
    return worst;
  };
  // Long enough for the error to stand clear of rounding.
  const double h = order == 16 ? 2.2 : order == 12 ? 1.3 : order == 8 ? 0.5 : 0.1;
  constexpr double ratio = 1.25;
  EXPECT_NEAR(std::log(error(ratio * h) / error(h)) / std::log(ratio),
              nodes == Nodes::damped ? order - 1 : order, 0.5);
}

INSTANTIATE_TEST_SUITE_P(, Orders,
                         testing::Combine(testing::Values(4, 8, 12, 16),
                                          testing::Values(Algebra::none, Algebra::dense, Algebra::krylov),
                                          testing::Values(Nodes::gauss, Nodes::fitted, Nodes::damped)));

using EachOrder = testing::TestWithParam<std::tuple<int, Algebra>>;

TEST_P(EachOrder, FitsAQuarterAsManyFrequenciesExactly) {
  const auto [order, algebra] = GetParam();
  const int harmonics = order / 4;
  for (int k = 1; k <= harmonics; ++k) {
    Integration run(Variant{OBR_COLLOCATION, algebra}, oscillator(k));
    ObrechkoffSetOrder(run.mem, order);
    EXPECT_TRUE(run.refused(ObrechkoffSetFrequency(run.mem, 1, harmonics + 1), "harmonics"));
    ASSERT_EQ(ObrechkoffSetFrequency(run.mem, 1, harmonics), OBR_SUCCESS);
    ObrechkoffSetFixedStep(run.mem, 1);
    ASSERT_EQ(run.evolve(50), OBR_SUCCESS);
    EXPECT_NEAR(run.position()[0], std::cos(50.0 * k), 1e-12) << k;
    EXPECT_TRUE(run.warnings.empty()) << run.warnings[0];
  }
}

TEST_P(EachOrder, MeetsATolerance) {
  const auto [order, algebra] = GetParam();
  for (const double rho : {1.0, 0.5}) {
    for (const double tolerance : {1e-7, 1e-10}) {
      Integration run(Variant{OBR_COLLOCATION, algebra}, duffing());
      ObrechkoffSetOrder(run.mem, order);
      ObrechkoffSetSpectralRadius(run.mem, rho);
      ObrechkoffSStolerances(run.mem, tolerance, 0.2 * tolerance);
      ASSERT_EQ(run.evolve(duffing_end), OBR_SUCCESS);
      // The errors of the steps add up.
      const double allowed = 0.2 * tolerance * static_cast<double>(run.count(ObrechkoffGetNumSteps));
      EXPECT_NEAR(run.position()[0], duffing_position, allowed) << rho;
      EXPECT_NEAR(run.velocity()[0], duffing_velocity, allowed) << rho;
      EXPECT_TRUE(run.warnings.empty()) << run.warnings[0];
    }
  }
}

TEST_P(EachOrder, MayBeSetInMidRun) {
  const auto [order, algebra] = GetParam();
  Integration run(Variant{OBR_COLLOCATION, algebra}, oscillator());
  ASSERT_EQ(run.evolve(3), OBR_SUCCESS);
  ASSERT_EQ(ObrechkoffSetOrder(run.mem, order), OBR_SUCCESS);
  ASSERT_EQ(run.evolve(6), OBR_SUCCESS);
  EXPECT_NEAR(run.position()[0], std::cos(6.0), 1e-7);
}

TEST_P(EachOrder, IsSettledByTheNonlinearTemplate) {
  const auto [order, algebra] = GetParam();
  Integration run(Variant{OBR_COLLOCATION, algebra}, oscillator());
  ObrechkoffSetOrder(run.mem, order);
  N_Vector unknown = nullptr;
  ASSERT_EQ(ObrechkoffGetNonlinearTemplate(run.mem, &unknown), OBR_SUCCESS);
  EXPECT_EQ(N_VGetLength(unknown), order / 2);
  ASSERT_EQ(ObrechkoffSetNonlinearSolver(run.mem, run.keep(SUNNonlinSol_FixedPoint(unknown, 0, run.context))),
            OBR_SUCCESS);
  EXPECT_EQ(ObrechkoffSetOrder(run.mem, order), OBR_SUCCESS);
  EXPECT_TRUE(run.refused(ObrechkoffSetOrder(run.mem, 20 - order), "settled the order"));
  ASSERT_EQ(run.evolve(6), OBR_SUCCESS);
  EXPECT_NEAR(run.position()[0], std::cos(6.0), 1e-7);
}

INSTANTIATE_TEST_SUITE_P(, EachOrder,
                         testing::Combine(testing::Values(4, 8, 12, 16),
                                          testing::Values(Algebra::none, Algebra::dense)));

TEST(SpectralRadius, IsWhatAStepLeavesOfAFastMode) {
  for (const int order : {4, 8, 12, 16}) {
    for (const double rho : {0.0, 0.3, 0.8, 1.0}) {
      Integration run(Variant{OBR_COLLOCATION, Algebra::dense, true}, oscillator(1e6));
      ObrechkoffSetOrder(run.mem, order);
      ASSERT_EQ(ObrechkoffSetSpectralRadius(run.mem, rho), OBR_SUCCESS);
      ObrechkoffSetFixedStep(run.mem, 10);
      ASSERT_EQ(run.evolve(10), OBR_SUCCESS);
      EXPECT_NEAR(std::hypot(run.position()[0], run.velocity()[0] / 1e6), rho, 1e-5) << order;
    }
  }
}

// A unit bar of 400 elements, held at one end and suddenly pulled at the other. The strain behind the wave
// front is 1, and the modes of the mesh ring about that value.
TEST(SpectralRadius, EndsTheRingingOfABarUnderAStepLoad) {
  constexpr int size = 400;
  const auto ringing = [](double rho) {
    System bar{Values(size), Values(size), [](double, In u, Out f) {
                 const auto strain = [&](int i) {
                   return i == size ? 1 : (u[i] - (i > 0 ? u[i - 1] : 0)) * size;
                 };
                 for (int i = 0; i < size; ++i) f[i] = (strain(i + 1) - strain(i)) * size;
                 return 0;
               }};
    Integration run(Variant{OBR_COLLOCATION, Algebra::band}, bar);
    ObrechkoffSetOrder(run.mem, 4);
    ObrechkoffSetSpectralRadius(run.mem, rho);
    ObrechkoffSetFixedStep(run.mem, 0.01);
    EXPECT_EQ(run.evolve(0.8), OBR_SUCCESS);
    const Values u = run.position();
    double worst = 0;
    for (int i = size / 2; i < size; ++i) worst = std::max(worst, std::abs((u[i] - u[i - 1]) * size - 1));
    return worst;
  };
  EXPECT_GT(ringing(1), 0.03);
  EXPECT_LT(ringing(0), 1e-6);
}

TEST(OrderAndSpectralRadius, RefuseWhatCannotBeDone) {
  Integration run(Variant{OBR_COLLOCATION}, oscillator());
  for (const int order : {-4, 2, 6, 13, 20})
    EXPECT_TRUE(run.refused(ObrechkoffSetOrder(run.mem, order), "4, 8, 12 or 16"));
  for (const double rho : {-0.1, 1.1, std::nan("")})
    EXPECT_TRUE(run.refused(ObrechkoffSetSpectralRadius(run.mem, rho), "[0, 1]"));
  ObrechkoffSetFrequency(run.mem, 1, 3);
  EXPECT_TRUE(run.refused(ObrechkoffSetOrder(run.mem, 8), "at most 2 frequencies"));
  EXPECT_TRUE(run.refused(ObrechkoffSetSpectralRadius(run.mem, 0.5), "fitted frequencies"));
  ObrechkoffSetFrequency(run.mem, 0, 0);
  EXPECT_EQ(ObrechkoffSetSpectralRadius(run.mem, 0.5), OBR_SUCCESS);
  EXPECT_TRUE(run.refused(ObrechkoffSetFrequency(run.mem, 1, 1), "fitted frequencies"));
  EXPECT_TRUE(run.refused(ObrechkoffSetAutoFrequency(run.mem, 1), "fitted frequencies"));

  Integration two_step(Variant{OBR_TWO_STEP}, oscillator());
  EXPECT_EQ(ObrechkoffSetOrder(two_step.mem, 12), OBR_SUCCESS);
  EXPECT_EQ(ObrechkoffSetOrder(two_step.mem, 0), OBR_SUCCESS);
  EXPECT_TRUE(two_step.refused(ObrechkoffSetOrder(two_step.mem, 8), "need collocation"));
  EXPECT_TRUE(two_step.refused(ObrechkoffSetSpectralRadius(two_step.mem, 0.5), "needs collocation"));
}

}  // namespace
}  // namespace harness
