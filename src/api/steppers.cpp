// MRIStep's inner stepper and SUNStepper.

#include <obrechkoff/steppers.h>

#include "api/memory.hpp"

using namespace obrechkoff::detail;

namespace {

// MRIStepInnerStepper_Free frees no content, so the integrator owns it.
[[maybe_unused]] void prepare_coupling(ObrechkoffMem mem, const void* stepper) {
  Instance& instance = mem->instance();
  require(stepper != nullptr, "the pointer for the stepper is null");
  if (!mem->coupling) mem->coupling = std::make_unique<OuterCoupling>(instance, mem->callbacks);
}

}  // namespace

#if OBRECHKOFF_HAVE_ARKODE
namespace {

template <class Body>
int inner_entry(MRIStepInnerStepper stepper, const char* function, const Body& body) {
  void* content = nullptr;
  MRIStepInnerStepper_GetContent(stepper, &content);
  auto* mem = static_cast<ObrechkoffMem>(content);
  return entry(mem, function, [&] { body(*mem->coupling, mem->settings); });
}

// MRIStep does not reset before each call, so t0 and w are the truth. But when it retries a step, only the
// reset has the state: w still holds the result that was rejected.
int evolve_inner(MRIStepInnerStepper stepper, sunrealtype t0, sunrealtype tout, N_Vector w) {
  bool may_retry = false;
  const int flag = inner_entry(stepper, "MRIStepInnerStepper_Evolve", [&](OuterCoupling& coupling, auto&) {
    // A failure in the stage of the error estimate, which has a vector of its own, leaves MRIStep 7.5 with
    // two vectors swapped. Its later estimates would be wrong.
    may_retry = OBRECHKOFF_HAVE_SUNSTEPPER && coupling.is_main_state(w);
    OuterForcing forcing;
    N_Vector* vectors = nullptr;
    int count = 0;
    MRIStepInnerStepper_GetForcingData(stepper, &forcing.shift, &forcing.scale, &vectors, &count);
    forcing.vectors = {vectors, static_cast<std::size_t>(count)};
    coupling.cross(t0, tout, forcing, w);
  });
  // From 7.2 on, an adaptive outer method retries after a positive flag. Before, it is success.
  const bool curable = flag == OBR_TOO_MUCH_WORK || flag == OBR_ERR_FAILURE || flag == OBR_CONV_FAILURE ||
                       flag == OBR_FIRST_RHSFUNC_ERR || flag == OBR_REPTD_RHSFUNC_ERR ||
                       flag == OBR_UNREC_RHSFUNC_ERR;
  return may_retry && curable ? 1 : flag;
}

// What MRIStep's H-Tol controllers need.
void install_tolerance_control([[maybe_unused]] MRIStepInnerStepper stepper) {
#if OBRECHKOFF_HAVE_SUNSTEPPER
  MRIStepInnerStepper_SetRTolFn(stepper, [](MRIStepInnerStepper self, sunrealtype rtol) {
    return inner_entry(self, "MRIStepInnerStepper_SetRTol", [&](OuterCoupling&, Settings<double>& settings) {
      settings.set_tolerances(std::max(rtol, 10 * epsilon<double>()), settings.atol);
    });
  });
  MRIStepInnerStepper_SetAccumulatedErrorResetFn(stepper, [](MRIStepInnerStepper self) {
    return inner_entry(self, "MRIStepInnerStepper_ResetAccumulatedError",
                       [](OuterCoupling& coupling, auto&) { coupling.forget_error(); });
  });
  MRIStepInnerStepper_SetAccumulatedErrorGetFn(stepper, [](MRIStepInnerStepper self, sunrealtype* error) {
    return inner_entry(self, "MRIStepInnerStepper_GetAccumulatedError",
                       [&](OuterCoupling& coupling, auto&) { *error = coupling.accumulated_error(); });
  });
#endif
}

}  // namespace

int ObrechkoffCreateMRIStepInnerStepper(ObrechkoffMem mem, MRIStepInnerStepper* stepper) {
  return entry(mem, __func__, [&] {
    prepare_coupling(mem, stepper);
    if (MRIStepInnerStepper_Create(mem->instance().space.context(), stepper) != 0)
      fail(OBR_MEM_FAIL, "could not allocate the stepper");
    MRIStepInnerStepper_SetContent(*stepper, mem);
    MRIStepInnerStepper_SetEvolveFn(*stepper, evolve_inner);
    MRIStepInnerStepper_SetResetFn(*stepper, [](MRIStepInnerStepper self, sunrealtype t, N_Vector w) {
      return inner_entry(self, "MRIStepInnerStepper_Reset",
                         [&](OuterCoupling& coupling, auto&) { coupling.rewind(t, w); });
    });
    MRIStepInnerStepper_SetFullRhsFn(
        *stepper, [](MRIStepInnerStepper self, sunrealtype t, N_Vector w, N_Vector f, int) {
          return inner_entry(self, "MRIStepInnerStepper_FullRhs",
                             [&](OuterCoupling& coupling, auto&) { coupling.slope(t, w, f, false); });
        });
    install_tolerance_control(*stepper);
  });
}
#endif

