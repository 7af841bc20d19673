#pragma once

#include <cstddef>

#include "workloads/forces.hpp"

namespace bench {

// The user data of a C callback.
template <class Force>
struct CountedForce {
  const Force& force;
  std::size_t size;
  long calls = 0;

  void first_order_slope(double t, const double* w, double* slope) {
    ++calls;
    first_order(force, size, t, w, slope);
  }

  void acceleration(double t, const double* y, double* ypp) {
    ++calls;
    force(t, std::span(y, size), std::span(ypp, size));
  }
};

}  // namespace bench
