/* Ten revolutions of an orbit of eccentricity 0.5, which end where they began. Compare the two files of this
 * folder with diff. */

#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif

static int gravity(sunrealtype t, N_Vector y, N_Vector out, void* user_data) {
  const sunrealtype* x = N_VGetArrayPointer(y);
  sunrealtype* f = N_VGetArrayPointer(out);
  const sunrealtype pull = -*(const sunrealtype*)user_data / pow(hypot(x[0], x[1]), 3);
  (void)t;
  f[0] = x[2];
  f[1] = x[3];
  f[2] = pull * x[0];
  f[3] = pull * x[1];
  return 0;
}

int main(void) {
  SUNContext context;
  SUNContext_Create(SUN_COMM_NULL, &context);
  sunrealtype gm = 1, t = 0;
  sunrealtype state[4] = {0.5, 0, 0, sqrt(3)};
  N_Vector y = N_VMake_Serial(4, state, context);

  void* mem = CVodeCreate(CV_ADAMS, context);
  int flag = CVodeInit(mem, gravity, t, y);
  if (flag == 0) flag = CVodeSStolerances(mem, 1e-12, 1e-12);
  if (flag == 0) flag = CVodeSetUserData(mem, &gm);
  SUNNonlinearSolver iteration = SUNNonlinSol_FixedPoint(y, 0, context);
  if (flag == 0) flag = CVodeSetNonlinearSolver(mem, iteration);
  for (int turn = 1; turn <= 10 && flag == 0; ++turn) {
    flag = CVode(mem, turn * 2 * acos(-1), y, &t, CV_NORMAL);
  }

  long calls = 0;
  CVodeGetNumRhsEvals(mem, &calls);
  const sunrealtype error = hypot(state[0] - 0.5, state[1]);
  printf("t = %g: error %.1e after %ld calls of f\n", t, error, calls);

  CVodeFree(&mem);
  SUNNonlinSolFree(iteration);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return flag == 0 && error < 1e-6 ? 0 : 1;
}
