/* Ten revolutions of an orbit of eccentricity 0.5, which end where they began. Compare kepler_cvode.c and
 * kepler_ported.c with diff. */

#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include "gravity.h"

#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif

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
