#include "numbers/functions.hpp"

#include <gtest/gtest.h>
#include <boost/math/differentiation/autodiff.hpp>

#include <array>
#include <type_traits>

namespace taylor_test {
namespace {

using S = obrechkoff::detail::Series<double, 6>;

static_assert(!std::is_convertible_v<S, double>, "A silent conversion would drop the derivatives.");

S series(const std::array<double, 6>& coefficients) {
  S x;
  for (std::size_t k = 0; k < 6; ++k) x[k] = coefficients[k];
  return x;
}

S random_series(Random& random) {
  S x = random(0.2, 0.8);
  for (std::size_t k = 1; k < 6; ++k) x[k] = random(-0.1, 0.1);
  return x;
}

testing::AssertionResult agree(const S& actual, const S& expected) {
  for (std::size_t k = 0; k < 6; ++k) {
    if (!(abs(actual[k] - expected[k]) <= 2e-14 * (1 + abs(expected[0]) + abs(expected[k])))) {
      return testing::AssertionFailure()
             << "coefficient " << k << " is " << actual[k] << ", off by " << actual[k] - expected[k];
    }
  }
  return testing::AssertionSuccess();
}

// Zero below coefficient `first`, and not finite from there on.
testing::AssertionResult undefined_from(std::size_t first, const S& x) {
  for (std::size_t k = 0; k < 6; ++k) {
    if (k < first ? x[k] != 0 : std::isfinite(x[k])) {
      return testing::AssertionFailure() << "coefficient " << k << " is " << x[k];
    }
  }
  return testing::AssertionSuccess();
}

const S s = series({0, 1});

TEST(Series, MatchesBoostAutodiff) {
  using Reference = boost::math::differentiation::autodiff_fvar<double, 5>;
  const auto to_reference = [](const S& x) {
    const Reference variable = boost::math::differentiation::make_fvar<double, 5>(0);
    Reference sum(0.0);
    for (int k = 5; k >= 0; --k) sum = sum * variable + x[k];
    return sum;
  };
  Random random;
  for (int trial = 0; trial < 100; ++trial) {
    const S x = random_series(random), y = random_series(random);
    const auto actual = common_functions(x, y);
    const auto expected = common_functions(to_reference(x), to_reference(y));
    for (std::size_t i = 0; i < actual.size(); ++i) {
      S reference;
      for (std::size_t k = 0; k < 6; ++k) reference[k] = expected[i].value[k];
      ASSERT_TRUE(agree(actual[i].value, reference)) << actual[i].expression;
    }
  }
}

TEST(Series, StartsWithThePlainValue) {
  Random random;
  for (int trial = 0; trial < 100; ++trial) {
    const S x = random_series(random), y = random_series(random);
    const auto actual = all_functions(x, y);
    const auto expected = all_functions(x[0], y[0]);
    for (std::size_t i = 0; i < actual.size(); ++i) {
      ASSERT_NEAR(obrechkoff::value(actual[i].value), expected[i].value, 1e-15 * (1 + abs(expected[i].value)))
          << actual[i].expression;
    }
  }
}

TEST(Series, ObeysIdentities) {
  Random random;
  for (int trial = 0; trial < 200; ++trial) {
    const S x = random_series(random), y = random_series(random), z = random_series(random);
    ASSERT_TRUE(agree(x * (y + z) / x, y + z));
    ASSERT_TRUE(agree(pow(cbrt(-x), 3), -x));
    ASSERT_TRUE(agree(hypot(x, -y), sqrt(x * x + y * y)));
    ASSERT_TRUE(agree(hypot(x, y, z), hypot(x, hypot(y, z))));
    ASSERT_TRUE(agree(atan2(y * sin(-3.5 * x), y * cos(-3.5 * x)), -3.5 * x));
    ASSERT_TRUE(agree(sin(x + y), sin(x) * cos(y) + cos(x) * sin(y)));
    ASSERT_TRUE(agree(exp(log1p(x)), 1 + x));
    ASSERT_TRUE(agree(expm1(log(x)), x - 1));
    ASSERT_TRUE(agree(exp2(log2(x)), x));
    ASSERT_TRUE(agree(pow(10, log10(x)), x));
    ASSERT_TRUE(agree(pow(-x, S(3)), -x * x * x));
    ASSERT_TRUE(agree(max(x, y) - min(x, y), abs(x - y)));
    ASSERT_TRUE(agree(fmax(x, y) + fmin(x, y), x + y));
    ASSERT_TRUE(agree(floor(x + 2) + ceil(x) + round(x / 2), 3));
  }
}

TEST(Series, CompoundOperatorsAllowAliasing) {
  const S x = series({2, -1, 3, 0.5, 4, -2}), copy = x;
  S r = x;
  const S& same = r;
  EXPECT_TRUE(agree(r *= same, x * copy));
  EXPECT_TRUE(agree(r /= r[0], x * copy / 4));
  EXPECT_TRUE(agree(r += same, x * copy / 2));
  EXPECT_TRUE(agree(r /= same, 1));
  EXPECT_TRUE(agree(r -= same, S()));
}

TEST(Series, ComparesValues) {
  EXPECT_TRUE(s == 0 && s <= 0 && 0 >= s && s == -s);
  EXPECT_FALSE(s != 0 || s > 0 || s < 0);
  EXPECT_TRUE(s < 1 && 1.5 > s && s != 1 && s - 1 < s);
}

TEST(Series, IntegerPowersWorkAtZero) {
  EXPECT_TRUE(agree(pow(s, 0), 1));
  EXPECT_TRUE(agree(pow(s, 1), s));
  EXPECT_TRUE(agree(pow(s, 3.0), series({0, 0, 0, 1})));
  EXPECT_TRUE(agree(pow(s + s * s, 4U), series({0, 0, 0, 0, 1, 4})));
  EXPECT_TRUE(agree(pow(s, S(5)), series({0, 0, 0, 0, 0, 1})));
  EXPECT_TRUE(agree(pow(s, 100), 0));
}

TEST(Series, FunctionsOfConstantsAreConstantEvenAtSingularPoints) {
  const S zero;
  for (const S& x :
       {pow(zero, 1.5), pow(zero, 1.7), pow(zero, 2 + s), sqrt(zero), cbrt(zero), hypot(zero, zero),
        hypot(zero, zero, zero), atan2(zero, zero), acos(S(1)), acosh(S(1))}) {
    EXPECT_TRUE(agree(x, 0));
  }
}

TEST(Series, KinksAreTakenFromTheRight) {
  const S x = series({0, 0, -2, 1});
  EXPECT_TRUE(agree(abs(x), -x));
  EXPECT_TRUE(agree(abs(-x), -x));
  EXPECT_TRUE(agree(max(x, 0), 0));
  EXPECT_TRUE(agree(min(0, x), x));
  EXPECT_TRUE(agree(pow(max(-s, 0), 1.5), 0));
}

TEST(Series, MissingDerivativesAreNotFinite) {
  EXPECT_TRUE(undefined_from(1, sqrt(s)));
  EXPECT_TRUE(undefined_from(1, sqrt(s * s)));
  EXPECT_TRUE(undefined_from(1, cbrt(s)));
  EXPECT_TRUE(undefined_from(2, pow(s, 1.5)));
  EXPECT_TRUE(undefined_from(4, pow(s * s, 1.7)));
  EXPECT_TRUE(undefined_from(1, hypot(s, -s)));
  EXPECT_TRUE(undefined_from(3, hypot(0, pow(s, 3), 0)));
  EXPECT_TRUE(undefined_from(2, max(0, pow(s, 1.5))));
  EXPECT_TRUE(undefined_from(1, atan2(s, s)));
  EXPECT_TRUE(undefined_from(1, acos(1 - s)));
  EXPECT_TRUE(undefined_from(0, pow(s, -1.5)));
  EXPECT_TRUE(undefined_from(0, pow(s - 1, 1.5)));
  EXPECT_TRUE(undefined_from(0, log(s)));
}

TEST(Series, LargeAndSmallArgumentsDoNotOverflow) {
  for (const double scale : {1e-200, 1e200}) {
    const S x = 3 + s, y = 4 - s * s;
    EXPECT_TRUE(agree(hypot(scale * x, scale * y) / scale, hypot(x, y)));
    EXPECT_TRUE(agree(atan2(scale * y, scale * x), atan(y / x)));
  }
  EXPECT_TRUE(agree(tanh(1000 + s), 1));
}

TEST(Series, FminAndFmaxPassOverNan) {
  EXPECT_TRUE(agree(fmin(S(NAN), s), s));
  EXPECT_TRUE(agree(fmax(s, NAN), s));
}

}  // namespace
}  // namespace taylor_test
