// What the benchmark knows of a solver.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "workloads/workloads.hpp"

namespace bench {

// Exactly one of the first two is positive.
struct Setting {
  double tolerance = 0;
  long steps = 0;
  double iteration_tolerance = 0;  // ours, at a fixed step; 0 is rounding level
  int order = 0;                   // of our collocation; 0 is its default
};

// Evaluations of f; for Newmark, steps.
struct Calls {
  long plain = 0;
  long series = 0;

  // A rough common measure, good enough to end a hopeless sweep.
  long cost() const { return plain + 10 * series; }
};

struct Outcome {
  std::vector<double> values;  // [y; y'] at the end; for a damped structure, y at every sample
  Calls calls;
};

enum class Control { tolerance, fixed_step };

// One way to use a solver. `run` includes all set-up, and throws if the solver gives up.
struct Variant {
  std::string name;
  Control control;
  std::function<Outcome(Setting)> run;
  int order = 0;  // of convergence, which a large workload needs to know

  std::string label() const {
    return name + (name.empty() ? "" : ", ") + (control == Control::fixed_step ? "fixed" : "adaptive");
  }
};

enum class Family { sundials, other_peer, ours };

struct Solver {
  std::string name;
  Family family;
  // Likely winners come first, which cuts the later sweeps short. None if the solver does not suit the
  // workload.
  std::function<std::vector<Variant>(const Workload&)> variants;
};

// Ends a run at a tolerance that cannot be met.
constexpr long max_steps = 1'000'000;

std::vector<Solver> sundials_solvers();
std::vector<Solver> odeint_solvers();
Solver gsl_solver();
std::vector<Solver> newmark_solvers();
std::vector<Solver> cpp_api_solvers();
std::vector<Solver> c_api_solvers();

inline std::vector<Solver> all_solvers() {
  std::vector<Solver> solvers;
  for (const std::vector<Solver>& group : {cpp_api_solvers(),
                                           c_api_solvers(),
                                           sundials_solvers(),
                                           odeint_solvers(),
                                           {gsl_solver()},
                                           newmark_solvers()}) {
    solvers.insert(solvers.end(), group.begin(), group.end());
  }
  return solvers;
}

// An explicit solver with and without error control. On a stiff problem only the first finds the stable step.
inline std::vector<Variant> explicit_variants(const Workload& workload, const std::string& name,
                                              const std::function<Outcome(Setting)>& run) {
  std::vector<Variant> variants{{name, Control::tolerance, run}};
  if (!workload.structure) variants.push_back({name, Control::fixed_step, run});
  return variants;
}

}  // namespace bench
