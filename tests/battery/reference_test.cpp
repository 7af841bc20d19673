// The battery's right answers, against closed forms and values found by other means.
#include "battery/reference.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "battery/models.hpp"

namespace battery {
namespace {

constexpr double accuracy = 1e-12;  // A two-thousandth of the tightest allowance.

double at(const Problem& problem, double t) { return solve(problem, {t}).outputs[0].y[0]; }

// Each period is a free swing and an arc about the balance within the wall.
Real wall_closed_form(Real stiffness, Real gap, Real t) {
  const Real omega = std::sqrt(1 + stiffness);
  const Real entry = std::asin(gap);
  const Real offset = gap / (1 + stiffness);
  const Real reach = std::sqrt(1 - gap * gap) / omega;
  const Real contact = 2 * std::atan2(reach, offset) / omega;
  const Real s = std::fmod(t - entry, contact + std::acos(-1.0L) + 2 * entry);
  if (s > contact) return std::sin(entry - (s - contact));
  return gap - offset + offset * std::cos(omega * s) + reach * std::sin(omega * s);
}

TEST(Reference, WallsMatchTheirClosedForm) {
  for (const double stiffness : {0.0, 0.1, 1e1, 1e3, 1e5, 1e7, 1e9})
    for (const double gap : {0.05, 0.5, 0.98, 0.9999})
      EXPECT_NEAR(at(wall(stiffness, gap), 20), wall_closed_form(stiffness, gap, 20), accuracy)
          << stiffness << ", " << gap;
}

TEST(Reference, MatchesKnownValues) {
  EXPECT_NEAR(at(friction(0.03), 3), 0.03 + 0.97 * std::cos(3.0), accuracy);
  EXPECT_NEAR(at(van_der_pol(100), 200), 1.718587208019, 2 * accuracy);
  EXPECT_NEAR(at(wall(1e7, 0.5), 10), -0.541518, 1e-6);
  EXPECT_NEAR(at(wall(1e8, 0.5), 10), -0.543230, 1e-6);
  EXPECT_NEAR(at(bouncing(1e9, 0.8), 1), 0.819010, 1e-6);
  EXPECT_NEAR(at(wall(1e4, 0.995), 30), -0.533432, 1e-6);
  Problem on_wall = wall(1e8, 0.9);
  on_wall.start = {0, {0.9}, {std::sqrt(0.19)}};
  EXPECT_NEAR(at(on_wall, 1), 0.119795238, 1e-9);
}

TEST(Reference, VanDerPolHasItsAsymptoticPeriod) {
  constexpr double mu = 1e6;
  constexpr double airy_zero = 2.338107410459767;
  const Solution solution = solve(van_der_pol(mu), {1.7 * mu});
  ASSERT_EQ(solution.roots.size(), 2U);
  // The next term is of the size of log(mu) / mu.
  EXPECT_NEAR(2 * (solution.roots[1] - solution.roots[0]),
              (3 - 2 * std::log(2.0)) * mu + 3 * airy_zero / std::cbrt(mu), 2e-5);
}

TEST(Reference, HertzContactKeepsTheEnergy) {
  const State<Real> s = solve(hertz(1e10, 0.5, 0), {8}).outputs[0];
  EXPECT_NEAR(std::hypot(s.y[0], s.v[0]), 1, accuracy);
}

TEST(Reference, FrictionHoldsTheMass) { EXPECT_NEAR(at(friction(0.3), 10), -0.2, accuracy); }

TEST(Reference, ClosedFormsSolveTheirEquations) {
  for (Problem problem : {two_modes(20, 0.1, 0.5), prothero_robinson(7, 1.5)}) {
    problem.start.y[0] += 0.25;
    const State<Real> closed = solve(problem, {3}).outputs[0];
    problem.closed_form = nullptr;
    const State<Real> marched = solve(problem, {3}).outputs[0];
    EXPECT_NEAR(closed.y[0], marched.y[0], accuracy);
    EXPECT_NEAR(closed.v[0], marched.v[0], accuracy);
  }
}

TEST(Reference, TellsGrazesFromContacts) {
  EXPECT_TRUE(solve(wall(1e4, std::cos(0.17)), {3}).grazes);
  EXPECT_FALSE(solve(wall(1e4, std::cos(0.18)), {3}).grazes);
}

}  // namespace
}  // namespace battery
