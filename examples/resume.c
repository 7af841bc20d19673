/* Saves a run of y'' = -y half way, and restores it into a second integrator. Both then end on the same bits.
 */

#include <math.h>
#include <nvector/nvector_serial.h>
#include <obrechkoff/obrechkoff.h>

#include "common.h"

static int spring(sunrealtype t, N_Vector y, N_Vector ypp, void* user_data) {
  (void)t, (void)user_data;
  N_VScale(-1, y, ypp);
  return 0;
}

static ObrechkoffMem new_integrator(N_Vector y, N_Vector yp, SUNContext context) {
  ObrechkoffMem mem = ObrechkoffCreate(OBR_COLLOCATION, context);
  check(ObrechkoffInit(mem, spring, 0, y, yp));
  check(ObrechkoffSStolerances(mem, 1e-12, 1e-12));
  return mem;
}

int main(void) {
  SUNContext context = new_context();
  sunrealtype t = 0, position = 1, velocity = 0;
  N_Vector y = N_VMake_Serial(1, &position, context);
  N_Vector yp = N_VMake_Serial(1, &velocity, context);
  ObrechkoffMem first = new_integrator(y, yp, context);
  check(ObrechkoffEvolve(first, 10, y, yp, &t, OBR_NORMAL));

  sunindextype size;
  check(ObrechkoffBufSize(first, &size));
  void* buffer = malloc(size);
  check(ObrechkoffBufPack(first, buffer, size));

  ObrechkoffMem second = new_integrator(y, yp, context);
  check(ObrechkoffBufUnpack(second, buffer, size));
  free(buffer);

  check(ObrechkoffEvolve(first, 20, y, yp, &t, OBR_NORMAL));
  const sunrealtype unbroken = position;
  check(ObrechkoffEvolve(second, 20, y, yp, &t, OBR_NORMAL));
  printf("y(20) = %.17g unbroken, and %.17g after restoring %ld bytes\n", unbroken, position, (long)size);

  ObrechkoffFree(&second);
  ObrechkoffFree(&first);
  N_VDestroy(yp);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return position == unbroken && fabs(position - cos(20)) < 1e-10 ? EXIT_SUCCESS : EXIT_FAILURE;
}
