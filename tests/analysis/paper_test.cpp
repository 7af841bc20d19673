// The paper's examples in 60 digits. The expected errors come from a separate program, which solved formulas
// (1) and (2) in 60 digits from exact starting values.
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <paper/experiments.hpp>

namespace paper {
namespace {

// The first two digits, give or take half a unit of the second.
testing::AssertionResult two_digits_of(double expected, double actual) {
  const double unit = std::pow(10, std::floor(std::log10(expected)) - 1);
  if (std::abs(actual - expected) <= unit / 2) return testing::AssertionSuccess();
  return testing::AssertionFailure() << actual << " is not " << expected;
}

TEST(Paper, Duffing) {
  EXPECT_TRUE(two_digits_of(2.42e-16, run({Problem::duffing, 500}).position));
  const Outcome fine = run({Problem::duffing, 1000});
  EXPECT_TRUE(two_digits_of(5.56e-20, fine.position));
  // The series that the paper compares with is 0 at the end, so this is the true y.
  EXPECT_NEAR(fine.against_series, 7.06448917546301173e-12, 1e-19);
}

TEST(Paper, DuffingAtTwentyFourStepsATurn) {
  constexpr std::array expected{3.7e-17, 6.4e-17, 8.1e-17, 9.2e-17, 1.0e-16};
  for (int turns = 1; turns <= 5; ++turns) {
    const Outcome outcome = run({.problem = Problem::duffing, .steps = 24 * turns, .end_over_pi = 2 * turns});
    EXPECT_TRUE(two_digits_of(expected[turns - 1], outcome.position));
  }
}

void expect_forced_oscillator(int harmonics, const std::array<double, 3>& worst_steps) {
  for (int i = 0; i < 3; ++i) {
    const Outcome outcome = run({Problem::forced, 500 << i, harmonics});
    EXPECT_TRUE(two_digits_of(worst_steps[i], outcome.worst_step));
    if (harmonics == 3) {
      EXPECT_LT(outcome.position, 1e-50);
    }
  }
}

TEST(Paper, ForcedOscillatorClassical) { expect_forced_oscillator(0, {2.33e-11, 5.49e-15, 1.35e-18}); }
TEST(Paper, ForcedOscillatorOneHarmonic) { expect_forced_oscillator(1, {1.14e-25, 2.71e-29, 6.59e-33}); }
TEST(Paper, ForcedOscillatorThreeHarmonics) { expect_forced_oscillator(3, {4.23e-20, 9.83e-24, 2.37e-27}); }

TEST(Paper, Rational) {
  EXPECT_TRUE(two_digits_of(1.36e-20, run({Problem::rational, 500}).position));
  EXPECT_TRUE(two_digits_of(3.57e-24, run({Problem::rational, 1000}).position));
  EXPECT_TRUE(two_digits_of(9.03e-28, run({Problem::rational, 2000}).position));
}

void expect_order_twelve(obrechkoff::Method method) {
  for (const int harmonics : {0, 3}) {
    Experiment experiment{
        .problem = Problem::rational, .steps = 300, .harmonics = harmonics, .method = method};
    const Outcome coarse = run(experiment);
    experiment.steps *= 2;
    const Outcome fine = run(experiment);
    EXPECT_NEAR(std::log2(coarse.position / fine.position), 12, 0.5) << harmonics << " harmonics";
    EXPECT_NEAR(std::log2(coarse.velocity / fine.velocity), 12, 0.5) << harmonics << " harmonics";
  }
}

TEST(ExtendedPrecision, TwoStepHasOrderTwelve) { expect_order_twelve(obrechkoff::Method::two_step); }
TEST(ExtendedPrecision, CollocationHasOrderTwelve) { expect_order_twelve(obrechkoff::Method::collocation); }

}  // namespace
}  // namespace paper
