// One step of the Radau IIA method of order 13 in long double. It shares no code with the library.
#pragma once

#include <optional>

#include "battery/problem.hpp"

namespace battery {

struct RadauStep {
  static constexpr int stages = 7;
  State<Real> start;
  std::array<State<Real>, stages> nodes;

  [[nodiscard]] const State<Real>& end() const { return nodes.back(); }
};

// Absolute in y and relative in y', since y is of order 1 and y' may be far larger.
Real distance(const State<Real>& a, const State<Real>& b);

// Empty if Newton's method does not reach the tolerance.
std::optional<RadauStep> radau_step(const Problem& problem, const Sides& sides, const State<Real>& start,
                                    Real h, Real tolerance);

// A switch along the collocation polynomial, at the fractions 1 / samples, 2 / samples, ... 1 of the step.
inline constexpr int samples = 32;
std::array<Real, samples> sample(const RadauStep& step, const Switch& g);

}  // namespace battery
