// What the benchmark knows of a solver.
#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "stopwatch.hpp"
#include "workloads/workloads.hpp"

namespace bench {

// Exactly one of the first two is positive.
struct Setting {
  double tolerance = 0;
  long steps = 0;
  double iteration_tolerance = 0;  // ours, at a fixed step; 0 is rounding level
  int order = 0;                   // of our collocation; 0 is its default
  int direct_solver = 0;           // ours, for a structure; 0 is OBR_DIRECT_AUTO
};

// Between two powers of ten, in steps that each cost a method of high order about a tenth more.
inline std::vector<Setting> tolerance_ladder(double loosest_exponent, double tightest_exponent) {
  constexpr double per_decade = 3;
  std::vector<Setting> settings;
  for (long k = std::lround(per_decade * loosest_exponent); k >= std::lround(per_decade * tightest_exponent);
       --k)
    settings.push_back({.tolerance = std::pow(10.0, static_cast<double>(k) / per_decade)});
  return settings;
}

// Evaluations of f; for Newmark, heyoka and IAS15, steps.
struct Calls {
  long plain = 0;
  long series = 0;

  // A rough common measure, good enough to end a hopeless sweep.
  long cost() const { return plain + 10 * series; }
};

struct Outcome {
  std::vector<double> values;  // [y; y'] at the end; for a damped structure, y at every sample
  Calls calls;
  double seconds = 0;  // from a solver in another process, which times itself
};

// The outcome of `run`, always with its seconds.
Outcome timed(const auto& run) {
  Outcome outcome;
  const double measured = busy_seconds([&] { outcome = run(); });
  if (outcome.seconds == 0) outcome.seconds = measured;
  return outcome;
}

enum class Control { tolerance, fixed_step };

// One way to use a solver. `run` includes all set-up, and throws if the solver gives up.
struct Variant {
  std::string name;
  Control control;
  std::function<Outcome(Setting)> run;
  int order = 0;                    // of convergence, which a large workload needs to know
  std::vector<Setting> settings{};  // from loose to tight, where the usual ladder does not suit
  bool only_tolerance = false;      // ours, with no frequency, order or step given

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

// These keep a reference to the inputs.
Solver heyoka_solver(const Inputs& inputs);
Solver ias15_solver(const Inputs& inputs);
std::vector<Solver> belt_solvers(const Inputs& inputs);

inline std::vector<Solver> all_solvers(const Inputs& inputs) {
  std::vector<Solver> solvers;
  for (const std::vector<Solver>& group : {cpp_api_solvers(),
                                           c_api_solvers(),
                                           sundials_solvers(),
                                           odeint_solvers(),
                                           {gsl_solver(), heyoka_solver(inputs), ias15_solver(inputs)},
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
