/* A right-hand side as CVODE takes it, for w = [x, y, x', y']. Every kepler program here uses it as it is. */
#ifndef EXAMPLES_PORTING_GRAVITY_H
#define EXAMPLES_PORTING_GRAVITY_H

#include <math.h>
#include <sundials/sundials_nvector.h>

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

#endif
