/* The forced Duffing equation, y'' = -y - y^3 + 0.002 cos 1.01t, as both programs run it. */
#ifndef DUFFING_H
#define DUFFING_H

#include <math.h>
#include <nvector/nvector_serial.h>
#include <obrechkoff/obrechkoff.h>
#include <stdio.h>

static const double omega = 1.01;
static const double start = 0.200426728067;
static const double end = 40.5 * 3.14159265358979323846 / 1.01;

/* The true values are from a 60-digit run. */
static int is_right(double y, double yp) {
  const double error = fabs(y - 7.06448917546301173e-12) + fabs(yp + 0.20143455813131006666);
  printf("error %.1e\n", error);
  return error < 2e-12;
}

/* `init` gives the force and the start to the integrator. */
static int c_api_is_right(int (*init)(ObrechkoffMem, N_Vector, N_Vector)) {
  SUNContext context;
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(SUN_COMM_NULL, &context);
#else
  SUNContext_Create(NULL, &context);
#endif
  N_Vector y = N_VNew_Serial(1, context);
  N_Vector yp = N_VClone(y);
  N_VConst(start, y);
  N_VConst(0, yp);

  ObrechkoffMem mem = ObrechkoffCreate(OBR_TWO_STEP, context);
  sunrealtype t = 0;
  const int right = init(mem, y, yp) == OBR_SUCCESS && ObrechkoffSetFrequency(mem, omega, 3) == OBR_SUCCESS &&
                    ObrechkoffSetFixedStep(mem, end / 500) == OBR_SUCCESS &&
                    ObrechkoffEvolve(mem, end, y, yp, &t, OBR_NORMAL) == OBR_SUCCESS &&
                    is_right(NV_Ith_S(y, 0), NV_Ith_S(yp, 0));

  ObrechkoffFree(&mem);
  N_VDestroy(yp);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return right;
}

#endif
