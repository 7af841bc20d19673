// A whole run, with what `solve` returns of it.
#pragma once

#include <cstdint>
#include <obrechkoff/error.hpp>
#include <optional>
#include <vector>

#include "engine.hpp"
#include "interpolant.hpp"

namespace obrechkoff::python {

struct Request {
  double end = 0;                            // May be infinite.
  std::optional<std::vector<double>> times;  // In order; without them, the ends of the steps.
  bool dense = false;
  std::vector<std::int64_t> last_occurrence;  // For each event, the one that ends the run, or 0.
};

// Each row holds t, y and y'.
using Rows = std::vector<double>;

struct Trajectory {
  Rows rows;
  std::vector<Rows> events;
  Interpolant interpolant;
  bool ended_by_event = false;
  std::optional<Error> failure;  // All before it is kept.
};

Trajectory record(Engine& engine, const Request& request);

}  // namespace obrechkoff::python
