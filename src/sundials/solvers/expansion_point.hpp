// The point at which the linear model of f was last formed.
#pragma once

#include <algorithm>

#include "sundials/vectors/handles.hpp"

namespace obrechkoff::detail {

struct ExpansionPoint {
  double t = 0;
  NVector y;
  NVector v;  // Absent without damping.
  NVector f;

  // Typical sizes of y and y', for differences.
  double reach = 0;
  double speed = 0;
};

// The increment of a difference, for a variable of this size. If f is linear, a large one leaves no rounding
// error.
inline double increment(double extent, bool linear) {
  constexpr double root_of_epsilon = 0x1p-26, large = 0x1p20, least_extent = 1e-150;
  return linear ? large * std::max(extent, 1.0) : root_of_epsilon * (extent > least_extent ? extent : 1);
}

}  // namespace obrechkoff::detail
