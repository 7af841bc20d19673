// y and y' as piecewise Chebyshev series through the engine's own output. Collocation pays a side step for
// each output, and has no polynomial of its full order; this is one, and it outlives the steps.
#pragma once

#include <cstddef>
#include <vector>

#include "engine.hpp"

namespace obrechkoff::python {

struct Interpolant {
  static constexpr std::size_t terms = 18;  // Degree 17 holds a step of order 16.

  std::size_t size = 0;
  std::vector<double> breaks;        // In the order of integration.
  std::vector<double> coefficients;  // By piece, then y or y', then component, then degree.

  // How many outputs cost the engine as much as one piece.
  static std::size_t break_even(const Engine& engine);

  // From the last break to the engine's time, both within its last step.
  void extend(Engine& engine);

  // y or y' at t, for an order of 0 or 1. A time outside the breaks gets the nearest piece.
  void evaluate(double t, int order, double* out) const;
};

}  // namespace obrechkoff::python
