/* The integrator as the stepper of an outer method. */

#include <nvector/nvector_manyvector.h>
#include <obrechkoff/steppers.h>

#include "c_support.h"

#if OBRECHKOFF_HAVE_ARKODE
#if SUNDIALS_VERSION_MAJOR < 7 || (SUNDIALS_VERSION_MAJOR == 7 && SUNDIALS_VERSION_MINOR == 0)
#define ARKodeSetFixedStep MRIStepSetFixedStep
#define ARKodeEvolve MRIStepEvolve
#define ARKodeFree MRIStepFree
#endif

/* A constant pull on both masses, which every outer method integrates exactly. */
static int pull(sunrealtype t, N_Vector w, N_Vector out, void* user_data) {
  (void)t, (void)w, (void)user_data;
  N_VConst(0, N_VGetSubvector_ManyVector(out, 0));
  N_VConst(1, N_VGetSubvector_ManyVector(out, 1));
  return 0;
}

static void inner_stepper(int method) {
  Run run;
  MRIStepInnerStepper stepper = NULL;
  start(&run, method);
  OK(ObrechkoffCreateMRIStepInnerStepper(run.mem, &stepper));
  N_Vector parts[2] = {run.y, run.yp};
  N_Vector w = N_VNew_ManyVector(2, parts, context);
  void* outer = MRIStepCreate(pull, NULL, 0, w, stepper, context);
  CHECK(ARKodeSetFixedStep(outer, 0.25) == ARK_SUCCESS);
  CHECK(ARKodeEvolve(outer, 2, w, &run.t, ARK_NORMAL) == ARK_SUCCESS);
  for (int i = 0; i < 2; ++i) {
    NEAR(NV_Ith_S(run.y, i), exact(&run, 2, 0, i) + 1 - cos(2));
    NEAR(NV_Ith_S(run.yp, i), exact(&run, 2, 1, i) + sin(2));
  }
  ARKodeFree(&outer);
  MRIStepInnerStepper_Free(&stepper);
  N_VDestroy(w);
  finish(&run);
}
#else
static void inner_stepper(int method) { printf("skipped for method %d: MRIStep needs ARKODE\n", method); }
#endif

#if OBRECHKOFF_HAVE_SUNSTEPPER
static void sun_stepper(int method) {
  Run run;
  SUNStepper stepper = NULL;
  start(&run, method);
  OK(ObrechkoffCreateSUNStepper(run.mem, &stepper));
  N_Vector parts[2] = {run.y, run.yp};
  N_Vector w = N_VNew_ManyVector(2, parts, context);
  CHECK(SUNStepper_Reset(stepper, 0, w) == SUN_SUCCESS);
  CHECK(SUNStepper_Evolve(stepper, 2, w, &run.t) == SUN_SUCCESS);
  CHECK(is_at(&run, 2));
  CHECK(SUNStepper_SetStopTime(stepper, 3) == SUN_SUCCESS);
  CHECK(SUNStepper_Evolve(stepper, 4, w, &run.t) == SUN_SUCCESS);
  CHECK(is_at(&run, 3));
  SUNStepper_Destroy(&stepper);
  N_VDestroy(w);
  finish(&run);
}
#else
static void sun_stepper(int method) {
  printf("skipped for method %d: SUNStepper needs SUNDIALS 7.2\n", method);
}
#endif

void test_steppers(void) {
  inner_stepper(OBR_TWO_STEP);
  inner_stepper(OBR_COLLOCATION);
  sun_stepper(OBR_TWO_STEP);
  sun_stepper(OBR_COLLOCATION);
}
