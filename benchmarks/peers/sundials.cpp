// ARKODE and CVODE on the first-order system for [y; y'].
#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <cvode/cvode.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include "callback.hpp"
#include "solver.hpp"
#include "sundials_objects.hpp"

#if BENCH_SUNDIALS_AT_LEAST(7, 1)
#include <arkode/arkode_sprkstep.h>
#define BENCH_ARKODE(stepper, name) ARKode##name
#else
#define BENCH_ARKODE(stepper, name) stepper##name
#endif

namespace bench {
namespace {

// A workload's force as SUNDIALS' callbacks see it.
struct Callbacks {
  ARKRhsFn slope;
  ARKRhsFn kick;  // y'' alone, for the symplectic methods
  ARKRhsFn drift;
  ARKLsJacFn jacobian;
  void* data;
};

using Driver = std::function<void(const Workload&, const Callbacks&, Setting, N_Vector)>;

// [0 I; -K 0], with its diagonal stored so that forming I - gamma J need not insert it.
SparseMatrix first_order_jacobian(const SparseMatrix& stiffness) {
  const std::size_t n = stiffness.size();
  SparseMatrix jacobian;
  for (std::size_t i = 0; i < n; ++i) {
    jacobian.add(i, 0);
    jacobian.add(n + i, 1);
    jacobian.end_row();
  }
  for (std::size_t i = 0; i < n; ++i) {
    for (int k = stiffness.starts[i]; k < stiffness.starts[i + 1]; ++k) {
      jacobian.add(stiffness.indices[k], -stiffness.values[k]);
    }
    jacobian.add(n + i, 0);
    jacobian.end_row();
  }
  return jacobian;
}

template <class Force>
Outcome integrate(const Force& force, const Workload& workload, const Driver& driver, Setting setting) {
  struct Data {
    CountedForce<Force> counted;
    SparseMatrix jacobian;
    // SPRKStep gives a kick the time of the velocities, which lowers its order to 1 on a force that depends
    // on time. The positions belong to the time of the last drift.
    double position_time = 0;
  } data{{force, workload.size()}, {}};
  if (workload.structure) data.jacobian = first_order_jacobian(workload.structure->stiffness);

  const Callbacks callbacks{
      .slope =
          [](double t, N_Vector w, N_Vector out, void* user) {
            static_cast<Data*>(user)->counted.first_order_slope(t, NV_DATA_S(w), NV_DATA_S(out));
            return 0;
          },
      .kick =
          [](double, N_Vector w, N_Vector out, void* user) {
            auto& self = *static_cast<Data*>(user);
            self.counted.acceleration(self.position_time, NV_DATA_S(w), NV_DATA_S(out) + NV_LENGTH_S(w) / 2);
            return 0;
          },
      .drift =
          [](double t, N_Vector w, N_Vector out, void* user) {
            static_cast<Data*>(user)->position_time = t;
            std::copy_n(NV_DATA_S(w) + NV_LENGTH_S(w) / 2, NV_LENGTH_S(w) / 2, NV_DATA_S(out));
            return 0;
          },
      .jacobian =
          [](double, N_Vector, N_Vector, SUNMatrix out, void* user, N_Vector, N_Vector, N_Vector) {
            copy_to(static_cast<Data*>(user)->jacobian, out);
            return 0;
          },
      .data = &data};

  const Vector state = vector_of(workload.packed_start());
  driver(workload, callbacks, setting, state.get());
  const std::span values = entries(state.get());
  return {{values.begin(), values.end()}, {data.counted.calls}};
}

auto runner(const Workload& workload, const Driver& driver) {
  return [&workload, driver](Setting setting) {
    return std::visit([&](const auto& force) { return integrate(force, workload, driver, setting); },
                      *workload.force);
  };
}

// The calls that every ARKODE stepper has, under its own names before SUNDIALS 7.1.
struct Stepper {
  int (*set_user_data)(void*, void*);
  int (*set_tolerances)(void*, double, double);
  int (*set_fixed_step)(void*, double);
  int (*set_max_steps)(void*, long);
  int (*set_stop_time)(void*, double);
  int (*evolve)(void*, double, N_Vector, double*, int);
};

#define BENCH_STEPPER(name)                                                                              \
  Stepper {                                                                                              \
    BENCH_ARKODE(name, SetUserData), BENCH_ARKODE(name, SStolerances), BENCH_ARKODE(name, SetFixedStep), \
        BENCH_ARKODE(name, SetMaxNumSteps), BENCH_ARKODE(name, SetStopTime), BENCH_ARKODE(name, Evolve)  \
  }

void evolve(const Stepper& stepper, void* memory, const Workload& workload, const Callbacks& callbacks,
            Setting setting, N_Vector state) {
  check(stepper.set_user_data(memory, callbacks.data));
  if (setting.steps == 0) {
    check(stepper.set_tolerances(memory, setting.tolerance, setting.tolerance * workload.atol_ratio));
  } else {
    check(stepper.set_fixed_step(memory, workload.end / static_cast<double>(setting.steps)));
  }
#if BENCH_SUNDIALS_AT_LEAST(7, 1)
  check(ARKodeSetInterpolantType(memory, ARK_INTERP_NONE));  // saves copies in every step
#endif
  check(stepper.set_max_steps(memory, max_steps));
  check(stepper.set_stop_time(memory, workload.end));
  double t = 0;
  check(stepper.evolve(memory, workload.end, state, &t, ARK_NORMAL));
}

Driver runge_kutta(ARKODE_ERKTableID table) {
  return [table](const Workload& workload, const Callbacks& callbacks, Setting setting, N_Vector state) {
    const Owned<void*, free_by_address<void*, BENCH_ARKODE(ERKStep, Free)>> memory(
        ERKStepCreate(callbacks.slope, 0, state, context()));
#if !BENCH_SUNDIALS_AT_LEAST(7, 0)
    check(ERKStepSetErrFile(memory.get(), nullptr));
#endif
    check(ERKStepSetTableNum(memory.get(), table));
    evolve(BENCH_STEPPER(ERKStep), memory.get(), workload, callbacks, setting, state);
  };
}

void diagonally_implicit(const Workload& workload, const Callbacks& callbacks, Setting setting,
                         N_Vector state) {
  const Matrix matrix = sparse_matrix(first_order_jacobian(workload.structure->stiffness));
  const LinearSolver solver = klu_solver(state, matrix.get());
  const Owned<void*, free_by_address<void*, BENCH_ARKODE(ARKStep, Free)>> memory(
      ARKStepCreate(nullptr, callbacks.slope, 0, state, context()));
#if !BENCH_SUNDIALS_AT_LEAST(7, 0)
  check(ARKStepSetErrFile(memory.get(), nullptr));
#endif
  check(ARKStepSetTableNum(memory.get(), ARKODE_ESDIRK547L2SA2_7_4_5, ARKODE_ERK_NONE));
  check(BENCH_ARKODE(ARKStep, SetLinearSolver)(memory.get(), solver.get(), matrix.get()));
  check(BENCH_ARKODE(ARKStep, SetJacFn)(memory.get(), callbacks.jacobian));
  check(BENCH_ARKODE(ARKStep, SetLinear)(memory.get(), 0));
  check(BENCH_ARKODE(ARKStep, SetDeduceImplicitRhs)(memory.get(), SUNTRUE));
  evolve(BENCH_STEPPER(ARKStep), memory.get(), workload, callbacks, setting, state);
}

// Adams with fixed-point iteration, or on a stiff workload BDF with KLU.
void multistep(const Workload& workload, const Callbacks& callbacks, Setting setting, N_Vector state) {
  Matrix matrix;
  LinearSolver linear_solver;
  NonlinearSolver fixed_point;
  const Owned<void*, free_by_address<void*, CVodeFree>> memory(
      CVodeCreate(workload.structure ? CV_BDF : CV_ADAMS, context()));
#if !BENCH_SUNDIALS_AT_LEAST(7, 0)
  check(CVodeSetErrFile(memory.get(), nullptr));
#endif
  check(CVodeInit(memory.get(), callbacks.slope, 0, state));
  check(CVodeSetUserData(memory.get(), callbacks.data));
  check(CVodeSStolerances(memory.get(), setting.tolerance, setting.tolerance * workload.atol_ratio));
  check(CVodeSetMaxNumSteps(memory.get(), max_steps));
  if (workload.structure) {
    matrix = sparse_matrix(first_order_jacobian(workload.structure->stiffness));
    linear_solver = klu_solver(state, matrix.get());
    check(CVodeSetLinearSolver(memory.get(), linear_solver.get(), matrix.get()));
    check(CVodeSetJacFn(memory.get(), callbacks.jacobian));
    check(CVodeSetStabLimDet(memory.get(), SUNTRUE));  // BDF above order 2 is unstable on undamped modes.
  } else {
    fixed_point.reset(SUNNonlinSol_FixedPoint(state, 0, context()));
    check(CVodeSetNonlinearSolver(memory.get(), fixed_point.get()));
  }
  double t = 0;
  check(CVode(memory.get(), workload.end, state, &t, CV_NORMAL));
}

std::vector<Variant> erkstep(const Workload& workload) {
  if (!workload.force || workload.structure) return {};
#if BENCH_SUNDIALS_AT_LEAST(6, 7)
  std::vector variants =
      explicit_variants(workload, "Verner 9(8)", runner(workload, runge_kutta(ARKODE_VERNER_16_8_9)));
  std::ranges::copy(
      explicit_variants(workload, "Verner 8(7)", runner(workload, runge_kutta(ARKODE_VERNER_13_7_8))),
      std::back_inserter(variants));
  return variants;
#else
  return explicit_variants(workload, "Fehlberg 8(7)", runner(workload, runge_kutta(ARKODE_FEHLBERG_13_7_8)));
#endif
}

std::vector<Variant> arkstep(const Workload& workload) {
  if (!workload.force || !workload.structure) return {};
  const auto run = runner(workload, diagonally_implicit);
  return {{"ESDIRK547L2SA2, KLU", Control::fixed_step, run},
          {"ESDIRK547L2SA2, KLU", Control::tolerance, run}};
}

std::vector<Variant> cvode(const Workload& workload) {
  if (!workload.force) return {};
  return {{workload.structure ? "BDF, KLU" : "Adams", Control::tolerance, runner(workload, multistep)}};
}

#if BENCH_SUNDIALS_AT_LEAST(7, 1)
Driver symplectic(ARKODE_SPRKMethodID method, bool compensated) {
  return [=](const Workload& workload, const Callbacks& callbacks, Setting setting, N_Vector state) {
    const Owned<void*, free_by_address<void*, ARKodeFree>> memory(
        SPRKStepCreate(callbacks.kick, callbacks.drift, 0, state, context()));
    const Owned<ARKodeSPRKTable, ARKodeSPRKTable_Free> table(ARKodeSPRKTable_Load(method));
    check(SPRKStepSetMethod(memory.get(), table.get()));
#if BENCH_SUNDIALS_AT_LEAST(7, 4)
    check(ARKodeSetUseCompensatedSums(memory.get(), compensated));
#else
    check(SPRKStepSetUseCompensatedSums(memory.get(), compensated));
#endif
    evolve(BENCH_STEPPER(SPRKStep), memory.get(), workload, callbacks, setting, state);
  };
}

std::vector<Variant> sprkstep(const Workload& workload) {
  // Without a frequency the motion has no one scale, and a fixed step is no use.
  if (workload.frequency == 0) return {};
  std::vector<Variant> variants;
  for (const bool compensated : {false, true}) {
    const std::string sums = compensated ? ", compensated" : "";
    variants.push_back({"Sofroniou 10" + sums, Control::fixed_step,
                        runner(workload, symplectic(ARKODE_SPRK_SOFRONIOU_10_36, compensated))});
    variants.push_back({"Suzuki-Umeno 8" + sums, Control::fixed_step,
                        runner(workload, symplectic(ARKODE_SPRK_SUZUKI_UMENO_8_16, compensated))});
  }
  return variants;
}
#endif

}  // namespace

std::vector<Solver> sundials_solvers() {
  std::vector<Solver> solvers{{"arkode-erk", Family::sundials, erkstep},
                              {"arkode-dirk", Family::sundials, arkstep},
                              {"cvode", Family::sundials, cvode}};
#if BENCH_SUNDIALS_AT_LEAST(7, 1)
  solvers.push_back({"arkode-sprk", Family::sundials, sprkstep});
#endif
  return solvers;
}

}  // namespace bench
