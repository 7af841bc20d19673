#include "numbers/functions.hpp"

#include <gtest/gtest.h>

#include <type_traits>
#include <utility>
#include <vector>

namespace taylor_test {
namespace {

using obrechkoff::detail::Gradient;
using Entries = std::vector<std::pair<std::size_t, double>>;

static_assert(!std::is_convertible_v<Gradient, double>);

Entries entries(const Gradient& x) {
  Entries list;
  for (const auto& entry : x.entries()) list.emplace_back(entry.index, entry.derivative);
  return list;
}

TEST(Gradient, MatchesCentralDifferences) {
  constexpr double step = 1e-7;
  Random random;
  for (int trial = 0; trial < 50; ++trial) {
    const double x = random(0.2, 0.8), y = random(0.2, 0.8);
    const auto actual = all_functions(Gradient::variable(x, 0), Gradient::variable(y, 1));
    const auto plain = all_functions(x, y);
    for (std::size_t index = 0; index < 2; ++index) {
      const double dx = index == 0 ? step : 0, dy = step - dx;
      const auto above = all_functions(x + dx, y + dy), below = all_functions(x - dx, y - dy);
      for (std::size_t i = 0; i < actual.size(); ++i) {
        double derivative = 0;
        for (const auto& entry : actual[i].value.entries())
          derivative += entry.index == index ? entry.derivative : 0;
        const double expected = (above[i].value - below[i].value) / (2 * step);
        ASSERT_NEAR(derivative, expected, 1e-7 * (1 + abs(expected))) << actual[i].expression;
        ASSERT_DOUBLE_EQ(actual[i].value.value(), plain[i].value) << actual[i].expression;
      }
    }
  }
}

TEST(Gradient, KeepsStructuralZeros) {
  const Gradient x = Gradient::variable(0, 9), y = Gradient::variable(2, 4);
  EXPECT_EQ(entries(x * y), (Entries{{4, 0}, {9, 2}}));
  EXPECT_EQ(entries(pow(x, 3)), (Entries{{9, 0}}));
  EXPECT_EQ(entries(max(x, y)), (Entries{{4, 1}, {9, 0}}));
  EXPECT_EQ(entries(min(x, y)), (Entries{{4, 0}, {9, 1}}));
  EXPECT_EQ(entries(Gradient(3) * 2), Entries{});
}

TEST(Gradient, QuadraticDragHasAJacobianAtRest) {
  const Gradient u = Gradient::variable(0, 0), v = Gradient::variable(0, 1);
  EXPECT_EQ(entries(hypot(u, v) * u), (Entries{{0, 0}, {1, 0}}));
  EXPECT_EQ(entries(sqrt(u * u + v * v) * u), (Entries{{0, 0}, {1, 0}}));
  EXPECT_EQ(entries(abs(u) * u), (Entries{{0, 0}}));
}

TEST(Gradient, LongSumsStaySorted) {
  constexpr std::size_t n = 101;
  Gradient sum;
  Entries expected;
  for (std::size_t i = 0; i < n; ++i) expected.emplace_back(i, 2.0 * i);
  for (std::size_t j = 0; j < 2 * n; ++j) {
    const std::size_t i = 37 * j % n;
    sum += i * Gradient::variable(1, i);
  }
  EXPECT_EQ(entries(sum), expected);
  EXPECT_EQ(entries(Gradient() + sum), expected);
}

TEST(Gradient, CompoundOperatorsAllowAliasing) {
  Gradient x = Gradient::variable(4, 0);
  const Gradient& same = x;
  EXPECT_EQ(entries(x *= same), (Entries{{0, 8}}));
  EXPECT_EQ(entries(x += same), (Entries{{0, 16}}));
  EXPECT_EQ(x.value(), 32);
  EXPECT_EQ(entries(x /= same), (Entries{{0, 0}}));
}

}  // namespace
}  // namespace taylor_test
