// The kinds of problem in the battery, and the ranges from which their parameters are drawn.
#pragma once

#include <span>

#include "battery/problem.hpp"
#include "battery/random.hpp"

namespace battery {

// The causes that a message may name, where a case has them. See `true_cause`.
enum Cause : unsigned { no_cause = 0, rounding = 1, stiffness = 2, sticking = 4 };

struct Family {
  const char* name;
  unsigned causes;
  Problem (*draw)(Random& random, double tolerance);
  bool grazing = false;  // Its contacts are too brief to be run without root functions.
};

std::span<const Family> families();

}  // namespace battery
