/* Ten revolutions of an orbit of eccentricity 0.5, which end where they began. Compare kepler_cvode.c and
 * kepler_ported.c with diff. */

#include <math.h>
#include <nvector/nvector_serial.h>
#include <obrechkoff/obrechkoff.h>
#include <stdio.h>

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

  ObrechkoffMem mem = ObrechkoffCreate(OBR_COLLOCATION, context);
  int flag = ObrechkoffInitPacked(mem, gravity, t, y, 0);
  if (flag == 0) flag = ObrechkoffSStolerances(mem, 1e-12, 1e-12);
  if (flag == 0) flag = ObrechkoffSetUserData(mem, &gm);
  for (int turn = 1; turn <= 10 && flag == 0; ++turn) {
    flag = ObrechkoffEvolve(mem, turn * 2 * acos(-1), y, NULL, &t, OBR_NORMAL);
  }

  long calls = 0;
  ObrechkoffGetNumRhsEvals(mem, &calls);
  const sunrealtype error = hypot(state[0] - 0.5, state[1]);
  printf("t = %g: error %.1e after %ld calls of f\n", t, error, calls);

  ObrechkoffFree(&mem);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return flag == 0 && error < 1e-9 ? 0 : 1;
}
