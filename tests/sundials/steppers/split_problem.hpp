// Oscillators split into a fast and a slow part. With x = y - P(t) and u = v - Q(t),
//
//   y' = v                            +  alpha x + P' - Q
//   v' = -omega^2 x - c u + Q' - push +  beta u + push
//
// so that [x; u] follows a matrix exponential. P = cos(nu t) and Q = cos(2 nu t).
#pragma once

#include <obrechkoff/steppers.h>

#include <string>

#include "sundials/steppers/arkode.hpp"
#include "sundials/vectors/vectors.hpp"

namespace fixtures {

enum class Layout { many, one_array };

struct Split {
  int method = OBR_TWO_STEP;
  Layout layout = Layout::many;
  bool newton = false;
  Values omega{3, 5};
  double friction = 0;
  double alpha = 0.4;
  double beta = -0.7;
  double nu = 1;

  // Then the slow part is constant, and every outer method that passes it on as a forcing is exact.
  [[nodiscard]] Split with_constant_slow_part() const;
  [[nodiscard]] Values exact(double t) const;
  [[nodiscard]] Values fast_part(double t, const Values& w) const;
  [[nodiscard]] Values slow_part(double t, const Values& w) const;
};

// Both methods with both layouts and with Newton's method, and damped collocation.
std::vector<Split> all_variants();
std::string describe(const Split& split);

class SplitRun {
 public:
  explicit SplitRun(Split split);

  Split problem;
  std::string messages;
  std::function<int(double)> status_of_f = [](double) { return 0; };
  Session session;
  SUNLinearSolver solver = nullptr;
  ObrechkoffMem mem = nullptr;
  N_Vector w = nullptr;
  void* outer = nullptr;

  N_Vector state(const Values& values);
  MRIStepInnerStepper inner_stepper();
  void adopt_outer(void* arkode);
  void use_mristep(MRIStepInnerStepper stepper, ARKODE_MRITableID table);
  static int slow_rhs(double t, N_Vector w, N_Vector out, void* run);

  // With the outer method; a step of 0 leaves the choice to it.
  int evolve(double tout, double step);
  [[nodiscard]] double error(double t) const { return distance(values_of(w), problem.exact(t)); }
  [[nodiscard]] long count(int (*getter)(ObrechkoffMem, long*)) const;
};

// From the errors at t = 2 with `step` and half of it.
double observed_order(const Split& split, double step, const std::function<void(SplitRun&)>& use_outer);

}  // namespace fixtures
