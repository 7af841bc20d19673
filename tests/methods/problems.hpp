// Test problems for the C++ API.
#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <obrechkoff/obrechkoff.hpp>
#include <vector>

namespace obrechkoff::test {

using Vector = std::vector<double>;
using Solver = Integrator<Vector>;
inline constexpr double pi = std::numbers::pi;

inline double distance(const Vector& a, const Vector& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (!(std::abs(a[i] - b[i]) <= largest)) largest = std::abs(a[i] - b[i]);
  }
  return largest;
}

inline void unexpected(const std::string& warning) { ADD_FAILURE() << warning; }
inline void ignore(const std::string& /*warning*/) {}

// The end state was computed with 60 digits.
struct Duffing {
  static constexpr double start = 0.200426728067;
  static constexpr double end = 40.5 * pi / 1.01;
  static constexpr double end_position = 7.06448917546301173e-12;
  static constexpr double end_velocity = -0.20143455813131006666;

  void operator()(auto t, auto y, auto ypp) const {
    ypp[0] = -y[0] - y[0] * y[0] * y[0] + 0.002 * cos(1.01 * t);
  }
};

// GM = 1 and a = 1, from pericentre.
struct Kepler {
  void operator()(auto /*t*/, auto y, auto ypp) const {
    const auto square = y[0] * y[0] + y[1] * y[1];
    const auto pull = -1 / (square * sqrt(square));
    ypp[0] = pull * y[0];
    ypp[1] = pull * y[1];
  }

  static Solver solver(double e, const Options<double>& options) {
    return {Kepler(), 0.0, Vector{1 - e, 0}, Vector{0, std::sqrt((1 + e) / (1 - e))}, options};
  }

  static double energy_error(const Solver& solver) {
    const Vector& y = solver.position();
    const Vector& v = solver.velocity();
    return std::abs(v[0] * v[0] + v[1] * v[1] - 2 / std::hypot(y[0], y[1]) + 1);
  }

  // Position and velocity, from Kepler's equation.
  static std::pair<Vector, Vector> exact(double e, double t) {
    const double mean = std::remainder(t, 2 * pi);
    double anomaly = std::copysign(pi, mean);
    for (int i = 0; i < 60; ++i)
      anomaly -= (anomaly - e * std::sin(anomaly) - mean) / (1 - e * std::cos(anomaly));
    const double minor = std::sqrt(1 - e * e);
    const double rate = 1 / (1 - e * std::cos(anomaly));
    return {{std::cos(anomaly) - e, minor * std::sin(anomaly)},
            {-rate * std::sin(anomaly), rate * minor * std::cos(anomaly)}};
  }
};

// y'' = -stiffness y - cubic y^3 + drive cos(rate t), with a stiffness that may grow in time.
struct Oscillator {
  double stiffness = 0;
  double cubic = 0;
  double drive = 0;
  double rate = 0;
  double growth = 0;

  void operator()(auto t, auto y, auto ypp) const {
    ypp[0] = -(stiffness + growth * t) * y[0] - cubic * y[0] * y[0] * y[0] + drive * cos(rate * t);
  }
};

class BothMethods : public testing::TestWithParam<Method> {};

inline std::string method_name(const testing::TestParamInfo<Method>& info) {
  return info.param == Method::two_step ? "TwoStep" : "Collocation";
}

}  // namespace obrechkoff::test
