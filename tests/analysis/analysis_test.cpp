#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <cmath>
#include <complex>
#include <obrechkoff/analysis.hpp>
#include <utility>
#include <vector>

namespace {

using obrechkoff::CollocationScheme;
using obrechkoff::Fit;
using obrechkoff::TwoStepScheme;
using Extended =
    boost::multiprecision::number<boost::multiprecision::cpp_bin_float<60>, boost::multiprecision::et_off>;

constexpr double error_constant = -45469 / 1697361329664000.0;

// Formula (1) applied to y = t^14 / 14! about 0, with h = 1.
TEST(TwoStepAnalysis, HasTheStatedErrorConstant) {
  const auto beta = TwoStepScheme<long double>().weights();
  const long double defect = 2 * (1 / std::tgamma(15.0L) - beta[0] / std::tgamma(13.0L) -
                                  beta[2] / std::tgamma(11.0L) - beta[4] / std::tgamma(9.0L));
  EXPECT_NEAR(static_cast<double>(defect / error_constant), 1, 1e-13);
}

// For small steps the lag is C / (2 lambda h) times the product of (lambda h)^2 - (r v)^2 over the six nodes,
// times (lambda h)^2.
TEST(TwoStepAnalysis, PhaseLagFollowsTheErrorConstant) {
  constexpr double v = 0.004, lambda_h = 0.01;
  for (const int harmonics : {0, 1, 3, 6}) {
    double expected = error_constant * lambda_h / 2;
    for (int r = 1; r <= 6; ++r) expected *= lambda_h * lambda_h - (r <= harmonics ? r * r * v * v : 0);
    const Extended lag = TwoStepScheme(Fit<Extended>(v, harmonics)).phase_lag(lambda_h).value();
    EXPECT_NEAR(static_cast<double>(lag) / expected, 1, 1e-3) << harmonics;
  }
}

TEST(TwoStepAnalysis, FittedFrequenciesHaveNoPhaseLag) {
  const TwoStepScheme scheme(Fit(1.4, 3));
  for (int r = 1; r <= 3; ++r) {
    EXPECT_NEAR(scheme.phase_lag(1.4 * r).value(), 0, 1e-14);
    EXPECT_GT(std::abs(TwoStepScheme().phase_lag(1.4 * r).value()), 1e-10);
  }
  EXPECT_EQ(scheme.phase_lag(0), 0);
}

TEST(TwoStepAnalysis, ClassicalWeightsArePeriodicOnTwoIntervals) {
  const TwoStepScheme scheme;
  std::vector<double> ends;
  for (int i = 1; i < 400'000; ++i) {
    if (scheme.periodic(1e-4 * i) != scheme.periodic(1e-4 * (i - 1))) ends.push_back(1e-4 * (i - 0.5));
  }
  EXPECT_THAT(ends, testing::Pointwise(testing::DoubleNear(1e-4), {3.1298, 3.1540, 7.4570}));
  EXPECT_NEAR(scheme.stability_limit(), 3.1298, 5e-5);
  EXPECT_FALSE(scheme.phase_lag(3.14).has_value());
}

// Runs formulas (1) and (2) on the test equation, with y = 1 and an error of 1 in d_1.
double size_after_many_steps(const TwoStepScheme<>& scheme, double lambda_h) {
  const double s = lambda_h * lambda_h;
  const auto& beta = scheme.weights();
  const auto& w = scheme.velocity_weights();
  const auto combine = [s](double second, double fourth, double sixth) {
    return -s * (second - s * (fourth - s * sixth));
  };
  const double outer = combine(beta[0], beta[2], beta[4]), inner = combine(beta[1], beta[3], beta[5]);
  double back = cos(lambda_h), y = 1, slope = 1;
  for (int step = 0; step < 300'000 && std::hypot(y, slope) < 1e12; ++step) {
    const double next = (2 + inner) / (1 - outer) * y - back;
    slope = next - y + combine(w[0], w[1], w[2]) * next + combine(w[3], w[5], w[7]) * y +
            combine(w[4], w[6], w[8]) * slope + combine(w[9], w[10], w[11]) * back;
    back = std::exchange(y, next);
  }
  return std::hypot(y, slope);
}

TEST(TwoStepAnalysis, SolutionsBlowUpJustBeyondTheStabilityLimit) {
  // The velocity formula sets the limit of the third.
  for (const Fit<>& fit : {Fit(), Fit(0.5, 3), Fit(4.0), Fit(1.5, 6), Fit<>::squared({-9})}) {
    const TwoStepScheme scheme(fit);
    const double limit = scheme.stability_limit();
    EXPECT_LT(size_after_many_steps(scheme, limit - 1e-3), 1e4) << limit;
    EXPECT_GT(size_after_many_steps(scheme, limit + 1e-3), 1e12) << limit;
  }
}

TEST(TwoStepAnalysis, ThreeHarmonicsHaveTheirTwoPoles) {
  for (const double pole : {3.8505351, 5.0930516}) {
    const TwoStepScheme below(Fit(pole - 1e-7, 3)), above(Fit(pole + 1e-7, 3));
    EXPECT_LT(below.weights()[5] * above.weights()[5], -1e3);
    EXPECT_FALSE(below.usable());
  }
  EXPECT_TRUE(TwoStepScheme(Fit(3.0, 3)).usable());
}

TEST(TwoStepAnalysis, DoubleKeepsNineDigitsAtTheLongestFit) {
  for (const int harmonics : {1, 3, 6}) {
    const double v = 19.99 / harmonics;
    const auto rounded = TwoStepScheme(Fit(v, harmonics)).weights();
    const auto exact = TwoStepScheme(Fit<Extended>(v, harmonics)).weights();
    for (std::size_t i = 0; i < 6; ++i)
      EXPECT_NEAR(rounded[i] / static_cast<double>(exact[i]), 1, 1e-9) << harmonics;
  }
}

// The coefficients of v^2 that differ from those printed in the paper.
TEST(TwoStepAnalysis, ThreeHarmonicsHaveTheCorrectedSeries) {
  const Extended v = 1e-10;
  const auto fitted = TwoStepScheme(Fit(v, 3)).weights(), classical = TwoStepScheme<Extended>().weights();
  EXPECT_NEAR(static_cast<double>((fitted[2] - classical[2]) / (v * v)), -2.114421642e-5, 1e-14);
  EXPECT_NEAR(static_cast<double>((fitted[5] - classical[5]) / (v * v)), -2.005496891e-5, 1e-14);
}

// What a step of the Butcher tableau multiplies y' + i lambda y by: 1 + z b^T (I - z A)^-1 1 at z = i lambda
// h.
std::complex<long double> amplification(const CollocationScheme<long double>& scheme, long double lambda_h) {
  // The real and imaginary parts of the stages, side by side.
  const obrechkoff::detail::LinearSystem<long double, 12> system(
      [&](std::size_t i, std::size_t j) -> long double {
        if (i / 6 == j / 6) return i == j ? 1 : 0;
        return (i < 6 ? lambda_h : -lambda_h) * scheme.matrix()[i % 6][j % 6];
      });
  const auto stages = system.solve([](std::size_t i) { return i < 6 ? 1.0L : 0.0L; });
  std::complex<long double> mean;
  for (std::size_t i = 0; i < 6; ++i) mean += scheme.quadrature()[i] * std::complex(stages[i], stages[6 + i]);
  return 1.0L + std::complex(0.0L, lambda_h) * mean;
}

TEST(CollocationAnalysis, IsPStableAndHasThePhaseLagOfTheOneStepFormula) {
  using Wide = Fit<long double>;
  for (const Wide& fit : {Wide(), Wide(2), Wide(6), Wide(1, 3), Wide(2.5, 3), Wide::squared({-4, 9})}) {
    const CollocationScheme scheme(fit);
    for (int i = -200; i <= 800; ++i) {
      const long double lambda_h = std::pow(10.0L, i / 100.0L);
      const std::complex factor = amplification(scheme, lambda_h);
      ASSERT_LT(std::abs(std::abs(factor) - 1), 1e-13) << lambda_h;
      ASSERT_LT(std::abs(factor * std::polar(1.0L, scheme.phase_lag(lambda_h)) - std::polar(1.0L, lambda_h)),
                1e-13)
          << lambda_h;
    }
  }
}

TEST(CollocationAnalysis, IsGaussLegendreUnlessFitted) {
  const CollocationScheme classical;
  EXPECT_THAT(classical.weights(),
              testing::Pointwise(testing::DoubleEq(),
                                 {1.0, 1 / 2.0, 5 / 44.0, 1 / 66.0, 1 / 792.0, 1 / 15840.0, 1 / 665280.0}));
  for (int power = 0; power < 12; ++power) {
    double integral = 0;
    for (std::size_t i = 0; i < 6; ++i)
      integral += classical.quadrature()[i] * std::pow(classical.nodes()[i], power);
    EXPECT_NEAR(integral, 1.0 / (power + 1), 1e-15);
  }
  for (int r = 1; r <= 3; ++r) {
    EXPECT_NEAR(CollocationScheme(Fit(2.0, 3)).phase_lag(2.0 * r), 0, 1e-14);
    EXPECT_GT(classical.phase_lag(2.0 * r), 1e-9);
  }
}

TEST(Analysis, RefusesBadInputByName) {
  const auto names = [](const char* cause) {
    return testing::ThrowsMessage<obrechkoff::Error>(testing::HasSubstr(cause));
  };
  EXPECT_THAT([] { return Fit(1.0, 7); }, names("harmonics"));
  EXPECT_THAT([] { return Fit(1.0, -1); }, names("harmonics"));
  EXPECT_THAT([] { return Fit<>(NAN); }, names("omega h"));
  EXPECT_THAT([] { return Fit(7.0, 3); }, names("omega h"));
  EXPECT_THAT([] { return Fit<>::squared(std::vector(7, 1.0)); }, names("at most 6"));
  EXPECT_THAT([] { return CollocationScheme(Fit(1.0, 4)); }, names("at most 3"));
  EXPECT_THAT([] { return CollocationScheme(Fit(12.0)); }, names("no nodes"));
  EXPECT_THAT([] { return TwoStepScheme().phase_lag(-1); }, names("lambda_h"));
  EXPECT_THAT([] { return CollocationScheme().phase_lag(INFINITY); }, names("lambda_h"));
}

}  // namespace
