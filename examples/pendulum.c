/* A pendulum let go from the horizontal is back there after each period, 4 K(1/2) = 7.416... */

#include <math.h>
#include <nvector/nvector_serial.h>
#include <obrechkoff/obrechkoff.h>
#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif

static int pendulum(sunrealtype t, N_Vector y, N_Vector ypp, void* user_data) {
  (void)t, (void)user_data;
  NV_Ith_S(ypp, 0) = -sin(NV_Ith_S(y, 0));
  return 0;
}

int main(void) {
  SUNContext context;
  SUNContext_Create(SUN_COMM_NULL, &context);
  sunrealtype t = 0, angle = asin(1), speed = 0;
  N_Vector y = N_VMake_Serial(1, &angle, context), yp = N_VMake_Serial(1, &speed, context);
  ObrechkoffMem mem = ObrechkoffCreate(OBR_COLLOCATION, context);
  ObrechkoffInit(mem, pendulum, t, y, yp);
  ObrechkoffSStolerances(mem, 1e-13, 1e-13);
  const int flag = ObrechkoffEvolve(mem, 100 * 7.4162987092054876, y, yp, &t, OBR_NORMAL);
  printf("angle %.10f, speed %.1e\n", angle, speed);
  ObrechkoffFree(&mem);
  N_VDestroy(yp);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return flag == OBR_SUCCESS && fabs(speed) < 1e-8 ? 0 : 1;
}
