// The paper's problems and their true solutions. Constants are formed in the working precision: the double
// nearest to 1.01 would set a different problem.
#pragma once

#include <array>
#include <boost/math/constants/constants.hpp>
#include <limits>
#include <obrechkoff/math.hpp>
#include <type_traits>

namespace paper {

template <class Real>
struct State {
  Real y;
  Real yp;
};

// amplitude cos(frequency t + phase). Every iteration of a step asks for it at the same t, and in extended
// precision a cosine costs as much as a hundred products, so the last one is kept and the addition theorem
// gives the rest.
template <class Real>
struct Forcing {
  Real amplitude, frequency, phase;
  Real known_at = std::numeric_limits<Real>::quiet_NaN(), cosine = 0, sine = 0;

  template <class Number>
  Number operator()(const Number& t) {
    if constexpr (std::is_floating_point_v<Real> || std::is_same_v<Number, Real>) {
      return amplitude * cos(frequency * t + phase);
    } else {
      if (t != known_at) {
        known_at = obrechkoff::value(t);
        cosine = amplitude * cos(frequency * known_at + phase);
        sine = amplitude * sin(frequency * known_at + phase);
      }
      const Number offset = frequency * (t - known_at);
      return cosine * cos(offset) - sine * sin(offset);
    }
  }
};

template <class Real>
struct Duffing {
  Real frequency = Real(101) / 100;
  Real amplitude = Real(2) / 1000;
  Forcing<Real> forcing{amplitude, frequency, 0};
  Real end = boost::math::constants::pi<Real>() * 81 / 2 / frequency;
  State<Real> start{Real(200426728067) / 1000000000000, 0};

  void operator()(const auto& t, auto y, auto ypp) { ypp[0] = forcing(t) - y[0] - pow(y[0], 3); }

  // There is no closed form. This is the explicit Taylor method of order 50, which shares no code with the
  // library; with steps of at most 1/4 it is good to more than 45 digits.
  [[nodiscard]] State<Real> solution(const Real& t) const {
    constexpr int order = 50;
    const int steps = static_cast<int>(4 * t) + 1;
    const Real h = t / steps;
    State<Real> state = start;
    for (int step = 0; step < steps; ++step) {
      std::array<Real, order + 1> y{state.y, state.yp}, square{};
      std::array<Real, order + 1> force{amplitude * cos(frequency * h * step),
                                        -amplitude * frequency * sin(frequency * h * step)};
      for (int k = 0; k + 2 <= order; ++k) {
        Real cube = 0;
        for (int j = 0; j <= k; ++j) square[k] += y[j] * y[k - j];
        for (int j = 0; j <= k; ++j) cube += square[j] * y[k - j];
        y[k + 2] = (force[k] - y[k] - cube) / ((k + 1) * (k + 2));
        force[k + 2] = -frequency * frequency * force[k] / ((k + 1) * (k + 2));
      }
      state = {y[order], 0};
      for (int k = order - 1; k >= 0; --k) state = {state.y * h + y[k], state.yp * h + state.y};
    }
    return state;
  }

  // What the paper takes for the solution.
  [[nodiscard]] Real series(const Real& t) const {
    const Real phase = frequency * t;
    return (200179477536 * cos(phase) + 246946143 * cos(3 * phase) + 304016 * cos(5 * phase) +
            374 * cos(7 * phase)) /
           1000000000000;
  }
};

template <class Real>
struct ForcedOscillator {
  Real frequency = 10;
  Real end = 10 * boost::math::constants::pi<Real>();
  State<Real> start{1, 11};
  Forcing<Real> forcing{99, 1, -boost::math::constants::half_pi<Real>()};

  void operator()(const auto& t, auto y, auto ypp) { ypp[0] = forcing(t) - 100 * y[0]; }

  [[nodiscard]] State<Real> solution(const Real& t) const {
    const Real c = cos(10 * t), s = sin(10 * t);
    return {sin(t) + s + c, cos(t) + 10 * (c - s)};
  }
};

template <class Real>
struct Rational {
  Real frequency = 1;  // The paper does not give its own.
  Real end = Real(9) / 2;
  State<Real> start{1, -2};

  void operator()(const auto& t, auto y, auto ypp) const { ypp[0] = 8 * pow(y[0], 2) / (1 + 2 * t); }

  [[nodiscard]] State<Real> solution(const Real& t) const {
    const Real y = 1 / (1 + 2 * t);
    return {y, -2 * y * y};
  }
};

}  // namespace paper
