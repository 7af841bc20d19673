/* The callbacks of SPRKStep for a body of some mass around a unit centre, with w = [q; p]. */
#ifndef EXAMPLES_PORTING_HAMILTONIAN_H
#define EXAMPLES_PORTING_HAMILTONIAN_H

#include <math.h>
#include <sundials/sundials_nvector.h>

/* p' from q */
static inline int f1(sunrealtype t, N_Vector w, N_Vector wdot, void* mass) {
  const sunrealtype* q = N_VGetArrayPointer(w);
  (void)t;
  for (int i = 0; i < 2; ++i)
    N_VGetArrayPointer(wdot)[2 + i] = -*(const sunrealtype*)mass * q[i] / pow(hypot(q[0], q[1]), 3);
  return 0;
}

/* q' from p */
static inline int f2(sunrealtype t, N_Vector w, N_Vector wdot, void* mass) {
  const sunrealtype* p = N_VGetArrayPointer(w) + 2;
  (void)t;
  for (int i = 0; i < 2; ++i) N_VGetArrayPointer(wdot)[i] = p[i] / *(const sunrealtype*)mass;
  return 0;
}

#endif
