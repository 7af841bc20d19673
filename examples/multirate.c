/* The Fermi-Pasta-Ulam chain of alternating stiff linear and soft cubic springs, under MRIStep. The soft
 * springs are the slow part; the stiff ones and the drift y' = v go to the inner stepper. The result is
 * checked against a run that does not split the force. */

#include <math.h>
#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>
#include <obrechkoff/steppers.h>
#include <stdio.h>

#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif
#if SUNDIALS_VERSION_MAJOR < 7 || (SUNDIALS_VERSION_MAJOR == 7 && SUNDIALS_VERSION_MINOR == 0)
#define ARKodeSetFixedStep MRIStepSetFixedStep
#define ARKodeSetOrder MRIStepSetOrder
#define ARKodeSetUserData MRIStepSetUserData
#define ARKodeEvolve MRIStepEvolve
#define ARKodeFree MRIStepFree
#endif

enum { masses = 6 };
static const sunrealtype omega = 500, slow_step = 1.0 / 32, end = 2;

static int stiff_force(sunrealtype t, N_Vector y, N_Vector out, void* data) {
  const sunrealtype* x = N_VGetArrayPointer(y);
  sunrealtype* f = N_VGetArrayPointer(out);
  (void)t, (void)data;
  for (int i = 0; i < masses; i += 2) {
    f[i] = omega * omega / 2 * (x[i + 1] - x[i]);
    f[i + 1] = -f[i];
  }
  return 0;
}

static void add_soft_force(N_Vector y, N_Vector out) {
  const sunrealtype* x = N_VGetArrayPointer(y);
  sunrealtype* f = N_VGetArrayPointer(out);
  for (int i = 0; i <= masses; i += 2) {
    const sunrealtype tension = pow((i < masses ? x[i] : 0) - (i > 0 ? x[i - 1] : 0), 3);
    if (i < masses) f[i] -= tension;
    if (i > 0) f[i - 1] += tension;
  }
}

/* The outer state is [y; v]. The stepper owns the drift of y, so the first half is zero. */
static int slow_part(sunrealtype t, N_Vector w, N_Vector out, void* calls) {
  (void)t;
  ++*(long*)calls;
  N_VConst(0, out);
  add_soft_force(N_VGetSubvector_ManyVector(w, 0), N_VGetSubvector_ManyVector(out, 1));
  return 0;
}

static int whole_force(sunrealtype t, N_Vector y, N_Vector out, void* data) {
  stiff_force(t, y, out, data);
  add_soft_force(y, out);
  return 0;
}

int main(void) {
  SUNContext context;
  SUNContext_Create(SUN_COMM_NULL, &context);
  sunrealtype positions[masses] = {0.7 - 0.7 / omega, 0.7 + 0.7 / omega}, velocities[masses] = {0, 1.4};
  N_Vector y = N_VMake_Serial(masses, positions, context);
  N_Vector v = N_VMake_Serial(masses, velocities, context);
  N_Vector reference = N_VClone(y);
  sunrealtype t = 0;

  ObrechkoffMem whole = ObrechkoffCreate(OBR_COLLOCATION, context);
  int flag = ObrechkoffInit(whole, whole_force, 0, y, v);
  if (flag == 0) flag = ObrechkoffEvolve(whole, end, reference, NULL, &t, OBR_NORMAL);

  ObrechkoffMem fast = ObrechkoffCreate(OBR_TWO_STEP, context);
  MRIStepInnerStepper stepper = NULL;
  if (flag == 0) flag = ObrechkoffInit(fast, stiff_force, 0, y, v);
  if (flag == 0) flag = ObrechkoffCreateMRIStepInnerStepper(fast, &stepper);

  N_Vector parts[2] = {y, v};
  N_Vector w = N_VNew_ManyVector(2, parts, context);
  void* outer = MRIStepCreate(slow_part, NULL, 0, w, stepper, context);
  long slow_calls = 0, whole_calls = 0;
  if (flag == 0) flag = ARKodeSetUserData(outer, &slow_calls);
  if (flag == 0) flag = ARKodeSetOrder(outer, 4);
  if (flag == 0) flag = ARKodeSetFixedStep(outer, slow_step);
  if (flag == 0) flag = ARKodeEvolve(outer, end, w, &t, ARK_NORMAL);

  N_VLinearSum(1, y, -1, reference, reference);
  const sunrealtype error = N_VL1Norm(reference) / masses;
  ObrechkoffGetNumRhsEvals(whole, &whole_calls);
  printf("t = %g: mean error %.1e, with %ld evaluations of the soft springs in place of %ld\n", t, error,
         slow_calls, whole_calls);

  ARKodeFree(&outer);
  MRIStepInnerStepper_Free(&stepper);
  ObrechkoffFree(&fast);
  ObrechkoffFree(&whole);
  N_VDestroy(w);
  N_VDestroy(reference);
  N_VDestroy(v);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return flag == 0 && error < 1e-4 ? 0 : 1;
}
