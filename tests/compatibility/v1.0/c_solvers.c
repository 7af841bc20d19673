/* Linear and nonlinear solvers, mass, damping and models. */

#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include "c_support.h"

static int product_setup(sunrealtype t, N_Vector y, N_Vector fy, void* user_data) {
  (void)t, (void)y, (void)fy;
  ++((Run*)user_data)->product_setups;
  return 0;
}

static int product(N_Vector v, N_Vector Jv, sunrealtype t, N_Vector y, N_Vector fy, void* user_data,
                   N_Vector tmp) {
  Run* run = user_data;
  (void)t, (void)y, (void)fy, (void)tmp;
  ++run->products;
  spring(run->mass, v, Jv);
  return 0;
}

static int setup(sunrealtype t, N_Vector y, N_Vector fy, sunbooleantype jok, sunbooleantype* jcurPtr,
                 sunrealtype gamma, void* user_data) {
  (void)t, (void)y, (void)fy, (void)jok, (void)gamma;
  ++((Run*)user_data)->setups;
  *jcurPtr = SUNTRUE;
  return 0;
}

static int solve(sunrealtype t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, sunrealtype gamma,
                 sunrealtype tol, int lr, void* user_data) {
  Run* run = user_data;
  (void)t, (void)y, (void)fy, (void)tol, (void)lr;
  ++run->solves;
  N_VScale(1 / (run->mass * (1 + 2.5 * gamma)), r, z);
  return 0;
}

static int mass_product(N_Vector v, N_Vector Mv, sunrealtype t, void* user_data) {
  Run* run = user_data;
  (void)t;
  ++run->mass_products;
  N_VScale(run->mass, v, Mv);
  return 0;
}

static int damped_force(sunrealtype t, N_Vector y, N_Vector yp, N_Vector ypp, void* user_data) {
  const Run* run = user_data;
  const int flag = force(t, y, ypp, user_data);
  N_VLinearSum(1, ypp, -run->mass * run->damping, yp, ypp);
  return flag;
}

static int damped_jacobian(sunrealtype t, N_Vector y, N_Vector yp, N_Vector fy, SUNMatrix J, SUNMatrix D,
                           void* user_data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3) {
  const Run* run = user_data;
  (void)yp;
  SM_ELEMENT_D(D, 0, 0) = SM_ELEMENT_D(D, 1, 1) = -run->mass * run->damping;
  return jacobian(t, y, fy, J, user_data, tmp1, tmp2, tmp3);
}

static int damped_product_setup(sunrealtype t, N_Vector y, N_Vector yp, N_Vector fy, void* user_data) {
  (void)yp;
  return product_setup(t, y, fy, user_data);
}

static int damped_product(N_Vector v, N_Vector vp, N_Vector out, sunrealtype t, N_Vector y, N_Vector yp,
                          N_Vector fy, void* user_data, N_Vector tmp) {
  const Run* run = user_data;
  const int flag = product(v, out, t, y, fy, user_data, tmp);
  (void)yp;
  N_VLinearSum(1, out, -run->mass * run->damping, vp, out);
  return flag;
}

/* gamma scales as h^2 and delta as h, so on short steps their sizes show their order. */
static int damped_setup(sunrealtype t, N_Vector y, N_Vector yp, N_Vector fy, sunbooleantype jok,
                        sunbooleantype* jcurPtr, sunrealtype gamma, sunrealtype delta, void* user_data) {
  (void)yp;
  CHECK(gamma <= delta);
  return setup(t, y, fy, jok, jcurPtr, gamma, user_data);
}

static int damped_solve(sunrealtype t, N_Vector y, N_Vector yp, N_Vector fy, N_Vector r, N_Vector z,
                        sunrealtype gamma, sunrealtype delta, sunrealtype tol, int lr, void* user_data) {
  (void)yp;
  CHECK(gamma <= delta);
  return solve(t, y, fy, r, z, gamma, tol, lr, user_data);
}

static void reach_end(Run* run) {
  OK(evolve(run, 10));
  CHECK(is_at(run, 10));
}

static void start_damped(Run* run) {
  const ObrechkoffDampedRhsFn f = damped_force;
  create(run, OBR_COLLOCATION);
  run->mass = 3;
  run->damping = 0.2;
  OK(ObrechkoffInitDamped(run->mem, f, 0, run->y, run->yp));
}

static void direct(int method) {
  const ObrechkoffJacFn jac = jacobian;
  for (int with_routine = 0; with_routine <= 1; ++with_routine) {
    Run run;
    N_Vector unknown = NULL;
    start(&run, method);
    SUNMatrix J = SUNDenseMatrix(2, 2, context);
    SUNLinearSolver LS = SUNLinSol_Dense(run.y, J, context);
    OK(ObrechkoffSetLinearSolver(run.mem, LS, J));
    if (with_routine) OK(ObrechkoffSetJacFn(run.mem, jac));
    OK(ObrechkoffGetNonlinearTemplate(run.mem, &unknown));
    SUNNonlinearSolver NLS = SUNNonlinSol_Newton(unknown, context);
    OK(ObrechkoffSetNonlinearSolver(run.mem, NLS));
    reach_end(&run);
    CHECK((run.jacobians > 0) == with_routine);
    CHECK(counter(&run, ObrechkoffGetNumJacEvals) > 0);
    CHECK(counter(&run, ObrechkoffGetNumLinSolvSetups) > 0);
    finish(&run);
    SUNNonlinSolFree(NLS);
    SUNLinSolFree(LS);
    SUNMatDestroy(J);
  }
}

