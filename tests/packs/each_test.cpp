// A packed force on views must give what it gives on spans, where `each` is a plain loop.

#include <gtest/gtest.h>
#include <omp.h>

#include <obrechkoff/detail/binding/force_calls.hpp>
#include <stdexcept>
#include <vector>

namespace obrechkoff {
namespace {

using std::max, std::min;

// f, then d_2 ... d_7, each for all components.
using Tower = std::vector<double>;

constexpr double now = 0.3, step = 0.25;
constexpr std::size_t threaded = 40'003;

double scattered(std::size_t i) { return std::sin(static_cast<double>(i * i + 1)); }

template <class F>
Tower tower_of(F f, std::vector<double> y, std::vector<double> slope, int threads = 1) {
  const int before = omp_get_max_threads();
  omp_set_num_threads(threads);
  const std::size_t n = y.size();
  Tower tower(7 * n, NAN);
  std::array<double*, 8> d{y.data(), slope.data()};
  for (std::size_t k = 2; k < d.size(); ++k) d[k] = &tower[(k - 1) * n];
  detail::ForceCalls<F, double> calls(std::move(f));
  calls.values(now, y.data(), y.data(), tower.data(), n);
  calls.derivatives(now, step, d, n);
  omp_set_num_threads(before);
  return tower;
}

template <class F>
Tower tower_of(F f, std::size_t n, int threads = 1) {
  std::vector<double> y(n), slope(n);
  for (std::size_t i = 0; i < n; ++i) {
    y[i] = i % 5 == 4 ? 0 : scattered(i);
    slope[i] = step * scattered(i + n);
  }
  return tower_of(std::move(f), y, slope, threads);
}

void expect_near(const Tower& found, const Tower& expected) {
  for (std::size_t j = 0; j < found.size(); ++j)
    ASSERT_NEAR(found[j], expected[j], 1e-12 * (1 + std::abs(expected[j]))) << j << " of " << found.size();
}

template <class F>
void expect_as_on_spans(const F& f, std::initializer_list<std::size_t> sizes = {3, 8, 21, threaded}) {
  for (const std::size_t n : sizes) {
    const Tower found = tower_of(packed(f), n);
    expect_near(found, tower_of(f, n));
    EXPECT_TRUE(found == tower_of(packed(f), n, 3)) << "threads change the bits of " << n << " components";
  }
}

// y'' = 8 y^2 / (c + 2t) has the solution 1 / (c + 2t), so d_k = k! (-2h y)^k y.
TEST(Each, GivesTheDerivativesOfAClosedForm) {
  for (const std::size_t n : {1, 2, 7, 8, 9, 19}) {
    std::vector<double> c(n), y(n), slope(n);
    Tower expected(7 * n);
    for (std::size_t i = 0; i < n; ++i) {
      c[i] = 1 + static_cast<double>(i);
      y[i] = 1 / (c[i] + 2 * now);
      expected[i] = 8 * y[i] * y[i] * y[i];
      double d = slope[i] = -2 * step * y[i] * y[i];
      for (std::size_t k = 2; k < 8; ++k)
        expected[(k - 1) * n + i] = d *= -2 * step * static_cast<double>(k) * y[i];
    }
    const auto f = [&c](auto t, auto u, auto upp) {
      each(u, 0, u.size(), [&](auto i) { upp[i] += 8 * pow(u[i], 2) / (at(c, i) + 2 * t); });
    };
    expect_near(tower_of(packed(f), y, slope), expected);
  }
}

TEST(Each, TakesNeighboursBoundariesAndStrides) {
  expect_as_on_spans([](auto t, auto y, auto ypp) {
    const std::size_t n = y.size();
    ypp[0] = cos(t) - y[0];
    each(y, 1, n - 1, [&](auto i) { ypp[i] = y[i - 1] + y[1 + i] - y[i] * y[(i + 5) % n] * y[0]; });
    each(y, 0, n / 2, [&](auto i) { ypp[2 * i + 1] -= sin(y[i * 2] + t); });
  });
}

// Each spring adds to both its ends, and many share one.
TEST(Each, AddsThroughIndexListsWithoutARace) {
  std::vector<int> from(threaded), to(threaded);
  for (std::size_t k = 0; k < threaded; ++k) {
    from[k] = static_cast<int>(k / 3);
    to[k] = static_cast<int>(k * k % (k + 1) / 2);
  }
  expect_as_on_spans([&](auto /*t*/, auto y, auto ypp) {
    each(y, 0, y.size(), [&](auto k) {
      const auto pull = 1e-3 * (y[at(to, k)] - y[at(from, k)]) / sqrt(2 + y[k]);
      ypp[at(from, k)] += pull;
      ypp[at(to, k)] -= pull;
    });
    each(y, 1, y.size(), [&](auto i) {
      ypp[i] -= y[i] - y[i - 1];
      ypp[i - 1] += y[i] - y[i - 1];
    });
  });
}

// Every fifth component starts on the kink.
TEST(Each, FollowsBranchesOnWhichAPackDisagrees) {
  expect_as_on_spans([](auto /*t*/, auto y, auto ypp) {
    each(y, 0, y.size(), [&](auto i) {
      ypp[i] += abs(y[i]) - max(y[i], 0.3 * y[0]);
      if (y[i] > 0.5) ypp[i] -= 3 * y[i];
    });
  });
}

TEST(Each, ChoosesLaneByLaneAwayFromAKink) {
  expect_as_on_spans(
      [](auto /*t*/, auto y, auto ypp) {
        each(y, 0, y.size(), [&](auto i) { ypp[i] = min(y[i], 0.123 + 0 * y[i]); });
      },
      {21});
}

TEST(Each, SumsIntoOnePlace) {
  const std::vector<double> loads(21, 0.25);
  expect_as_on_spans(
      [&](auto /*t*/, auto y, auto ypp) {
        each(y, 1, y.size(), [&](auto i) {
          ypp[0] += y[i] * y[i];
          ypp[2] -= at(loads, i);
        });
      },
      {21});
  expect_as_on_spans(
      [](auto /*t*/, auto y, auto ypp) { each(y, 0, y.size(), [&](auto /*i*/) { ypp[1] += y[0]; }); }, {21});
}

TEST(Each, MayStandWithinAnotherLoop) {
  expect_as_on_spans([](auto /*t*/, auto y, auto ypp) {
    each(y, 0, y.size(), [&](auto i) {
      each(y, 0, 3, [&](auto j) {
        ypp[j] -= 1e-5 * y[0] * y[j];
        ypp[i] += y[1];
      });
    });
  });
}

TEST(Each, PassesOnAnExceptionFromAThread) {
  const auto f = [](auto /*t*/, auto y, auto ypp) {
    each(y, 0, y.size(), [&](auto i) {
      if (y[i] > 0.999) throw std::domain_error("too far");
      ypp[i] = y[i];
    });
  };
  EXPECT_THROW(tower_of(packed(f), threaded, omp_get_max_threads()), std::domain_error);
}

}  // namespace
}  // namespace obrechkoff
