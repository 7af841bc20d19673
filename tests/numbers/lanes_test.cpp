// Compiled twice: for the default instruction set, and for the widest that this machine has.
#include "numbers/functions.hpp"

#include <gtest/gtest.h>

#include <array>
#include <bit>
#include <numbers>
#include <type_traits>

#ifndef LANES_SUITE
#define LANES_SUITE Lanes
#endif

namespace taylor_test {
namespace {

using obrechkoff::detail::lane_disagreements;
using obrechkoff::detail::Lanes;

static_assert(sizeof(Lanes) == 64 && !std::is_convertible_v<Lanes, double>);

Lanes lanes(const std::array<double, 6>& values) {
  return Lanes::gather([&](std::size_t i) { return values[std::min<std::size_t>(i, 5)]; });
}

Lanes random_lanes(Random& random, double low, double high) {
  return Lanes::gather([&](std::size_t /*i*/) { return random(low, high); });
}

using Memory = std::array<double, 8>;
Memory memory(const Lanes& x) {
  Memory values;
  x.store(values.data());
  return values;
}

TEST(LANES_SUITE, AreEightDoublesInMemory) {
  const Memory values{1, 2, 3, 4, 5, 6, 6, 6};
  const Lanes x = Lanes::load(values.data());
  EXPECT_EQ(memory(x), values);
  EXPECT_EQ(memory(lanes({1, 2, 3, 4, 5, 6})), values);
  EXPECT_EQ(memory(x * x), (Memory{1, 4, 9, 16, 25, 36, 36, 36}));
  EXPECT_EQ(memory(x.spread(2)), (Memory{3, 3, 3, 3, 3, 3, 3, 3}));
  EXPECT_EQ(memory(Lanes()), Memory{});
}

TEST(LANES_SUITE, EachLaneIsThePlainFunctionAndNoneBranches) {
  const unsigned long before = lane_disagreements;
  Random random;
  for (int trial = 0; trial < 50; ++trial) {
    const Lanes x = random_lanes(random, 0.1, 0.9), y = random_lanes(random, 0.1, 0.9);
    const auto actual = all_functions(x, y);
    for (std::size_t lane = 0; lane < 8; ++lane) {
      const auto expected = all_functions(x[lane], y[lane]);
      for (std::size_t i = 0; i < actual.size(); ++i) {
        ASSERT_NEAR(actual[i].value[lane], expected[i].value, 1e-15 * (1 + abs(expected[i].value)))
            << actual[i].expression;
      }
    }
  }
  EXPECT_EQ(lane_disagreements, before);
}

TEST(LANES_SUITE, CountQuestionsWithoutOneAnswer) {
  const Lanes x = lanes({1, 2, 3, 4, 5, 6});
  const unsigned long before = lane_disagreements;
  EXPECT_TRUE(x > 0 && x <= 6 && x != 7 && 1 <= x && x == +x);
  EXPECT_EQ(obrechkoff::value(x.spread(3)), 4);
  EXPECT_TRUE(std::isnan(obrechkoff::value(Lanes(NAN))));
  EXPECT_EQ(lane_disagreements, before);

  EXPECT_TRUE(x < 6);
  EXPECT_FALSE(x == 2);
  EXPECT_FALSE(x >= 3);
  EXPECT_EQ(obrechkoff::value(x), 1);
  EXPECT_EQ(lane_disagreements, before + 4);
}

// In units in the last place, against long double.
double worst_trigonometric_error(const Lanes& x) {
  const auto ulps = [](double actual, long double exact) {
    return static_cast<double>(abs(actual - exact) / std::ldexp(1.0L, std::ilogb(exact) - 52));
  };
  const Lanes sine = sin(x), cosine = cos(x);
  double worst = 0;
  for (std::size_t i = 0; i < 8; ++i) {
    const long double angle = x[i];
    const double errors[]{ulps(sine[i], sin(angle)), ulps(cosine[i], cos(angle))};
    for (const double error : errors) worst = std::isnan(error) ? INFINITY : std::max(worst, error);
  }
  return worst;
}

TEST(LANES_SUITE, SineAndCosineAreWithinOneUlp) {
  Random random;
  for (const double range : {1e-9, 1.0, 10.0, 1e3, 1.5e6, 3e6, 1e18}) {
    for (int trial = 0; trial < 5000; ++trial) {
      ASSERT_LE(worst_trigonometric_error(random_lanes(random, -range, range)), 1) << range;
    }
  }
}

TEST(LANES_SUITE, SineAndCosineAreWithinOneUlpNextToTheirZeros) {
  for (int k = 1; k < 1'000'000; k += 8) {
    const Lanes x = Lanes::gather(
        [k](std::size_t i) { return static_cast<double>((k + i) * std::numbers::pi_v<long double> / 2); });
    ASSERT_LE(worst_trigonometric_error(x), 1) << k;
  }
}

TEST(LANES_SUITE, SpecialValuesStayInTheirLane) {
  const Lanes x = lanes({0, -1, NAN, INFINITY, 1e200, 1e-200});
  EXPECT_EQ(sin(x)[1], std::sin(-1.0));
  EXPECT_TRUE(std::isnan(sin(x)[2]) && std::isnan(cos(x)[3]) && std::isnan(sqrt(x)[1]) &&
              std::isnan(pow(x, 1.5)[1]));
  EXPECT_EQ(pow(x, 1.5)[0], 0);
  EXPECT_EQ(pow(x, -1.5)[0], INFINITY);
  EXPECT_DOUBLE_EQ(hypot(3 * x, 4 * x)[4], 5e200);
  EXPECT_DOUBLE_EQ(hypot(3 * x, 4 * x)[5], 5e-200);
  EXPECT_EQ(memory(fmax(x, 2)), (Memory{2, 2, 2, INFINITY, 1e200, 2, 2, 2}));
  EXPECT_EQ(memory(fmin(0, x)), (Memory{0, -1, 0, 0, 0, 0, 0, 0}));
}

}  // namespace
}  // namespace taylor_test
