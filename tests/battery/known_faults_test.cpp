// Inputs that once gave a wrong answer, a false warning or no end.
#include <gtest/gtest.h>

#include <cmath>

#include "battery/integrator.hpp"
#include "battery/models.hpp"

namespace battery {
namespace {

// The errors of a few hundred steps at the default tolerance of 1e-9.
constexpr double default_error = 2e-7;
constexpr double six_decimals = 1e-6;

Result run(const Problem& problem, const Method& method, double end, const Options& options = {}) {
  return Integrator(problem, method, options).run({end});
}

testing::AssertionResult ends_at(const Result& result, double y, double error, bool may_warn = false) {
  if (result.outputs.empty())
    return testing::AssertionFailure() << "stopped at t = " << result.reached << " after " << result.steps
                                       << " steps with flag " << result.flag;
  if (!(std::abs(result.outputs.back().y[0] - y) <= error))
    return testing::AssertionFailure() << "y = " << result.outputs.back().y[0] << " instead of " << y;
  if (!may_warn && !result.messages.empty()) return testing::AssertionFailure() << result.messages[0].text;
  return testing::AssertionSuccess();
}

const double after_sliding = 0.03 + 0.97 * std::cos(3.0);

TEST(KnownFaults, CoulombOscillatorLeavesRestWithADifferenceJacobian) {
  EXPECT_TRUE(ends_at(run(friction(0.03), collocation_differences, 3), after_sliding, default_error));
}

TEST(KnownFaults, CoulombOscillatorLeavesRestAtAFixedStep) {
  // The force does jump at the start, so a warning of that would be true.
  const Result result = run(friction(0.03), collocation_differences, 3, {.fixed_step = 0.01});
  EXPECT_TRUE(ends_at(result, after_sliding, six_decimals, true));
}

TEST(KnownFaults, VanDerPolRenewsItsJacobian) {
  constexpr long radau_steps = 3815;  // Of order 5, at these tolerances.
  const Result result = run(van_der_pol(100), collocation_matrix, 200, {.max_steps = radau_steps});
  EXPECT_TRUE(ends_at(result, 1.718587208019, default_error));
}

TEST(KnownFaults, StiffWallKeepsTheEnergyWithAMatrix) {
  const Options options{.rtol = 1e-4, .atol = 1e-7};
  EXPECT_TRUE(ends_at(run(wall(1e7, 0.5), collocation_matrix, 10, options), -0.541518, 100 * options.rtol));
}

TEST(KnownFaults, StiffWallKeepsTheEnergyWithGmres) {
  const Options options{.rtol = 1e-6, .atol = 1e-9};
  EXPECT_TRUE(ends_at(run(wall(1e8, 0.5), collocation_gmres, 10, options), -0.543230, 100 * options.rtol));
}

TEST(KnownFaults, OutputInFreeFlightDoesNotFeelTheTable) {
  EXPECT_TRUE(ends_at(run(bouncing(1e9, 0.8), two_step, 1), 0.819010, six_decimals));
}

TEST(KnownFaults, EveryGrazingContactIsARoot) {
  const Result result = run(wall(1e4, 0.995), collocation, 30, {.roots = Roots::reset});
  ASSERT_EQ(result.roots.size(), 10U);
  EXPECT_NEAR(result.roots[0], std::asin(0.995), default_error);
  EXPECT_TRUE(ends_at(result, -0.533432, six_decimals));
}

// No step crosses the wall here, but the differences of f reach beyond their step.
TEST(KnownFaults, StepsNextToAWallKeepTheEnergy) {
  const Options options{.rtol = 1e-11, .atol = 1e-14};
  for (int k = 0; k < 60; ++k) {
    const double stiffness = std::pow(10.0, 5 + k % 5), gap = 0.3 + 0.005 * k;
    const Result result = run(wall(stiffness, gap), two_step, 10, options);
    ASSERT_FALSE(result.outputs.empty());
    const double y = result.outputs[0].y[0], v = result.outputs[0].v[0], depth = std::max(y - gap, 0.0);
    EXPECT_NEAR((y * y + v * v + stiffness * depth * depth) / 2, 0.5, 5 * options.rtol) << "case " << k;
  }
}

TEST(KnownFaults, TwoStepMethodStartsOnAWall) {
  Problem problem = wall(1e8, 0.9);
  problem.start = {0, {0.9}, {std::sqrt(0.19)}};
  EXPECT_TRUE(ends_at(run(problem, two_step, 1), 0.119795238, default_error));
}

TEST(KnownFaults, AccurateFixedStepsFromRestDrawNoWarning) {
  constexpr double end = 30;
  Problem problem;
  problem.force = [](const State<double>& s, const Sides&) {
    return Vector<double>{std::sin(2 * s.t) - s.y[0]};
  };
  const double right = (2 * std::sin(end) - std::sin(2 * end)) / 3;
  for (const Method& method : {two_step, collocation})
    for (int k = 0; k < 40; ++k)
      EXPECT_TRUE(ends_at(run(problem, method, end, {.fixed_step = 0.05 + 0.004 * k}), right, 1e-10))
          << method.name << ", h = " << 0.05 + 0.004 * k;
}

TEST(KnownFaults, AccurateFixedStepsOfDuffingDrawNoWarning) {
  Problem problem = duffing(1, 0, 1);
  problem.start.y[0] = 0.5;
  constexpr double right = -0.248183681229591;  // cn(100 sqrt 1.25, m = 0.1) / 2
  EXPECT_TRUE(ends_at(run(problem, collocation, 100, {.fixed_step = 0.271}), right, 1e-10));
}

TEST(KnownFaults, LateEpochCostsNoMoreWithAMatrix) {
  constexpr double end = 1;
  Problem problem = prothero_robinson(100, 50);  // y'' = 1e4 (-y + 0.75 cos 50 t)
  problem.epoch = 1e9;
  const double rounding = 50 * problem.epoch * std::numeric_limits<double>::epsilon();
  const Result result = run(problem, collocation_matrix, end);
  EXPECT_TRUE(ends_at(result, std::cos(50 * end), rounding, true));
  for (const Message& message : result.messages) EXPECT_NE(message.text.find("rounding"), std::string::npos);
  EXPECT_LE(result.steps, 3 * run(problem, collocation, end).steps);
}

TEST(KnownFaults, AnErrorThatPassesForRoundingNoiseDrawsItsWarning) {
  Problem problem = prothero_robinson(37.680320539139736, 1);
  problem.epoch = 598916007.41208458;
  const Options options{.rtol = 1e-8, .atol = 1e-11};
  const Result result =
      Integrator(problem, collocation_matrix, options)
          .run({1.1324045658111572, 6.9540739059448242, 8.5694620609283447, 9.7019942998886108});
  ASSERT_EQ(result.outputs.size(), 4U);
  const bool warned =
      !result.messages.empty() && result.messages[0].text.find("rounding") != std::string::npos;
  EXPECT_NEAR(result.outputs[2].y[0], std::cos(result.outputs[2].t), warned ? 1e-4 : 200 * options.rtol);
}

TEST(KnownFaults, StopTimeAtTheTimeOfAResetIsReturnedAndCleared) {
  for (const Method& method : {two_step, collocation})
    for (const double start : {5.0, std::nextafter(5.0, 0.0)}) {
      Integrator integrator(duffing(0, 0, 1), method, {});
      ASSERT_EQ(integrator.reset(start), OBR_SUCCESS);
      ASSERT_EQ(ObrechkoffSetStopTime(integrator.mem, 5), OBR_SUCCESS);
      EXPECT_EQ(integrator.evolve(5), OBR_TSTOP_RETURN) << method.name;
      EXPECT_EQ(integrator.evolve(6), OBR_SUCCESS) << method.name;
    }
}

}  // namespace
}  // namespace battery
