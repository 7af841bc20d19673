// At the tightest tolerances and over many steps, where rounding errors and the choice of order show.

#include "methods/problems.hpp"

namespace obrechkoff::test {
namespace {

void plain_kepler(double t, std::span<const double> y, std::span<double> ypp) { Kepler()(t, y, ypp); }

struct Cost {
  Statistics counts;
  double error;
};

template <class F>
Cost twenty_turns(F f, Method method, double tolerance, int order = 0) {
  Solver solver(
      f, 0.0, {0.4, 0}, {0, 2},
      {.method = method, .rtol = tolerance, .atol = tolerance, .on_warning = unexpected, .order = order});
  solver.evolve(40 * pi);
  return {solver.statistics(), distance(solver.position(), {0.4, 0})};
}

TEST(TightTolerance, DifferencesHaveNoCliffAtTheirNoiseFloor) {
  for (double tolerance = 1e-10; tolerance > 5e-16; tolerance /= 2) {
    const Cost two_step = twenty_turns(plain_kepler, Method::two_step, tolerance);
    const Cost collocation = twenty_turns(plain_kepler, Method::collocation, tolerance);
    EXPECT_LT(two_step.counts.rhs_evaluations, 7 * collocation.counts.rhs_evaluations) << tolerance;
    EXPECT_LT(two_step.error, 2e4 * tolerance + 1e-11) << tolerance;
  }
}

TEST(TightTolerance, TheStepsOfTheTwoStepMethodFollowItsOrder) {
  const auto steps = [](double tolerance) {
    return twenty_turns(Kepler(), Method::two_step, tolerance).counts.steps;
  };
  EXPECT_LT(steps(1e-15), 1.1 * std::pow(1e4, 1.0 / 13) * steps(1e-11));
}

TEST(DefaultOrder, Is16WhereThatIsCheaper) {
  const auto steps = [](auto f, double tolerance, int order) {
    return twenty_turns(f, Method::collocation, tolerance, order).counts.steps;
  };
  EXPECT_EQ(steps(plain_kepler, 1e-8, 0), steps(plain_kepler, 1e-8, 12));
  EXPECT_EQ(steps(plain_kepler, 1e-13, 0), steps(plain_kepler, 1e-13, 16));
  EXPECT_EQ(steps(Kepler(), 1e-8, 0), steps(Kepler(), 1e-8, 16));
  EXPECT_LT(steps(plain_kepler, 1e-13, 16), steps(plain_kepler, 1e-13, 12));
}

TEST(DefaultOrder, FollowsAChangeOfToleranceOrToAFixedStep) {
  Solver solver(plain_kepler, 0.0, {0.4, 0}, {0, 2},
                {.method = Method::collocation, .rtol = 1e-13, .atol = 1e-13});
  const auto expect_exact_at = [&](double t, double error) {
    solver.evolve(t);
    EXPECT_LT(distance(solver.position(), Kepler::exact(0.6, t).first), error) << t;
  };
  expect_exact_at(2, 1e-12);
  solver.set_step(0.05);
  expect_exact_at(2.01, 1e-12);
  expect_exact_at(5, 1e-11);
  solver.set_step(0);
  expect_exact_at(8, 1e-11);
  solver.set_tolerances(1e-9, 1e-9);
  expect_exact_at(20, 1e-7);
}

// Rounding errors of either sign leave about sqrt(steps) eps / 10 = 7e-15. A bias of eps / 100 a step leaves
// 2e-13.
TEST(Collocation, KeepsTheEnergyWithoutADrift) {
  for (const int order : {12, 16}) {
    double sum = 0;
    constexpr int starts = 4;
    for (int start = 0; start < starts; ++start) {
      Solver solver =
          Kepler::solver(0.05 + 1e-3 * start, {.method = Method::collocation, .step = 0.3, .order = order});
      solver.evolve(3e4);
      sum += Kepler::energy_error(solver);
    }
    EXPECT_LT(sum / starts, 4e-14) << order;
  }
}

}  // namespace
}  // namespace obrechkoff::test
