#include "duffing.h"

static int force(sunrealtype t, N_Vector y, N_Vector ypp, void* user_data) {
  const double u = NV_Ith_S(y, 0);
  (void)user_data;
  NV_Ith_S(ypp, 0) = -u - u * u * u + 0.002 * cos(omega * t);
  return 0;
}

static int init(ObrechkoffMem mem, N_Vector y, N_Vector yp) { return ObrechkoffInit(mem, force, 0, y, yp); }

int main(void) { return c_api_is_right(init) ? 0 : 1; }
