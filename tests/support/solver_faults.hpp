// What every direct solver must survive. A program instantiates the suite with the solvers that it can run.
#pragma once

#include <gtest/gtest.h>

#include <memory>

#include "support/grid_run.hpp"

namespace obrechkoff::test {

struct SolverCase {
  const char* name;
  int which;
  const char* in_use;  // The solver that the statistics must name.
  enum Kind { symmetric, unsymmetric, without_diagonal } kind = symmetric;
  bool on_last_rank = false;  // Else the faults are on the first.
  std::unique_ptr<GridRun> (*make)(Grid) = [](Grid grid) { return std::make_unique<GridRun>(grid); };

  // With the solver attached.
  [[nodiscard]] std::unique_ptr<GridRun> start(Grid grid) const;
};

inline std::ostream& operator<<(std::ostream& out, const SolverCase& which) { return out << which.name; }

class SolverFaults : public testing::TestWithParam<SolverCase> {};

// Goes on from the last good state, with as few iterations as only the right factors take.
void expect_recovery(GridRun& run, const SolverCase& solver);

}  // namespace obrechkoff::test
