#include <gtest/gtest.h>

#include <obrechkoff/detail/numbers/dual.hpp>

#include "numbers/functions.hpp"

namespace {

using obrechkoff::detail::Dual;
using obrechkoff::detail::Lanes;
using obrechkoff::detail::Series;
using taylor_test::all_functions;

// Series have recurrences of their own, which are checked against Boost's.
TEST(Dual, HasTheSlopeOfASeriesForEveryFunction) {
  taylor_test::Random random;
  for (int trial = 0; trial < 20; ++trial) {
    const Dual<double> x(random(0.1, 0.9), random(-1, 1)), y(random(0.1, 0.9), random(-1, 1));
    Series<double, 2> u = x.value(), v = y.value();
    u[1] = x.derivative();
    v[1] = y.derivative();
    const auto expected = all_functions(u, v);
    const auto found = all_functions(x, y);
    for (std::size_t i = 0; i < found.size(); ++i) {
      const auto& [name, series] = expected[i];
      EXPECT_NEAR(found[i].value.value(), series[0], 1e-14 * std::abs(series[0])) << name;
      EXPECT_NEAR(found[i].value.derivative(), series[1], 1e-13 * (1 + std::abs(series[1]))) << name;
    }
  }
}

TEST(Dual, TakesEachLanesOwnSideOfAKink) {
  const Lanes x = Lanes::gather([](std::size_t i) { return static_cast<double>(i) - 3.5; });
  const Dual<Lanes> cube = abs(Dual<Lanes>(x, 1)) * pow(Dual<Lanes>(x, 1), 2);
  for (std::size_t i = 0; i < Lanes::count; ++i) EXPECT_EQ(cube.derivative()[i], 3 * x[i] * std::abs(x[i]));
}

TEST(Dual, LetsZeroWinOverAnInfiniteSlope) {
  const Dual<double> x(0, 1), time(0, 0);
  EXPECT_EQ((sqrt(x * x) * x).derivative(), 0);
  EXPECT_EQ((hypot(x, x) * x).derivative(), 0);
  EXPECT_EQ((pow(time, 0.5) + x).derivative(), 1);
  EXPECT_EQ(pow(x - 2, time + 3).derivative(), 12);
  EXPECT_TRUE(std::isinf(sqrt(x).derivative()));
}

}  // namespace
