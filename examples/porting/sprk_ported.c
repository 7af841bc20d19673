/* Ten revolutions of an orbit of eccentricity 0.5, in positions and momenta. Compare sprk_arkode.c and
 * sprk_ported.c with diff. */

#include <nvector/nvector_serial.h>
#include <stdio.h>

#include "../common.h"
#include "hamiltonian.h"

/* w now holds [q; v]. f1 reads only q, so it serves as it is; f2 has become q' = v. */
static int rhs(sunrealtype t, N_Vector w, N_Vector wdot, void* mass) {
  const int status = f1(t, w, wdot, mass);
  for (int i = 0; i < 2; ++i) {
    NV_Ith_S(wdot, i) = NV_Ith_S(w, 2 + i);
    NV_Ith_S(wdot, 2 + i) /= *(const sunrealtype*)mass;
  }
  return status;
}

int main(void) {
  SUNContext context = new_context();
  sunrealtype mass = 3, t = 0;
  sunrealtype state[4] = {0.5, 0, 0, mass * sqrt(3)};
  N_Vector w = N_VMake_Serial(4, state, context);

  for (int i = 2; i < 4; ++i) state[i] /= mass;
  ObrechkoffMem mem = ObrechkoffCreate(OBR_COLLOCATION, context);
  check(ObrechkoffInitPacked(mem, rhs, t, w, 0));
  check(ObrechkoffSetUserData(mem, &mass));
  check(ObrechkoffSStolerances(mem, 1e-12, 1e-12));
  check(ObrechkoffEvolve(mem, 20 * acos(-1), w, NULL, &t, OBR_NORMAL));
  for (int i = 2; i < 4; ++i) state[i] *= mass;

  const sunrealtype error = hypot(state[0] - 0.5, state[3] - mass * sqrt(3));
  printf("t = %g: error %.1e\n", t, error);
  ObrechkoffFree(&mem);
  N_VDestroy(w);
  SUNContext_Free(&context);
  return error < 1e-9 ? EXIT_SUCCESS : EXIT_FAILURE;
}
