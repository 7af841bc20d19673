#include "methods/problems.hpp"

namespace obrechkoff::test {
namespace {

class FixedStep : public BothMethods {};
INSTANTIATE_TEST_SUITE_P(Methods, FixedStep, testing::Values(Method::two_step, Method::collocation),
                         method_name);

TEST_P(FixedStep, DuffingReachesTheTrueValue) {
  const Options<double> options{.method = GetParam(),
                                .frequency = 1.01,
                                .harmonics = 3,
                                .step = Duffing::end / 500,
                                .on_warning = unexpected};
  Integrator generic(Duffing(), 0.0, std::array{Duffing::start}, std::array{0.0}, options);
  generic.evolve(Duffing::end);
  EXPECT_NEAR(generic.position()[0], Duffing::end_position, 1e-13);
  EXPECT_NEAR(generic.velocity()[0], Duffing::end_velocity, 1e-13);
  EXPECT_EQ(generic.statistics().steps, 500);

  const auto of_doubles = [](double t, std::span<const double> y, std::span<double> ypp) {
    Duffing()(t, y, ypp);
  };
  Integrator plain(of_doubles, 0.0, std::array{Duffing::start}, std::array{0.0}, options);
  plain.evolve(Duffing::end);
  EXPECT_NEAR(plain.position()[0], Duffing::end_position, 1e-12);
  EXPECT_EQ(plain.statistics().derivative_evaluations, 0);
}

TEST_P(FixedStep, EachFittedFrequencyIsExact) {
  const Vector all{7.84, 6.25, -7.29, 5.29, 8.41, 6.76};
  const Vector fitted(all.begin(), all.begin() + (GetParam() == Method::two_step ? 6 : 3));
  for (const double square : fitted) {
    const double end = square > 0 ? 100 : 10;
    const double rate = std::sqrt(std::abs(square));
    const double exact = square > 0 ? std::cos(rate * end) : std::cosh(rate * end);
    const auto error = [&](const Vector& fit, auto on_warning) {
      Solver solver(Oscillator{square}, 0.0, {1}, {0},
                    {.method = GetParam(), .step = 1, .squared_frequencies = fit, .on_warning = on_warning});
      solver.evolve(end);
      return std::abs(solver.position()[0] - exact) / std::max(1.0, exact);
    };
    EXPECT_LT(error(fitted, unexpected), 3e-13) << square;
    EXPECT_GT(error({}, ignore), 1e-8) << square;
  }
}

TEST(TwoStep, ForcingAtAFittedFrequencyIsExact) {
  // y = cos t + cos 3t
  const auto error = [](int harmonics) {
    Solver solver(Oscillator{1, 0, -8, 3}, 0.0, {2}, {0},
                  {.frequency = 1, .harmonics = harmonics, .step = 1, .on_warning = ignore});
    solver.evolve(100);
    return std::abs(solver.position()[0] - std::cos(100.0) - std::cos(300.0));
  };
  EXPECT_LT(error(3), 1e-13);
  EXPECT_GT(error(0), 1e-6);
}

TEST_P(FixedStep, KeplerKeepsItsEnergyOverTenThousandTurns) {
  Solver solver = Kepler::solver(0.05, {.method = GetParam(), .step = pi / 12, .on_warning = unexpected});
  double worst = 0;
  for (int part = 1; part <= 100; ++part) {
    solver.evolve(part * 200 * pi);
    worst = std::max(worst, Kepler::energy_error(solver));
  }
  EXPECT_LT(worst, 1e-12);
  EXPECT_EQ(solver.statistics().steps, 240000);
}

TEST_P(FixedStep, AForceThatBranchesTakesItsOwnBranchAtEachStage) {
  const auto branching = [](auto, auto y, auto ypp) {
    ypp[0] = -y[0];
    if (y[0] > 0) ypp[0] -= pow(y[0], 15);
  };
  const auto of_doubles = [=](double t, std::span<const double> y, std::span<double> ypp) {
    branching(t, y, ypp);
  };
  const Options<double> options{.method = GetParam(), .step = 0.05, .on_warning = unexpected};
  Solver generic(branching, 0.0, {1}, {0}, options);
  Solver plain(of_doubles, 0.0, {1}, {0}, options);
  generic.evolve(20);
  plain.evolve(20);
  EXPECT_NEAR(generic.position()[0], plain.position()[0], 1e-11);
  const double y = generic.position()[0];
  EXPECT_NEAR(y * y + std::pow(generic.velocity()[0], 2) + std::pow(std::max(y, 0.0), 16) / 8, 1.125, 1e-11);
}

// Long enough for SIMD with a remainder, for separate stage vectors, and for threads.
TEST_P(FixedStep, ALongChainCarriesItsMode) {
  constexpr std::size_t size = 40003;
  const auto chain = [](auto, auto y, auto ypp) {
    for (std::size_t i = 0; i < size; ++i) ypp[i] = y[(i + size - 1) % size] + y[(i + 1) % size] - 3 * y[i];
  };
  const double wavenumber = 2 * pi * 9001 / size;
  Vector mode(size);
  for (std::size_t i = 0; i < size; ++i)
    mode[i] = std::cos(2 * pi * static_cast<double>(9001 * i % size) / size);
  Solver solver(chain, 0.0, mode, Vector(size),
                {.method = GetParam(), .step = 0.25, .on_warning = unexpected});
  solver.evolve(1.9);
  for (double& x : mode) x *= std::cos(1.9 * std::sqrt(3 - 2 * std::cos(wavenumber)));
  EXPECT_LT(distance(solver.position(), mode), 1e-14);
}

TEST_P(FixedStep, SmoothForcesRaiseNoWarning) {
  const auto spring = [](double, std::span<const double> y, std::span<double> ypp) { ypp[0] = -y[0]; };
  for (const double h : {0.1, 0.75, 0.9, 1.05}) {
    Solver solver(spring, 0.0, {1}, {0}, {.method = GetParam(), .step = h, .on_warning = unexpected});
    solver.evolve(100);
    EXPECT_NEAR(solver.position()[0], std::cos(100.0), 1e-8);
  }
  const auto pulse = [](auto t, auto y, auto ypp) { ypp[0] = exp(-4 * (t - 10) * (t - 10)) - y[0]; };
  Solver solver(pulse, 0.0, {0}, {0}, {.method = GetParam(), .step = 0.1, .on_warning = unexpected});
  solver.evolve(20);
  EXPECT_NEAR(solver.position()[0], std::sqrt(pi) / 2 * std::exp(-1.0 / 16) * std::sin(10.0), 1e-12);
}

TEST_P(FixedStep, AStartFromZeroWorksInAnyUnit) {
  for (const double speed : {1e-170, 1.0, 1e30}) {
    Solver solver(Oscillator{1}, 0.0, {0}, {speed},
                  {.method = GetParam(), .step = 0.3, .on_warning = unexpected});
    solver.evolve(30);
    EXPECT_NEAR(solver.position()[0] / speed, std::sin(30.0), 1e-13) << speed;
  }
}

TEST(Collocation, AFitThatStopsBeingExactIsReported) {
  double stiffness = 1;
  int warnings = 0;
  Solver solver(
      [&](auto, auto y, auto ypp) { ypp[0] = -stiffness * y[0]; }, 0.0, {1}, {0},
      {.method = Method::collocation, .frequency = 1, .step = 5, .on_warning = [&](const std::string&) {
         ++warnings;
       }});
  solver.evolve(100);
  EXPECT_EQ(warnings, 0);
  stiffness = 0.81;
  solver.reinit(0, {1}, {0});
  solver.evolve(100);
  EXPECT_EQ(warnings, 1);
}

TEST(Collocation, DragFollowsTheClosedForm) {
  const auto damped = [](auto, auto y, auto yp, auto ypp) { ypp[0] = -1.01 * y[0] - 0.2 * yp[0]; };
  for (const double step : {0.0, 0.5}) {
    Solver solver(damped, 0.0, {1}, {-0.1},
                  {.method = Method::collocation, .rtol = 1e-13, .atol = 1e-14, .step = step});
    solver.evolve(20.2);
    EXPECT_NEAR(solver.position()[0], std::exp(-2.02) * std::cos(20.2), 1e-13);
    EXPECT_NEAR(solver.acceleration_at(20.2)[0],
                std::exp(-2.02) * (0.2 * std::sin(20.2) - 0.99 * std::cos(20.2)), 1e-13);
  }
}

TEST(AutoFrequency, ComesNearTheRunThatIsTold) {
  // y = cn(w t, m), with w^2 = 4.01 and m = 0.005 / w^2; the series in the nome q converges in three terms.
  const double m = 0.005 / 4.01;
  const double quarter = std::comp_ellint_1(std::sqrt(m));
  const double nome = std::exp(-pi * std::comp_ellint_1(std::sqrt(1 - m)) / quarter);
  const double omega = std::sqrt(4.01) * pi / (2 * quarter);
  const auto shape = [&](double t) {
    double sum = 0;
    for (int n = 0; n < 5; ++n)
      sum += std::pow(nome, n) / (1 + std::pow(nome, 2 * n + 1)) * std::cos((2 * n + 1) * omega * t);
    return sum;
  };
  const auto worst_error = [&](Options<double> options) {
    options.on_warning = ignore;
    Solver solver(Oscillator{4, 0.01}, 0.0, {1}, {0}, options);
    double worst = 0;
    while (solver.time() < 200) {
      solver.step(200);
      worst = std::max(worst, std::abs(solver.position()[0] - shape(solver.time()) / shape(0)));
    }
    return worst;
  };
  for (const double h : {0.5, 1.0}) {
    const double told = worst_error({.frequency = omega, .harmonics = 3, .step = h});
    EXPECT_LT(worst_error({.harmonics = 3, .step = h, .auto_frequency = true}), 2 * told) << h;
    EXPECT_GT(worst_error({.step = h}), 4 * told) << h;
  }
}

TEST_P(FixedStep, AutoFrequencyFollowsADrift) {
  Solver solver(Oscillator{.stiffness = 4, .growth = 0.002}, 0.0, {1}, {0},
                {.method = GetParam(), .step = 0.4, .auto_frequency = true, .on_warning = unexpected});
  for (const double t : {100.0, 1000.0, 2500.0}) {
    solver.evolve(t);
    EXPECT_NEAR(solver.squared_frequency() / (4 + 0.002 * t), 1, 0.01) << t;
  }
}

TEST_P(FixedStep, AutoFrequencyFallsBackWhereNothingOscillates) {
  const Options<double> options{
      .method = GetParam(), .harmonics = 3, .step = 1, .auto_frequency = true, .on_warning = unexpected};
  Solver growth(Oscillator{-1}, 0.0, {1}, {1}, options);
  growth.evolve(20);
  EXPECT_NEAR(growth.squared_frequency(), -1, 1e-3);
  EXPECT_NEAR(growth.position()[0] / std::exp(20.0), 1, 1e-12);
  Solver fall(Oscillator{.drive = 2}, 0.0, {0}, {0}, options);
  fall.evolve(20);
  EXPECT_NEAR(fall.squared_frequency(), 0, 1e-12);
  EXPECT_NEAR(fall.position()[0], 400, 1e-12);
}

}  // namespace
}  // namespace obrechkoff::test
