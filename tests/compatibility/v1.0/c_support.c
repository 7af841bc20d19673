#include "c_support.h"

#include <stdlib.h>
#include <string.h>
#include <sunmatrix/sunmatrix_dense.h>

SUNContext context;
static int failures;

void check_at(int holds, const char* text, const char* file, int line) {
  if (holds) return;
  ++failures;
  fprintf(stderr, "%s:%d: failed: %s\n", file, line, text);
}

static void record(int error_code, const char* module, const char* function, char* msg, void* data) {
  Run* run = data;
  CHECK(module != NULL && function != NULL && msg != NULL && msg[0] != '\0');
  printf("handler: %d, %s\n", error_code, msg);
  if (error_code == OBR_WARNING) {
    ++run->warnings;
  } else {
    ++run->errors;
    run->last_error = error_code;
  }
}

void rewind_state(Run* run) {
  NV_Ith_S(run->y, 0) = 2;
  NV_Ith_S(run->y, 1) = 0;
  N_VConst(0, run->yp);
}

void create(Run* run, int method) {
  const ObrechkoffErrHandlerFn handler = record;
  memset(run, 0, sizeof *run);
  run->mass = 1;
  run->y = N_VNew_Serial(2, context);
  run->yp = N_VNew_Serial(2, context);
  rewind_state(run);
  run->mem = ObrechkoffCreate(method, context);
  OK(ObrechkoffSetErrHandlerFn(run->mem, handler, run));
  OK(ObrechkoffSetUserData(run->mem, run));
  OK(ObrechkoffSStolerances(run->mem, 1e-10, 1e-10));
}

void start(Run* run, int method) {
  const ObrechkoffRhsFn f = force;
  create(run, method);
  OK(ObrechkoffInit(run->mem, f, 0, run->y, run->yp));
}

void finish(Run* run) {
  ObrechkoffFree(&run->mem);
  CHECK(run->mem == NULL);
  N_VDestroy(run->y);
  N_VDestroy(run->yp);
}

int evolve(Run* run, double tout) {
  return ObrechkoffEvolve(run->mem, tout, run->y, run->yp, &run->t, OBR_NORMAL);
}

int one_step(Run* run, double tout) {
  return ObrechkoffEvolve(run->mem, tout, run->y, run->yp, &run->t, OBR_ONE_STEP);
}

/* The k-th derivative of exp(-decay t) (a cos wt + b sin wt). */
static double mode(double frequency, double damping, double t, int k) {
  const double decay = damping / 2, w = sqrt(frequency * frequency - decay * decay);
  double a = 1, b = decay / w;
  for (; k > 0; --k) {
    const double next = w * b - decay * a;
    b = -w * a - decay * b;
    a = next;
  }
  return exp(-decay * t) * (a * cos(w * t) + b * sin(w * t));
}

double exact(const Run* run, double t, int k, int i) {
  return mode(1, run->damping, t, k) + (i == 0 ? 1 : -1) * mode(2, run->damping, t, k);
}

int is_exact(const Run* run, N_Vector v, double t, int k) {
  return hypot(NV_Ith_S(v, 0) - exact(run, t, k, 0), NV_Ith_S(v, 1) - exact(run, t, k, 1)) < 1e-6;
}

int is_at(const Run* run, double t) {
  return fabs(run->t - t) < 1e-6 && is_exact(run, run->y, t, 0) && is_exact(run, run->yp, t, 1);
}

void spring(double scale, N_Vector v, N_Vector out) {
  const double a = NV_Ith_S(v, 0), b = NV_Ith_S(v, 1);
  NV_Ith_S(out, 0) = scale * (1.5 * b - 2.5 * a);
  NV_Ith_S(out, 1) = scale * (1.5 * a - 2.5 * b);
}

void fill_jacobian(double scale, SUNMatrix dense) {
  SM_ELEMENT_D(dense, 0, 0) = SM_ELEMENT_D(dense, 1, 1) = -2.5 * scale;
  SM_ELEMENT_D(dense, 0, 1) = SM_ELEMENT_D(dense, 1, 0) = 1.5 * scale;
}

int force(sunrealtype t, N_Vector y, N_Vector ypp, void* user_data) {
  Run* run = user_data;
  ++run->forces;
  run->latest = fmax(run->latest, t);
  spring(run->mass, y, ypp);
  return run->force_flag;
}

int derivatives(sunrealtype t, N_Vector y, N_Vector yp, N_Vector* d, void* user_data) {
  (void)t;
  ++((Run*)user_data)->derivatives;
  spring(1, y, d[0]);
  spring(1, yp, d[1]);
  for (int k = 2; k < 6; ++k) spring(1, d[k - 2], d[k]);
  return 0;
}

int jacobian(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* user_data, N_Vector tmp1,
             N_Vector tmp2, N_Vector tmp3) {
  Run* run = user_data;
  (void)t, (void)y, (void)fy, (void)tmp1, (void)tmp2, (void)tmp3;
  ++run->jacobians;
  CHECK(SM_ELEMENT_D(J, 0, 0) == 0);
  fill_jacobian(run->mass, J);
  return 0;
}

long counter(const Run* run, int (*get)(ObrechkoffMem, long int*)) {
  long count = -1;
  OK(get(run->mem, &count));
  return count;
}

int main(void) {
#if SUNDIALS_VERSION_MAJOR >= 7
  if (SUNContext_Create(SUN_COMM_NULL, &context) != 0) return EXIT_FAILURE;
#else
  if (SUNContext_Create(NULL, &context) != 0) return EXIT_FAILURE;
#endif
  test_constants();
  test_integration();
  test_options();
  test_solvers();
  test_steppers();
  SUNContext_Free(&context);
  return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
