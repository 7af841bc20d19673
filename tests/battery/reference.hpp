// The right answer to a problem, and how far small errors move it.
#pragma once

#include <optional>
#include <vector>

#include "battery/problem.hpp"

namespace battery {

struct Solution {
  std::vector<State<Real>> outputs;
  std::vector<Real> roots;
  double amplitude = 0;  // The largest |y|.
  long steps = 0;
  bool grazes = false;  // A contact is too brief to be found without a root function.
};

// At rising `times`, from the closed form or by Radau steps that end on each switch. Throws if that fails.
Solution solve(const Problem& problem, const std::vector<double>& times);

// The change in a result for a relative change of 1 in the initial state.
struct Sensitivity {
  std::vector<double> y;      // Of each output, in amplitudes. At least 1.
  std::vector<double> v;      // Of each output, in amplitudes times the pace. At least that of y.
  std::vector<double> roots;  // Of each root, in radians of the slow motion. At least 1.
};

// Empty if a small change alters the number of roots.
std::optional<Sensitivity> sensitivity(const Problem& problem, const std::vector<double>& times,
                                       const Solution& solution);

}  // namespace battery
