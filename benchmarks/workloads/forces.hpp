// The forces that every solver is given. `size` is the number of unknowns, or 0 if that is chosen at run
// time.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <obrechkoff/each.hpp>
#include <span>
#include <type_traits>

namespace bench {

template <class Span>
using ScalarOf = std::remove_cv_t<typename Span::value_type>;

struct Duffing {
  static constexpr std::size_t size = 1;

  void operator()(auto t, auto y, auto ypp) const {
    using std::cos;
    ypp[0] = -y[0] - y[0] * y[0] * y[0] + 0.002 * cos(1.01 * t);
  }
};

struct Kepler {
  static constexpr std::size_t size = 2;

  void operator()(auto /*t*/, auto y, auto ypp) const {
    using std::sqrt;
    const auto r2 = y[0] * y[0] + y[1] * y[1];
    const auto pull = -1.0 / (r2 * sqrt(r2));
    ypp[0] = pull * y[0];
    ypp[1] = pull * y[1];
  }
};

template <std::size_t Bodies, std::size_t Dimensions>
struct FewBodies {
  static constexpr std::size_t size = Bodies * Dimensions;
  std::array<double, Bodies> gm;

  void operator()(auto /*t*/, auto y, auto ypp) const {
    using std::sqrt;
    using Scalar = ScalarOf<decltype(ypp)>;
    std::array<Scalar, size> sum;
    sum.fill(Scalar(0.0));
    for (std::size_t i = 0; i < Bodies; ++i) {
      for (std::size_t j = i + 1; j < Bodies; ++j) {
        std::array<Scalar, Dimensions> d;
        for (std::size_t k = 0; k < Dimensions; ++k) d[k] = y[j * Dimensions + k] - y[i * Dimensions + k];
        Scalar r2 = d[0] * d[0];
        for (std::size_t k = 1; k < Dimensions; ++k) r2 += d[k] * d[k];
        const Scalar inverse_cube = 1.0 / (r2 * sqrt(r2));
        for (std::size_t k = 0; k < Dimensions; ++k) {
          const Scalar pull = inverse_cube * d[k];
          sum[i * Dimensions + k] += gm[j] * pull;
          sum[j * Dimensions + k] -= gm[i] * pull;
        }
      }
    }
    for (std::size_t i = 0; i < size; ++i) ypp[i] = sum[i];
  }
};

using Pleiades = FewBodies<7, 2>;
using Solar = FewBodies<6, 3>;

// ypp[i] = site(y[i - 1], y[i], y[i + 1]), with the given values beyond the ends.
void along_row(const auto& before, auto y, const auto& after, auto ypp, auto site) {
  const std::size_t last = y.size() - 1;
  ypp[0] = site(before, y[0], y[1]);
  const auto at = [&](auto i) { ypp[i] = site(y[i - 1], y[i], y[i + 1]); };
  // A plain function gets spans, and must bring its own threads.
  constexpr bool plain = requires { y.data(); };
  if (plain && last > 50'000) {
#pragma omp parallel for
    for (std::size_t i = 1; i < last; ++i) at(i);
  } else {
    obrechkoff::each(y, 1, last, at);
  }
  ypp[last] = site(y[last - 1], y[last], after);
}

void around_ring(auto y, auto ypp, auto site) { along_row(y[y.size() - 1], y, y[0], ypp, site); }

// u_i'' = -100 u_i + (u_{i-1} - 2 u_i + u_{i+1}) - u_i^3 on a ring.
struct Lattice : obrechkoff::Packed {
  static constexpr std::size_t size = 0;

  static constexpr auto site = [](const auto& left, const auto& u, const auto& right) {
    return left + right - 102.0 * u - u * u * u;
  };

  static double start(std::size_t i) {
    const auto x = static_cast<double>(i);
    return 0.5 * std::sin(0.37 * x) + 0.3 * std::cos(1.3 * x);
  }

  void operator()(auto /*t*/, auto y, auto ypp) const { around_ring(y, ypp, site); }
};

// u_i'' = -sin u_i + (u_{i-1} - 2 u_i + u_{i+1}) on a ring. No frequency dominates.
struct Pendulums : obrechkoff::Packed {
  static constexpr std::size_t size = 0;

  void operator()(auto /*t*/, auto y, auto ypp) const {
    around_ring(y, ypp, [](const auto& left, const auto& u, const auto& right) {
      using std::sin;
      return left + right - 2.0 * u - sin(u);
    });
  }
};

// y'' = -(N + 1)^4 T(T y), with T = tridiag(-1, 2, -1).
struct Beam {
  static constexpr std::size_t size = 0;
  static constexpr std::size_t max_size = 200;

  static void second_difference(double factor, auto in, auto out) {
    const std::size_t last = in.size() - 1;
    out[0] = factor * (2.0 * in[0] - in[1]);
    for (std::size_t i = 1; i < last; ++i) out[i] = factor * (2.0 * in[i] - in[i - 1] - in[i + 1]);
    out[last] = factor * (2.0 * in[last] - in[last - 1]);
  }

  void operator()(auto /*t*/, auto y, auto ypp) const {
    std::array<ScalarOf<decltype(ypp)>, max_size> storage;
    const std::span curvature(storage.data(), y.size());
    const auto cells = static_cast<double>(y.size() + 1);
    second_difference(cells * cells, y, curvature);
    second_difference(-cells * cells, curvature, ypp);
  }
};

// The same force for solvers of first-order systems: w = [y; y'] has 2n entries.
template <class Force, class Real>
void first_order(const Force& force, std::size_t n, Real t, const Real* w, Real* slope) {
  if constexpr (Force::size != 0) n = Force::size;
  for (std::size_t i = 0; i < n; ++i) slope[i] = w[n + i];
  force(t, std::span(w, n), std::span(slope + n, n));
}

}  // namespace bench