#if OBRECHKOFF_HAVE_SUNSTEPPER
namespace {

struct Content {
  ObrechkoffMem mem;
  std::optional<double> stop;
};

Content* content_of(SUNStepper stepper) {
  void* content = nullptr;
  SUNStepper_GetContent(stepper, &content);
  return static_cast<Content*>(content);
}

template <class Body>
SUNErrCode stepper_entry(SUNStepper stepper, const char* function, const Body& body) {
  Content& content = *content_of(stepper);
  const int flag = entry(content.mem, function, [&] { body(*content.mem->coupling, content); });
  SUNStepper_SetLastFlag(stepper, flag);
  return flag == OBR_SUCCESS ? SUN_SUCCESS : SUN_ERR_OP_FAIL;
}

template <bool OneStep>
SUNErrCode advance(SUNStepper stepper, sunrealtype tout, N_Vector w, sunrealtype* tret) {
  return stepper_entry(stepper, "SUNStepper_Evolve", [&](OuterCoupling& coupling, Content& content) {
    const double t = coupling.time();
    const bool stops =
        content.stop && std::min(t, tout) <= *content.stop && *content.stop <= std::max(t, tout);
    const auto report_time = [&] {
      if (content.stop == coupling.time()) content.stop.reset();
      if (tret != nullptr) *tret = coupling.time();
    };
    require_finite(tout, "the output time");
    try {
      coupling.advance(stops ? *content.stop : tout, OneStep, w);
    } catch (...) {
      report_time();
      throw;
    }
    report_time();
  });
}

template <bool Continued>
SUNErrCode restart(SUNStepper stepper, sunrealtype t, N_Vector w) {
  return stepper_entry(stepper, "SUNStepper_Reset", [&](OuterCoupling& coupling, Content& content) {
    coupling.reset(t, w, Continued);
    content.stop.reset();
  });
}

void install(SUNStepper stepper) {
  SUNStepper_SetEvolveFn(stepper, advance<false>);
  SUNStepper_SetOneStepFn(stepper, advance<true>);
  SUNStepper_SetResetFn(stepper, restart<true>);
  SUNStepper_SetFullRhsFn(
      stepper, [](SUNStepper self, sunrealtype t, N_Vector w, N_Vector f, SUNFullRhsMode) {
        return stepper_entry(self, "SUNStepper_FullRhs",
                             [&](OuterCoupling& coupling, Content&) { coupling.slope(t, w, f, true); });
      });
  SUNStepper_SetStopTimeFn(stepper, [](SUNStepper self, sunrealtype t) {
    return stepper_entry(self, "SUNStepper_SetStopTime", [&](OuterCoupling&, Content& content) {
      require_finite(t, "the stop time");
      content.stop = t;
    });
  });
  // Each call takes its direction from its output time.
  SUNStepper_SetStepDirectionFn(stepper, [](SUNStepper, sunrealtype) -> SUNErrCode { return SUN_SUCCESS; });
  SUNStepper_SetForcingFn(
      stepper, [](SUNStepper self, sunrealtype shift, sunrealtype scale, N_Vector* vectors, int count) {
        return stepper_entry(self, "SUNStepper_SetForcing", [&](OuterCoupling& coupling, Content&) {
          require(count == 0 || (count > 0 && vectors != nullptr),
                  "the forcing has no vectors, or a negative number of them");
          coupling.set_forcing({{vectors, static_cast<std::size_t>(count)}, shift, scale});
        });
      });
  SUNStepper_SetDestroyFn(stepper, [](SUNStepper self) -> SUNErrCode {
    delete content_of(self);
    return SUN_SUCCESS;
  });
#if SUNDIALS_VERSION_MAJOR > 7 || SUNDIALS_VERSION_MINOR >= 3
  // SUNStepper_Create leaves these three unset.
  SUNStepper_SetReInitFn(stepper, restart<false>);
  SUNStepper_SetResetCheckpointIndexFn(stepper, nullptr);
  SUNStepper_SetGetNumStepsFn(stepper, [](SUNStepper self, suncountertype* steps) {
    return stepper_entry(self, "SUNStepper_GetNumSteps", [&](OuterCoupling&, Content& content) {
      require(steps != nullptr, "the pointer for the result is null");
      *steps = content.mem->instance().driver.context.statistics.steps;
    });
  });
#endif
}

}  // namespace

int ObrechkoffCreateSUNStepper(ObrechkoffMem mem, SUNStepper* stepper) {
  return entry(mem, __func__, [&] {
    prepare_coupling(mem, stepper);
    auto content = std::make_unique<Content>(Content{mem, std::nullopt});
    if (SUNStepper_Create(mem->instance().space.context(), stepper) != SUN_SUCCESS)
      fail(OBR_MEM_FAIL, "could not allocate the stepper");
    SUNStepper_SetContent(*stepper, content.release());
    install(*stepper);
  });
}
#endif
