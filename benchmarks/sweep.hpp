// Finds each solver's least time to a given error.
#pragma once

#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "solver.hpp"

namespace bench {

struct Point {
  Setting setting;
  double error = std::numeric_limits<double>::infinity();  // stays so if the solver gave up
  double seconds = 0;
  Calls calls{};
  std::string failure{};
};

struct Curve {
  std::string variant;
  std::vector<Point> points;
};

struct Best {
  std::size_t curve = 0;
  Point point;
  bool lucky = false;  // a tighter setting misses the error, and no setting does better

  // A lucky point counts only where there is no other.
  std::pair<bool, double> rank() const { return {lucky, point.seconds}; }
};

using BestTimes = std::vector<std::optional<Best>>;  // for each error

struct SolverResult {
  std::string name;
  Family family;
  std::vector<Curve> curves;
  BestTimes best;
  BestTimes only_tolerance{};  // empty if no such variant was swept
};

struct WorkloadResult {
  std::string name;
  bool stiff = false;
  std::vector<double> errors;
  std::vector<SolverResult> solvers;
};

struct SweepOptions {
  std::vector<double> errors;  // falling; the workload's own if empty
  std::string variant;         // if given, only the variants of ours whose labels contain it
  int rounds = 7;
  bool verbose = false;
};

WorkloadResult measure(const std::string& name, const Workload& workload, const std::vector<Solver>& solvers,
                       const SweepOptions& options);

// One setting of each variant that takes it, repeated for some seconds.
std::vector<SolverResult> repeat(const Workload& workload, const std::vector<Solver>& solvers,
                                 const std::string& variant, Setting setting, double seconds);

// For runs too long to sweep: each of the variants' own settings, once.
std::vector<SolverResult> sample(const Workload& workload, const std::vector<Solver>& solvers,
                                 const SweepOptions& options);

std::string describe(Setting setting);
std::string describe(Calls calls);

}  // namespace bench
