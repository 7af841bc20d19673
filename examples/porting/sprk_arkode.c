/* Ten revolutions of an orbit of eccentricity 0.5, in positions and momenta. Compare sprk_arkode.c and
 * sprk_ported.c with diff. */

#include <arkode/arkode_sprkstep.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>

#include "../common.h"
#include "hamiltonian.h"

int main(void) {
  SUNContext context = new_context();
  sunrealtype mass = 3, t = 0;
  sunrealtype state[4] = {0.5, 0, 0, mass * sqrt(3)};
  N_Vector w = N_VMake_Serial(4, state, context);

  void* mem = SPRKStepCreate(f1, f2, t, w, context);
  check(ARKodeSetUserData(mem, &mass));
  check(ARKodeSetOrder(mem, 6));
  check(ARKodeSetFixedStep(mem, 0.01));
  check(ARKodeSetMaxNumSteps(mem, -1));
  check(ARKodeEvolve(mem, 20 * acos(-1), w, &t, ARK_NORMAL));

  const sunrealtype error = hypot(state[0] - 0.5, state[3] - mass * sqrt(3));
  printf("t = %g: error %.1e\n", t, error);
  ARKodeFree(&mem);
  N_VDestroy(w);
  SUNContext_Free(&context);
  return error < 1e-6 ? EXIT_SUCCESS : EXIT_FAILURE;
}
