/* The life cycle, output, roots, statistics and failures. */

#include <string.h>

#include "c_support.h"

static void life_cycle(int method) {
  Run run;
  start(&run, method);
  OK(evolve(&run, 10));
  CHECK(is_at(&run, 10));
  CHECK(counter(&run, ObrechkoffGetNumRhsEvals) == run.forces);
  OK(ObrechkoffEvolve(run.mem, 11, run.y, NULL, &run.t, OBR_NORMAL));
  CHECK(is_exact(&run, run.y, 11, 0));
  OK(evolve(&run, 12));

  const long steps = counter(&run, ObrechkoffGetNumSteps);
  CHECK(steps > 0);
  OK(ObrechkoffReset(run.mem, run.t, run.y, run.yp));
  CHECK(counter(&run, ObrechkoffGetNumSteps) == steps);
  OK(evolve(&run, 5));
  CHECK(is_at(&run, 5));

  rewind_state(&run);
  OK(ObrechkoffSetStopTime(run.mem, 1));
  OK(ObrechkoffReInit(run.mem, 0, run.y, run.yp));
  CHECK(counter(&run, ObrechkoffGetNumSteps) == 0);
  OK(evolve(&run, 3));
  CHECK(is_at(&run, 3));
  finish(&run);
}

static void single_steps(int method) {
  Run run;
  sunrealtype h = 0, now = 0;
  start(&run, method);
  CHECK(one_step(&run, 0) == OBR_TOO_CLOSE);
  for (int i = 0; i < 8; ++i) {
    const double before = run.t;
    OK(one_step(&run, -1));
    OK(ObrechkoffGetLastStep(run.mem, &h));
    OK(ObrechkoffGetCurrentTime(run.mem, &now));
    CHECK(h < 0 && is_at(&run, before + h));
    NEAR(now, run.t);
  }
  for (int k = 0; k <= 2; ++k) {
    OK(ObrechkoffGetDky(run.mem, now - h / 3, k, run.y));
    CHECK(is_exact(&run, run.y, now - h / 3, k));
  }
  CHECK(ObrechkoffGetDky(run.mem, now, -1, run.y) == OBR_BAD_K);
  CHECK(ObrechkoffGetDky(run.mem, now + 10 * h, 0, run.y) == OBR_BAD_T);
  CHECK(ObrechkoffGetDky(run.mem, now, 0, NULL) == OBR_BAD_DKY);
  finish(&run);
}

static void stop_times(int method) {
  Run run;
  start(&run, method);
  OK(ObrechkoffSetStopTime(run.mem, 2.5));
  CHECK(evolve(&run, 10) == OBR_TSTOP_RETURN);
  CHECK(is_at(&run, 2.5) && run.latest <= 2.5);
  OK(evolve(&run, 3));
  OK(ObrechkoffSetStopTime(run.mem, 9));
  OK(ObrechkoffClearStopTime(run.mem));
  OK(evolve(&run, 10));
  CHECK(is_at(&run, 10));
  finish(&run);
}

/* 2 cos t and -2 sin t */
static int crossings(sunrealtype t, N_Vector y, N_Vector yp, sunrealtype* gout, void* user_data) {
  (void)t;
  ++((Run*)user_data)->roots;
  gout[0] = NV_Ith_S(y, 0) + NV_Ith_S(y, 1);
  gout[1] = NV_Ith_S(yp, 0) + NV_Ith_S(yp, 1);
  return 0;
}

static int failing_root(sunrealtype t, N_Vector y, N_Vector yp, sunrealtype* gout, void* user_data) {
  crossings(t, y, yp, gout, user_data);
  return 1;
}

