#include <obrechkoff/math.hpp>

#include <gtest/gtest.h>
#include <boost/multiprecision/cpp_bin_float.hpp>

#include <array>
#include <limits>
#include <type_traits>
#include <vector>

namespace {

using obrechkoff::detail::TaylorPasses;

// y'' = 8 y^2 / (c + 2t) has the solution 1 / (c + 2t), so d_k = k! (-2h y)^k y. Component i has c = 1 + i.
template <class T, std::size_t Extent = std::dynamic_extent>
void expect_rational_tower(std::size_t n, const T& h) {
  const T t = T(3) / 10, two = 2;
  auto f = [&](auto time, auto y, auto ypp) {
    // Adding shows that ypp starts at zero; two * two may be an expression template.
    for (std::size_t i = 0; i < y.size(); ++i)
      ypp[i] += two * two * pow(y[i], 2) / sqrt(pow(1 + i + two * time, 2) / 4);
  };
  std::vector<T> actual(8 * n), expected(8 * n);
  std::array<T*, 8> d{};
  for (std::size_t k = 0; k < 8; ++k) {
    d[k] = &actual[k * n];
    for (std::size_t i = 0; i < n; ++i) {
      expected[k * n + i] =
          k == 0 ? T(1 / (1 + i + 2 * t)) : T(-2 * h * k * expected[i] * expected[(k - 1) * n + i]);
      if (k < 2) d[k][i] = expected[k * n + i];
    }
  }
  TaylorPasses<T, Extent> tower(n);
  for (int call = 0; call < 2; ++call) tower.evaluate(f, t, h, d);
  for (std::size_t j = 0; j < 8 * n; ++j) {
    const T ulps = (actual[j] / expected[j] - 1) / std::numeric_limits<T>::epsilon();
    ASSERT_NEAR(static_cast<double>(ulps), 0, 50) << "d_" << j / n << " of component " << j % n;
  }
}

TEST(Tower, GivesTheScaledDerivatives) { expect_rational_tower(3, 0.25); }
TEST(Tower, TakesANegativeStep) { expect_rational_tower(3, -0.25); }
TEST(Tower, TakesASizeKnownAtCompileTime) { expect_rational_tower<double, 3>(3, 0.25); }
TEST(Tower, SharesALargeProblemAmongThreads) { expect_rational_tower(20001, 0.25); }
TEST(Tower, KeepsLongDoublePrecision) { expect_rational_tower(3, 0.1L); }

TEST(Tower, KeepsFiftyDigitsWithExpressionTemplates) {
  using Real =
      boost::multiprecision::number<boost::multiprecision::cpp_bin_float<50>, boost::multiprecision::et_on>;
  expect_rational_tower<Real>(3, Real(1) / 10);
}

TEST(Overloads, UnqualifiedCallsKeepTheTypeOfTheirArgument) {
  EXPECT_EQ(abs(-0.5), 0.5);
  EXPECT_EQ(cos(0.1L), std::cos(0.1L));
  static_assert(std::is_same_v<decltype(cos(0.1L)), long double>);
  static_assert(std::is_same_v<decltype(pow(0.1L, 2)), long double>);
  EXPECT_EQ(hypot(2.0, 3.0, 6.0), 7);
  EXPECT_EQ(obrechkoff::value(0.1L), 0.1L);
}

}  // namespace
