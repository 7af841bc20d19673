/* Tolerances, steps and fitting. */

#include "c_support.h"

static double last_step(const Run* run) {
  sunrealtype h = NAN;
  OK(ObrechkoffGetLastStep(run->mem, &h));
  return h;
}

static double squared_frequency(const Run* run) {
  sunrealtype omega2 = NAN;
  OK(ObrechkoffGetSquaredFrequency(run->mem, &omega2));
  return omega2;
}

static void tolerances(int method) {
  Run run;
  start(&run, method);
  N_Vector atol = N_VClone(run.y);
  N_VConst(-1, atol);
  CHECK(ObrechkoffSVtolerances(run.mem, 1e-10, atol) == OBR_ILL_INPUT);
  N_VConst(1e-10, atol);
  OK(ObrechkoffSVtolerances(run.mem, 1e-10, atol));
  N_VDestroy(atol); /* It was copied. */
  OK(ObrechkoffSetVelocityTolerance(run.mem, 1e-10));
  CHECK(ObrechkoffSStolerances(run.mem, 0, 0) == OBR_ILL_INPUT);
  OK(evolve(&run, 10));
  CHECK(is_at(&run, 10));
  OK(ObrechkoffSetVelocityTolerance(run.mem, 0));
  OK(ObrechkoffSStolerances(run.mem, 1e-30, 1e-30));
  CHECK(evolve(&run, 30) == OBR_TOO_MUCH_ACC);
  finish(&run);
}

static void step_limits(int method) {
  Run run;
  start(&run, method);
  OK(ObrechkoffSetInitStep(run.mem, -0.01));
  OK(ObrechkoffSetMinStep(run.mem, 0.001));
  OK(ObrechkoffSetMaxStep(run.mem, 0.05));
  OK(one_step(&run, 10));
  CHECK(is_at(&run, 0.01));
  OK(ObrechkoffSetMaxNumSteps(run.mem, 5));
  CHECK(evolve(&run, 10) == OBR_TOO_MUCH_WORK);
  CHECK(run.t < 1 && is_at(&run, run.t));
  OK(ObrechkoffSetMaxNumSteps(run.mem, -1));
  OK(evolve(&run, 10));
  CHECK(is_at(&run, 10));
  CHECK(last_step(&run) >= 0.001 && last_step(&run) < 0.0501);
  finish(&run);

  /* No step of hundreds of periods meets the tolerance. */
  start(&run, method);
  OK(ObrechkoffSetMinStep(run.mem, 1000));
  CHECK(evolve(&run, 5000) < 0);
  finish(&run);
}

static void fixed_steps(int method) {
  Run run;
  start(&run, method);
  OK(ObrechkoffSetFixedStep(run.mem, -0.125));
  CHECK(ObrechkoffSetNonlinTolerance(run.mem, 2) == OBR_ILL_INPUT);
  OK(ObrechkoffSetNonlinTolerance(run.mem, 1e-12));
  OK(evolve(&run, 10));
  CHECK(is_at(&run, 10));
  NEAR(last_step(&run), 0.125);

  /* A maximum step binds only adaptive steps. */
  OK(ObrechkoffSetMaxStep(run.mem, 0.05));
  OK(evolve(&run, 11));
  NEAR(last_step(&run), 0.125);
  OK(ObrechkoffSetFixedStep(run.mem, 0));
  OK(evolve(&run, 12));
  CHECK(is_at(&run, 12) && last_step(&run) < 0.0501);
  finish(&run);
}

/* Unfitted, this step misses the answer by far more than the margin. */
static void take_long_steps(Run* run) {
  OK(ObrechkoffSetDerivativesFn(run->mem, derivatives));
  OK(ObrechkoffSetFixedStep(run->mem, 1.4));
  OK(evolve(run, 140));
}

static void fitting(int method) {
  const sunrealtype squares[2] = {4, 1};
  Run run;
  start(&run, method);
  take_long_steps(&run);
  CHECK(squared_frequency(&run) == 0);
  CHECK(method != OBR_TWO_STEP || run.warnings > 0);
  finish(&run);

  start(&run, method);
  CHECK(ObrechkoffSetFrequency(run.mem, 1, -2) == OBR_ILL_INPUT);
  OK(ObrechkoffSetFrequency(run.mem, 1, 2));
  take_long_steps(&run);
  CHECK(is_at(&run, 140));
  NEAR(squared_frequency(&run), 1);
  finish(&run);

  start(&run, method);
  OK(ObrechkoffSetSquaredFrequencies(run.mem, 2, squares));
  take_long_steps(&run);
  CHECK(is_at(&run, 140));
  NEAR(squared_frequency(&run), 4);
  finish(&run);

  /* The fast mode alone, so that there is one frequency to find. */
  create(&run, method);
  NV_Ith_S(run.y, 0) = 1;
  NV_Ith_S(run.y, 1) = -1;
  OK(ObrechkoffSetAutoFrequency(run.mem, 1));
  OK(ObrechkoffInit(run.mem, force, 0, run.y, run.yp));
  OK(evolve(&run, 30));
  NEAR(NV_Ith_S(run.y, 0), cos(60));
  CHECK(fabs(squared_frequency(&run) - 4) < 0.4);
  finish(&run);
}

static void derivatives_routine(void) {
  const ObrechkoffDerivativesFn g = derivatives;
  Run run;
  start(&run, OBR_TWO_STEP);
  OK(ObrechkoffSetDerivativesFn(run.mem, g));
  OK(ObrechkoffSetFixedStep(run.mem, 0.25));
  OK(evolve(&run, 10));
  CHECK(is_at(&run, 10));
  CHECK(run.derivatives > 0 && counter(&run, ObrechkoffGetNumDerivativeEvals) == run.derivatives);
  finish(&run);
}

void test_options(void) {
  const int methods[2] = {OBR_TWO_STEP, OBR_COLLOCATION};
  for (int i = 0; i < 2; ++i) {
    tolerances(methods[i]);
    step_limits(methods[i]);
    fixed_steps(methods[i]);
    fitting(methods[i]);
  }
  derivatives_routine();
}
