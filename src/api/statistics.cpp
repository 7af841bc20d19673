// Counters, and the names of the flags.

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "api/memory.hpp"
#include "stiff/stage_solver.hpp"

using namespace obrechkoff;
using namespace obrechkoff::detail;

namespace {

template <class Value, class Read>
int get(ObrechkoffMem mem, const char* function, Value* out, const Read& read) {
  return reentrant_entry(mem, function, [&] {
    const Instance& instance = mem->instance();
    require(out != nullptr, "the pointer for the result is null");
    *out = static_cast<Value>(read(instance));
  });
}

int get(ObrechkoffMem mem, const char* function, long int* count, std::int64_t Statistics::*counter) {
  return get(mem, function, count,
             [&](const Instance& instance) { return instance.driver.context.statistics.*counter; });
}

int get(ObrechkoffMem mem, const char* function, long int* count, std::int64_t LinearStatistics::*counter) {
  return get(mem, function, count,
             [&](const Instance& instance) { return instance.linear_statistics.*counter; });
}

std::string linear_solver_name(const ObrechkoffMemRec& mem) {
  if (!mem.callbacks.uses_newton()) return "none";
  if (mem.settings.method == Method::two_step) return "attached";
  if (!factors_stages(mem.callbacks.given_jacobian())) return "attached (inside GMRES on the stages)";
  const char* chosen = mem.instance().linear_statistics.direct_solver;
  return message("complex ", chosen != nullptr ? chosen : name_of(mem.callbacks.direct_solver),
                 " (the attached one is unused)");
}

}  // namespace

int ObrechkoffGetNumSteps(ObrechkoffMem mem, long int* count) {
  return get(mem, __func__, count, &Statistics::steps);
}
int ObrechkoffGetNumCollocationSteps(ObrechkoffMem mem, long int* count) {
  return get(mem, __func__, count, &Statistics::collocation_steps);
}
int ObrechkoffGetNumRhsEvals(ObrechkoffMem mem, long int* count) {
  return get(mem, __func__, count, &Statistics::rhs_evaluations);
}
int ObrechkoffGetNumDerivativeEvals(ObrechkoffMem mem, long int* count) {
  return get(mem, __func__, count, &Statistics::derivative_evaluations);
}
int ObrechkoffGetNumGEvals(ObrechkoffMem mem, long int* count) {
  return get(mem, __func__, count, &Statistics::root_evaluations);
}
int ObrechkoffGetNumNonlinSolvIters(ObrechkoffMem mem, long int* count) {
  return get(mem, __func__, count, &Statistics::nonlinear_iterations);
}
int ObrechkoffGetNumNonlinSolvConvFails(ObrechkoffMem mem, long int* count) {
  return get(mem, __func__, count, &Statistics::convergence_failures);
}
int ObrechkoffGetNumErrTestFails(ObrechkoffMem mem, long int* count) {
  return get(mem, __func__, count, &Statistics::error_test_failures);
}
int ObrechkoffGetNumJacEvals(ObrechkoffMem mem, long int* count) {
  return get(mem, __func__, count, &LinearStatistics::jacobians);
}
int ObrechkoffGetNumLinSolvSetups(ObrechkoffMem mem, long int* count) {
  return get(mem, __func__, count, &LinearStatistics::setups);
}
int ObrechkoffGetNumLinIters(ObrechkoffMem mem, long int* count) {
  return get(mem, __func__, count, &LinearStatistics::iterations);
}
int ObrechkoffGetNumLinConvFails(ObrechkoffMem mem, long int* count) {
  return get(mem, __func__, count, &LinearStatistics::shortfalls);
}
int ObrechkoffGetNumPrecEvals(ObrechkoffMem mem, long int* count) {
  return get(mem, __func__, count, &LinearStatistics::preconditioner_setups);
}
int ObrechkoffGetNumPrecSolves(ObrechkoffMem mem, long int* count) {
  return get(mem, __func__, count, &LinearStatistics::preconditioner_solves);
}

int ObrechkoffGetNumReductions(ObrechkoffMem mem, long int* count) {
  return get(mem, __func__, count, [](const Instance& instance) { return instance.reductions(); });
}

int ObrechkoffGetLastStep(ObrechkoffMem mem, sunrealtype* h) {
  return get(mem, __func__, h, [](const Instance& instance) { return instance.driver.last_step(); });
}

int ObrechkoffGetCurrentStep(ObrechkoffMem mem, sunrealtype* h) {
  return get(mem, __func__, h, [](const Instance& instance) {
    const Bearing<double> bearing = instance.driver.bearing();
    return bearing.direction < 0 ? -bearing.next_step : bearing.next_step;
  });
}

int ObrechkoffGetCurrentTime(ObrechkoffMem mem, sunrealtype* t) {
  return get(mem, __func__, t, [](const Instance& instance) { return instance.driver.internal_time(); });
}

int ObrechkoffGetSquaredFrequency(ObrechkoffMem mem, sunrealtype* omega2) {
  return get(mem, __func__, omega2,
             [](const Instance& instance) { return instance.driver.context.fit.squared_frequency(); });
}

