// The library set up for one problem through the C API, with a bound on its work.
#pragma once

#include <obrechkoff/obrechkoff.h>

#include <string>
#include <sundials/sundials_context.hpp>
#include <vector>

#include "battery/problem.hpp"

namespace battery {

enum class Algebra { none, exact, differences, krylov };

struct Method {
  const char* name;
  int kind;
  Algebra algebra = Algebra::none;
  bool derivatives = false;
};

inline constexpr Method two_step{"two-step", OBR_TWO_STEP};
inline constexpr Method two_step_derivatives{"two-step/derivatives", OBR_TWO_STEP, Algebra::none, true};
inline constexpr Method two_step_matrix{"two-step/matrix", OBR_TWO_STEP, Algebra::exact};
inline constexpr Method two_step_gmres{"two-step/gmres", OBR_TWO_STEP, Algebra::krylov};
inline constexpr Method collocation{"collocation", OBR_COLLOCATION};
inline constexpr Method collocation_matrix{"collocation/matrix", OBR_COLLOCATION, Algebra::exact};
inline constexpr Method collocation_differences{"collocation/differences", OBR_COLLOCATION,
                                                Algebra::differences};
inline constexpr Method collocation_gmres{"collocation/gmres", OBR_COLLOCATION, Algebra::krylov};

enum class Roots { none, report, reset };

struct Options {
  double rtol = 1e-9;
  double atol = 1e-12;
  Roots roots = Roots::none;
  int order = 0;  // Of collocation.
  double fixed_step = 0;
  long max_steps = 20000;
};

struct Message {
  int flag;
  std::string text;
};

struct Result {
  std::vector<State<double>> outputs;  // Short of those asked for after a failure.
  std::vector<double> roots;
  std::vector<Message> messages;
  int flag = OBR_SUCCESS;
  double reached = 0;
  long steps = 0;
  long calls = 0;
  bool exhausted = false;  // Of steps, calls or roots.
};

class Integrator {
 public:
  // Throws if the library refuses a setting.
  Integrator(const Problem& problem, const Method& method, const Options& options);
  Integrator(const Integrator&) = delete;
  Integrator& operator=(const Integrator&) = delete;
  ~Integrator();

  // All times and states are those of the problem, without its epoch and origin.
  Result run(const std::vector<double>& times);
  int evolve(double t);
  int reset(double t);

  ObrechkoffMem mem = nullptr;

 private:
  struct Callbacks;
  [[nodiscard]] State<double> state(double t, N_Vector y, N_Vector v) const;
  void attach_solver(Algebra algebra);
  bool reach(double t);

  Problem problem_;
  Options options_;
  Result result_;
  sundials::Context context_;
  N_Vector y_ = nullptr;
  N_Vector v_ = nullptr;
  double t_ = 0;
  SUNMatrix jacobian_ = nullptr;
  SUNMatrix damping_ = nullptr;
  SUNLinearSolver solver_ = nullptr;
};

}  // namespace battery