static void anderson(int method) {
  Run run;
  N_Vector unknown = NULL;
  start(&run, method);
  OK(ObrechkoffGetNonlinearTemplate(run.mem, &unknown));
  SUNNonlinearSolver NLS = SUNNonlinSol_FixedPoint(unknown, 1, context);
  OK(ObrechkoffSetNonlinearSolver(run.mem, NLS));
  reach_end(&run);
  finish(&run);
  SUNNonlinSolFree(NLS);
}

static void finish_matrix_free(Run* run) {
  SUNLinearSolver LS = SUNLinSol_SPGMR(run->y, SUN_PREC_LEFT, 0, context);
  OK(ObrechkoffSetLinearSolver(run->mem, LS, NULL));
  reach_end(run);
  CHECK(run->product_setups > 0 && run->products > 0 && run->setups > 0 && run->solves > 0);
  CHECK(counter(run, ObrechkoffGetNumLinIters) > 0);
  finish(run);
  SUNLinSolFree(LS);
}

static void matrix_free(int method) {
  const ObrechkoffJacTimesSetupFn jtsetup = product_setup;
  const ObrechkoffJacTimesVecFn jtimes = product;
  const ObrechkoffPrecSetupFn psetup = setup;
  const ObrechkoffPrecSolveFn psolve = solve;
  Run run;
  start(&run, method);
  OK(ObrechkoffSetJacTimes(run.mem, jtsetup, jtimes));
  OK(ObrechkoffSetPreconditioner(run.mem, psetup, psolve));
  finish_matrix_free(&run);
}

static void damped_matrix_free(void) {
  const ObrechkoffDampedJacTimesSetupFn jtsetup = damped_product_setup;
  const ObrechkoffDampedJacTimesVecFn jtimes = damped_product;
  const ObrechkoffDampedPrecSetupFn psetup = damped_setup;
  const ObrechkoffDampedPrecSolveFn psolve = damped_solve;
  const ObrechkoffMassTimesFn mtimes = mass_product;
  Run run;
  start_damped(&run);
  OK(ObrechkoffSetMaxStep(run.mem, 0.25));
  OK(ObrechkoffSetMassTimes(run.mem, mtimes));
  OK(ObrechkoffSetDampedJacTimes(run.mem, jtsetup, jtimes));
  OK(ObrechkoffSetDampedPreconditioner(run.mem, psetup, psolve));
  finish_matrix_free(&run);
  CHECK(run.mass_products > 0);
}

static void damped_direct(void) {
  const ObrechkoffDampedJacFn jac = damped_jacobian;
  Run run;
  start_damped(&run);
  SUNMatrix M = SUNDenseMatrix(2, 2, context), J = SUNMatClone(M), D = SUNMatClone(M);
  SM_ELEMENT_D(M, 0, 0) = SM_ELEMENT_D(M, 1, 1) = run.mass;
  OK(ObrechkoffSetMassMatrix(run.mem, M));
  SUNMatDestroy(M); /* It was copied. */
#if OBRECHKOFF_HAVE_KLU
  SUNLinearSolver LS = NULL;
#else
  SUNLinearSolver LS = SUNLinSol_Dense(run.y, J, context);
#endif
  OK(ObrechkoffSetLinearSolver(run.mem, LS, J));
  OK(ObrechkoffSetDampedJacFn(run.mem, jac, D));
  OK(ObrechkoffSetLinear(run.mem));
  reach_end(&run);
  CHECK(run.jacobians == 1); /* What SetLinear promises. */
  finish(&run);
  SUNLinSolFree(LS);
  SUNMatDestroy(J);
  SUNMatDestroy(D);
}

static int destructions;

static void destroy(void* data) {
  CHECK(((const Run*)data)->mass == 1);
  ++destructions;
}

static void model(void) {
  Run run, own = {.mass = 1};
  /* By position and by name, so that neither the order nor the names of the members can change. */
  const ObrechkoffModel whole = {force, derivatives, jacobian, &own, destroy};
  const ObrechkoffModel no_force = {
      .f = NULL, .derivatives = NULL, .jac = NULL, .data = &own, .destroy = destroy};
  create(&run, OBR_TWO_STEP);
  CHECK(ObrechkoffInitModel(run.mem, &no_force, 0, run.y, run.yp) == OBR_ILL_INPUT);
  CHECK(destructions == 1);
  OK(ObrechkoffInitModel(run.mem, &whole, 0, run.y, run.yp));
  SUNMatrix J = SUNDenseMatrix(2, 2, context);
  SUNLinearSolver LS = SUNLinSol_Dense(run.y, J, context);
  OK(ObrechkoffSetLinearSolver(run.mem, LS, J));
  OK(ObrechkoffSetFixedStep(run.mem, 0.25));
  reach_end(&run);
  CHECK(own.forces > 0 && own.derivatives > 0 && own.jacobians > 0 && run.forces == 0);
  CHECK(destructions == 1);
  finish(&run);
  CHECK(destructions == 2);
  SUNLinSolFree(LS);
  SUNMatDestroy(J);
}

void test_solvers(void) {
  const int methods[2] = {OBR_TWO_STEP, OBR_COLLOCATION};
  for (int i = 0; i < 2; ++i) {
    direct(methods[i]);
    anderson(methods[i]);
    matrix_free(methods[i]);
  }
  damped_matrix_free();
  damped_direct();
  model();
}