int ObrechkoffPrintAllStats(ObrechkoffMem mem, FILE* file, SUNOutputFormat format) {
  return reentrant_entry(mem, __func__, [&] {
    const Instance& instance = mem->instance();
    require(file != nullptr, "the file is null");
    require(format == SUN_OUTPUTFORMAT_TABLE || format == SUN_OUTPUTFORMAT_CSV, "the format is unknown");
    std::string text;
    const auto add = [&](const std::string& label, const auto& value) {
      if (format == SUN_OUTPUTFORMAT_CSV) {
        text += message(text.empty() ? "" : ",", label, ",", value);
      } else {
        text += message(label, std::string(29 - label.size(), ' '), "= ", value, "\n");
      }
    };
    const Statistics& statistics = instance.driver.context.statistics;
    add("Current time", instance.driver.internal_time());
    add("Steps", statistics.steps);
    add("Collocation steps", statistics.collocation_steps);
    add("Error test fails", statistics.error_test_failures);
    add("NLS step fails", statistics.convergence_failures);
    add("Last step size", instance.driver.last_step());
    add("Squared frequency", instance.driver.context.fit.squared_frequency());
    add("RHS fn evals", statistics.rhs_evaluations);
    add("Derivative fn evals", statistics.derivative_evaluations);
    add("Root fn evals", statistics.root_evaluations);
    add("NLS iters", statistics.nonlinear_iterations);
    add("Linear solver", linear_solver_name(*mem));
    add("LS setups", instance.linear_statistics.setups);
    add("Jac fn evals", instance.linear_statistics.jacobians);
    add("LS iters", instance.linear_statistics.iterations);
    add("Reductions", instance.reductions());
    add("LS fails", instance.linear_statistics.shortfalls);
    add("Prec setup evals", instance.linear_statistics.preconditioner_setups);
    add("Prec solves", instance.linear_statistics.preconditioner_solves);
    if (format == SUN_OUTPUTFORMAT_CSV) text += '\n';
    require(std::fputs(text.c_str(), file) >= 0, "could not write to the file");
  });
}

char* ObrechkoffGetReturnFlagName(long int flag) {
#define OBRECHKOFF_NAMED(name) std::pair<long int, const char*>(name, #name)
  static constexpr std::array names{OBRECHKOFF_NAMED(OBR_SUCCESS),
                                    OBRECHKOFF_NAMED(OBR_TSTOP_RETURN),
                                    OBRECHKOFF_NAMED(OBR_ROOT_RETURN),
                                    OBRECHKOFF_NAMED(OBR_WARNING),
                                    OBRECHKOFF_NAMED(OBR_TOO_MUCH_WORK),
                                    OBRECHKOFF_NAMED(OBR_TOO_MUCH_ACC),
                                    OBRECHKOFF_NAMED(OBR_ERR_FAILURE),
                                    OBRECHKOFF_NAMED(OBR_CONV_FAILURE),
                                    OBRECHKOFF_NAMED(OBR_LINIT_FAIL),
                                    OBRECHKOFF_NAMED(OBR_LSETUP_FAIL),
                                    OBRECHKOFF_NAMED(OBR_LSOLVE_FAIL),
                                    OBRECHKOFF_NAMED(OBR_RHSFUNC_FAIL),
                                    OBRECHKOFF_NAMED(OBR_FIRST_RHSFUNC_ERR),
                                    OBRECHKOFF_NAMED(OBR_REPTD_RHSFUNC_ERR),
                                    OBRECHKOFF_NAMED(OBR_UNREC_RHSFUNC_ERR),
                                    OBRECHKOFF_NAMED(OBR_RTFUNC_FAIL),
                                    OBRECHKOFF_NAMED(OBR_NLS_INIT_FAIL),
                                    OBRECHKOFF_NAMED(OBR_NLS_SETUP_FAIL),
                                    OBRECHKOFF_NAMED(OBR_NLS_FAIL),
                                    OBRECHKOFF_NAMED(OBR_MEM_FAIL),
                                    OBRECHKOFF_NAMED(OBR_MEM_NULL),
                                    OBRECHKOFF_NAMED(OBR_ILL_INPUT),
                                    OBRECHKOFF_NAMED(OBR_NO_MALLOC),
                                    OBRECHKOFF_NAMED(OBR_BAD_K),
                                    OBRECHKOFF_NAMED(OBR_BAD_T),
                                    OBRECHKOFF_NAMED(OBR_BAD_DKY),
                                    OBRECHKOFF_NAMED(OBR_TOO_CLOSE),
                                    OBRECHKOFF_NAMED(OBR_VECTOROP_ERR),
                                    OBRECHKOFF_NAMED(OBR_UNRECOGNIZED_ERR)};
#undef OBRECHKOFF_NAMED
  const auto* named =
      std::find_if(names.begin(), names.end(), [&](const auto& entry) { return entry.first == flag; });
  const char* name = named != names.end() ? named->second : "NONE";
  const std::size_t size = std::strlen(name) + 1;
  auto* copy = static_cast<char*>(std::malloc(size));
  if (copy != nullptr) std::memcpy(copy, name, size);
  return copy;
}