static void roots(int method) {
  const ObrechkoffRootFn g = crossings;
  const double pi = acos(-1);
  const int directions[2] = {-1, 0};
  int found[2] = {9, 9};
  Run run;
  start(&run, method);
  OK(ObrechkoffRootInit(run.mem, 2, g));
  OK(ObrechkoffSetRootDirection(run.mem, directions));
  CHECK(evolve(&run, 10) == OBR_ROOT_RETURN);
  OK(ObrechkoffGetRootInfo(run.mem, found));
  CHECK(is_at(&run, pi / 2) && found[0] == -1 && found[1] == 0);
  CHECK(evolve(&run, 10) == OBR_ROOT_RETURN);
  OK(ObrechkoffGetRootInfo(run.mem, found));
  CHECK(is_at(&run, pi) && found[0] == 0 && found[1] == 1);

  /* The rise of the first function at 3 pi / 2 has the wrong direction. */
  CHECK(evolve(&run, 10) == OBR_ROOT_RETURN);
  CHECK(is_at(&run, 2 * pi));
  CHECK(counter(&run, ObrechkoffGetNumGEvals) == run.roots);
  OK(ObrechkoffRootInit(run.mem, 0, NULL));
  OK(evolve(&run, 10));
  OK(ObrechkoffRootInit(run.mem, 2, failing_root));
  CHECK(evolve(&run, 20) == OBR_RTFUNC_FAIL);
  finish(&run);
}

static int prints(const Run* run, SUNOutputFormat format, char wanted) {
  char text[4096] = {0};
  FILE* file = tmpfile();
  if (file == NULL) return 0;
  OK(ObrechkoffPrintAllStats(run->mem, file, format));
  const int read = fseek(file, 0, SEEK_SET) == 0 && fread(text, 1, sizeof text - 1, file) > 0;
  fclose(file);
  return read && strchr(text, wanted) != NULL;
}

static void statistics(int method) {
  Run run;
  start(&run, method);
  OK(evolve(&run, 10));
  const long steps = counter(&run, ObrechkoffGetNumSteps);
  const long collocated = counter(&run, ObrechkoffGetNumCollocationSteps);
  CHECK(method == OBR_COLLOCATION ? collocated == steps : collocated >= 0 && collocated <= steps);
  CHECK(counter(&run, ObrechkoffGetNumNonlinSolvIters) > 0);
  CHECK(counter(&run, ObrechkoffGetNumNonlinSolvConvFails) >= 0);
  CHECK(counter(&run, ObrechkoffGetNumErrTestFails) >= 0);
  CHECK(counter(&run, ObrechkoffGetNumReductions) >= 0);
  CHECK(prints(&run, SUN_OUTPUTFORMAT_TABLE, '\n'));
  CHECK(prints(&run, SUN_OUTPUTFORMAT_CSV, ','));
  finish(&run);
}

static void failures(int method) {
  Run run;
  create(&run, method);
  CHECK(ObrechkoffSetLinear(NULL) == OBR_MEM_NULL);
  CHECK(evolve(&run, 1) == OBR_NO_MALLOC);
  CHECK(run.errors == 1 && run.last_error == OBR_NO_MALLOC);
  CHECK(ObrechkoffInit(run.mem, NULL, 0, run.y, run.yp) == OBR_ILL_INPUT);
  OK(ObrechkoffInit(run.mem, force, 0, run.y, run.yp));

  run.force_flag = 1;
  CHECK(evolve(&run, 1) == OBR_FIRST_RHSFUNC_ERR);
  run.force_flag = 0;
  OK(evolve(&run, 1));
  run.force_flag = -1;
  CHECK(evolve(&run, 30) == OBR_RHSFUNC_FAIL);
  CHECK(run.t < 30 && is_at(&run, run.t));
  run.force_flag = 0;
  OK(evolve(&run, 30));
  CHECK(is_at(&run, 30));

  const long errors = run.errors;
  OK(ObrechkoffSetErrHandlerFn(run.mem, NULL, NULL));
  CHECK(ObrechkoffSStolerances(run.mem, -1, 1) == OBR_ILL_INPUT);
  CHECK(run.errors == errors);
  finish(&run);
}

void test_integration(void) {
  const int methods[2] = {OBR_TWO_STEP, OBR_COLLOCATION};
  ObrechkoffMem none = ObrechkoffCreate(-1, context);
  CHECK(none == NULL);
  ObrechkoffFree(&none);
  CHECK(ObrechkoffCreate(OBR_TWO_STEP, NULL) == NULL);
  for (int i = 0; i < 2; ++i) {
    life_cycle(methods[i]);
    single_steps(methods[i]);
    stop_times(methods[i]);
    roots(methods[i]);
    statistics(methods[i]);
    failures(methods[i]);
  }
}
