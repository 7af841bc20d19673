/* The forced Duffing equation, y'' = -y - y^3 + 0.002 cos 1.01t, through the C API. */

#include <math.h>
#include <nvector/nvector_serial.h>
#include <obrechkoff/obrechkoff.h>

#include "common.h"

static int force(sunrealtype t, N_Vector y, N_Vector ypp, void* user_data) {
  const double omega = *(const double*)user_data;
  const double u = NV_Ith_S(y, 0);
  NV_Ith_S(ypp, 0) = -u - u * u * u + 0.002 * cos(omega * t);
  return 0;
}

int main(void) {
  double omega = 1.01;
  const double end = 40.5 * acos(-1) / omega;
  SUNContext context = new_context();
  N_Vector y = N_VNew_Serial(1, context);
  N_Vector yp = N_VClone(y);
  N_VConst(0.200426728067, y);
  N_VConst(0, yp);

  sunrealtype t = 0;
  ObrechkoffMem mem = ObrechkoffCreate(OBR_TWO_STEP, context);
  check(ObrechkoffInit(mem, force, t, y, yp));
  check(ObrechkoffSetUserData(mem, &omega));
  check(ObrechkoffSetFrequency(mem, omega, 3));
  check(ObrechkoffSStolerances(mem, 1e-12, 1e-12));
  check(ObrechkoffEvolve(mem, end, y, yp, &t, OBR_NORMAL));
  check(ObrechkoffPrintAllStats(mem, stdout, SUN_OUTPUTFORMAT_TABLE));

  /* The true values are from a 60-digit run. */
  const double error = hypot(NV_Ith_S(y, 0) - 7.06448917546301173e-12, NV_Ith_S(yp, 0) + 0.20143455813131007);
  printf("y(%.4f) = %.3e, y' = %.12f, error %.1e\n", t, NV_Ith_S(y, 0), NV_Ith_S(yp, 0), error);

  ObrechkoffFree(&mem);
  N_VDestroy(yp);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return error < 1e-10 ? EXIT_SUCCESS : EXIT_FAILURE;
}
