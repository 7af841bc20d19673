/* The C API: high-order integrators for y'' = f(t, y) and M y'' = f(t, y, y'), on SUNDIALS' vectors and
 * solvers.
 *
 * It follows CVODE. ObrechkoffInitPacked takes CVODE's own callbacks, on a packed [y; y']. After any other
 * Init, vectors and callbacks hold the N positions, and the gamma of a linear system scales as h^2.
 *
 * Every function returns a flag of flags.h unless it says otherwise. The caller owns all vectors, matrices
 * and solvers that it passes, and keeps the attached ones alive until ObrechkoffFree.
 */
#ifndef OBRECHKOFF_OBRECHKOFF_H
#define OBRECHKOFF_OBRECHKOFF_H

#include <obrechkoff/config.h>
#include <obrechkoff/flags.h>
#include <stdio.h>
#include <sundials/sundials_context.h>
#include <sundials/sundials_linearsolver.h>
#include <sundials/sundials_matrix.h>
#include <sundials/sundials_nonlinearsolver.h>
#include <sundials/sundials_nvector.h>
#include <sundials/sundials_types.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Methods */
#define OBR_TWO_STEP 1
#define OBR_COLLOCATION 2

/* Tasks */
#define OBR_NORMAL 1
#define OBR_ONE_STEP 2

/* Direct solvers of collocation */
#define OBR_DIRECT_AUTO 0    /* by the predicted fill, the symmetry and the vector */
#define OBR_DIRECT_KLU 1     /* for little fill */
#define OBR_DIRECT_SUPERLU 2 /* for much fill */
#define OBR_DIRECT_MUMPS 3   /* across ranks */
#define OBR_DIRECT_LDLT 4    /* for much fill in symmetric matrices; others get KLU or SuperLU */

typedef struct ObrechkoffMemRec* ObrechkoffMem;

/* Callbacks return 0 on success, a positive value to ask for a shorter step, and a negative one to stop. */

typedef int (*ObrechkoffRhsFn)(sunrealtype t, N_Vector y, N_Vector ypp, void* user_data);
typedef int (*ObrechkoffDampedRhsFn)(sunrealtype t, N_Vector y, N_Vector yp, N_Vector ypp, void* user_data);

/* ypp[i] = f(t[i], y[i], yp[i]) for i < count, which is at most 8. yp is null without damping. */
typedef int (*ObrechkoffStageRhsFn)(int count, const sunrealtype* t, N_Vector* y, N_Vector* yp, N_Vector* ypp,
                                    void* user_data);

/* Fills d[0] ... d[5] with the second to seventh derivatives of y. */
typedef int (*ObrechkoffDerivativesFn)(sunrealtype t, N_Vector y, N_Vector yp, N_Vector* d, void* user_data);

/* Any non-zero return ends the integration. */
typedef int (*ObrechkoffRootFn)(sunrealtype t, N_Vector y, N_Vector yp, sunrealtype* gout, void* user_data);
typedef int (*ObrechkoffPackedRootFn)(sunrealtype t, N_Vector w, sunrealtype* gout, void* user_data);

/* Sets each weight to the reciprocal of its component's tolerance. Any non-zero return ends the integration.
 */
typedef int (*ObrechkoffEwtFn)(N_Vector y, N_Vector weights, void* user_data);

/* J = df/dy. The values of J arrive as zeros; a sparse J keeps its pattern, which the routine may rewrite. */
typedef int (*ObrechkoffJacFn)(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* user_data,
                               N_Vector tmp1, N_Vector tmp2, N_Vector tmp3);
typedef int (*ObrechkoffJacTimesSetupFn)(sunrealtype t, N_Vector y, N_Vector fy, void* user_data);
typedef int (*ObrechkoffJacTimesVecFn)(N_Vector v, N_Vector Jv, sunrealtype t, N_Vector y, N_Vector fy,
                                       void* user_data, N_Vector tmp);

/* The preconditioner approximates M - gamma J. */
typedef int (*ObrechkoffPrecSetupFn)(sunrealtype t, N_Vector y, N_Vector fy, sunbooleantype jok,
                                     sunbooleantype* jcurPtr, sunrealtype gamma, void* user_data);
typedef int (*ObrechkoffPrecSolveFn)(sunrealtype t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z,
                                     sunrealtype gamma, sunrealtype tol, int lr, void* user_data);

/* Mv = M v, for a constant M. */
typedef int (*ObrechkoffMassTimesFn)(N_Vector v, N_Vector Mv, sunrealtype t, void* user_data);

/* J = df/dy and D = df/dy'. */
typedef int (*ObrechkoffDampedJacFn)(sunrealtype t, N_Vector y, N_Vector yp, N_Vector fy, SUNMatrix J,
                                     SUNMatrix D, void* user_data, N_Vector tmp1, N_Vector tmp2,
                                     N_Vector tmp3);
typedef int (*ObrechkoffDampedJacTimesSetupFn)(sunrealtype t, N_Vector y, N_Vector yp, N_Vector fy,
                                               void* user_data);

/* out = J v + D vp. */
typedef int (*ObrechkoffDampedJacTimesVecFn)(N_Vector v, N_Vector vp, N_Vector out, sunrealtype t, N_Vector y,
                                             N_Vector yp, N_Vector fy, void* user_data, N_Vector tmp);

/* The preconditioner approximates M - delta D - gamma J. */
typedef int (*ObrechkoffDampedPrecSetupFn)(sunrealtype t, N_Vector y, N_Vector yp, N_Vector fy,
                                           sunbooleantype jok, sunbooleantype* jcurPtr, sunrealtype gamma,
                                           sunrealtype delta, void* user_data);
typedef int (*ObrechkoffDampedPrecSolveFn)(sunrealtype t, N_Vector y, N_Vector yp, N_Vector fy, N_Vector r,
                                           N_Vector z, sunrealtype gamma, sunrealtype delta, sunrealtype tol,
                                           int lr, void* user_data);

typedef void (*ObrechkoffErrHandlerFn)(int error_code, const char* module, const char* function, char* msg,
                                       void* data);

/* A force with callbacks that share data of their own, for libraries that wrap this one. All but f may be
 * null. */
typedef struct {
  ObrechkoffRhsFn f;
  ObrechkoffDerivativesFn derivatives;
  ObrechkoffJacFn jac;
  void* data;                  /* passed to the three above in place of user_data */
  void (*destroy)(void* data); /* called once the integrator is done with data, also if the call fails */
} ObrechkoffModel;

/* ---- Life cycle ---- */

/* Returns null for an unknown method, a null context, or a lack of memory. */
OBRECHKOFF_EXPORT ObrechkoffMem ObrechkoffCreate(int method, SUNContext sunctx);
OBRECHKOFF_EXPORT int ObrechkoffInit(ObrechkoffMem mem, ObrechkoffRhsFn f, sunrealtype t0, N_Vector y0,
                                     N_Vector yp0);
OBRECHKOFF_EXPORT int ObrechkoffInitDamped(ObrechkoffMem mem, ObrechkoffDampedRhsFn f, sunrealtype t0,
                                           N_Vector y0, N_Vector yp0);
OBRECHKOFF_EXPORT int ObrechkoffInitModel(ObrechkoffMem mem, const ObrechkoffModel* model, sunrealtype t0,
                                          N_Vector y0, N_Vector yp0);

/* f(t, w, wdot, user_data) is an unchanged right-hand side of CVODE or ARKODE. w is a run of blocks, each of
 * `block` positions and then their velocities. 0 means one block on each rank, or a ManyVector of y and y'.
 * All calls that take y then take a packed vector, with a null yp. */
OBRECHKOFF_EXPORT int ObrechkoffInitPacked(ObrechkoffMem mem, ObrechkoffRhsFn f, sunrealtype t0, N_Vector w0,
                                           sunindextype block);

/* Both keep the options and clear the stop time. Reset also keeps the counters, step size and Jacobian. */
OBRECHKOFF_EXPORT int ObrechkoffReInit(ObrechkoffMem mem, sunrealtype t0, N_Vector y0, N_Vector yp0);
OBRECHKOFF_EXPORT int ObrechkoffReset(ObrechkoffMem mem, sunrealtype t0, N_Vector y0, N_Vector yp0);

/* yp may be null. After a failed step, y, yp and tret hold the last good state. */
OBRECHKOFF_EXPORT int ObrechkoffEvolve(ObrechkoffMem mem, sunrealtype tout, N_Vector y, N_Vector yp,
                                       sunrealtype* tret, int itask);

/* The k-th derivative of y, k = 0, 1 or 2, at a time within the last step. Of a packed vector, k = 0 or 1. */
OBRECHKOFF_EXPORT int ObrechkoffGetDky(ObrechkoffMem mem, sunrealtype t, int k, N_Vector out);
OBRECHKOFF_EXPORT void ObrechkoffFree(ObrechkoffMem* mem);

/* ---- Accuracy and steps ---- */

OBRECHKOFF_EXPORT int ObrechkoffSStolerances(ObrechkoffMem mem, sunrealtype rtol, sunrealtype atol);
OBRECHKOFF_EXPORT int ObrechkoffSVtolerances(ObrechkoffMem mem, sunrealtype rtol, N_Vector atol);
OBRECHKOFF_EXPORT int ObrechkoffWFtolerances(ObrechkoffMem mem, ObrechkoffEwtFn efun);

/* An absolute tolerance for y'. With 0, the default, an error in y' counts as the distance it covers in a
 * step. */
OBRECHKOFF_EXPORT int ObrechkoffSetVelocityTolerance(ObrechkoffMem mem, sunrealtype atol);

/* The sign of h is ignored; 0 returns to adaptive steps. */
OBRECHKOFF_EXPORT int ObrechkoffSetFixedStep(ObrechkoffMem mem, sunrealtype h);

/* The relative accuracy of the iteration at a fixed step; 0, the default, is rounding level. */
OBRECHKOFF_EXPORT int ObrechkoffSetNonlinTolerance(ObrechkoffMem mem, sunrealtype tolerance);
OBRECHKOFF_EXPORT int ObrechkoffSetInitStep(ObrechkoffMem mem, sunrealtype h);
OBRECHKOFF_EXPORT int ObrechkoffSetMinStep(ObrechkoffMem mem, sunrealtype hmin);
OBRECHKOFF_EXPORT int ObrechkoffSetMaxStep(ObrechkoffMem mem, sunrealtype hmax);

/* Steps in one call. 0 restores the default, 1e7 adaptive steps; a negative value lifts the limit. */
OBRECHKOFF_EXPORT int ObrechkoffSetMaxNumSteps(ObrechkoffMem mem, long int mxsteps);
OBRECHKOFF_EXPORT int ObrechkoffSetStopTime(ObrechkoffMem mem, sunrealtype tstop);
OBRECHKOFF_EXPORT int ObrechkoffClearStopTime(ObrechkoffMem mem);

/* Collocation has the orders 4, 8, 12 and 16, the two-step method only 12. The default, 0, is 12 at a fixed
 * step and the library's choice with adaptive steps. ObrechkoffGetNonlinearTemplate settles it. */
OBRECHKOFF_EXPORT int ObrechkoffSetOrder(ObrechkoffMem mem, int order);

/* What a step of collocation leaves of a mode far too fast for it: 1 damps nothing, and 0 is Radau IIA. Below
 * 1 the order is one less, and no frequency can be fitted. */
OBRECHKOFF_EXPORT int ObrechkoffSetSpectralRadius(ObrechkoffMem mem, sunrealtype rho);

/* ---- Fitting ---- */

/* Fits omega, 2 omega, ..., harmonics * omega: at most 6, or with collocation a quarter of the order. 0 gives
 * the classical weights. */
OBRECHKOFF_EXPORT int ObrechkoffSetFrequency(ObrechkoffMem mem, sunrealtype omega, int harmonics);

/* A negative entry fits cosh and sinh. */
OBRECHKOFF_EXPORT int ObrechkoffSetSquaredFrequencies(ObrechkoffMem mem, int n, const sunrealtype* omega2);
OBRECHKOFF_EXPORT int ObrechkoffSetAutoFrequency(ObrechkoffMem mem, int harmonics);

/* ---- The problem ---- */

OBRECHKOFF_EXPORT int ObrechkoffSetUserData(ObrechkoffMem mem, void* user_data);
OBRECHKOFF_EXPORT int ObrechkoffSetDerivativesFn(ObrechkoffMem mem, ObrechkoffDerivativesFn g);

/* Evaluates f at several points in one call, so that they can share SIMD lanes or a halo exchange. Single
 * points still go to f. Null removes it. */
OBRECHKOFF_EXPORT int ObrechkoffSetStageRhsFn(ObrechkoffMem mem, ObrechkoffStageRhsFn g);

/* M is a dense, band or sparse matrix, constant and perhaps singular. It is copied.
 *
 * With a distributed vector, M, J and D are CSR matrices of this rank's rows with global columns, or null on
 * a rank without rows. Ranks own consecutive rows, and J and D need a Jacobian routine. */
OBRECHKOFF_EXPORT int ObrechkoffSetMassMatrix(ObrechkoffMem mem, SUNMatrix M);
OBRECHKOFF_EXPORT int ObrechkoffSetMassTimes(ObrechkoffMem mem, ObrechkoffMassTimesFn times);

/* Promises that f is linear in y and y', with constant matrices. */
OBRECHKOFF_EXPORT int ObrechkoffSetLinear(ObrechkoffMem mem);

/* ---- Solvers ---- */

/* J is null for a matrix-free solver. Collocation factors a dense, band or sparse J itself, and leaves LS
 * unused; LS may then be null. */
OBRECHKOFF_EXPORT int ObrechkoffSetLinearSolver(ObrechkoffMem mem, SUNLinearSolver LS, SUNMatrix J);

/* What collocation factors with: one of the OBR_DIRECT_ constants. ObrechkoffPrintAllStats names the one in
 * use. */
OBRECHKOFF_EXPORT int ObrechkoffSetDirectSolver(ObrechkoffMem mem, int which);
OBRECHKOFF_EXPORT int ObrechkoffSetJacFn(ObrechkoffMem mem, ObrechkoffJacFn jac);
OBRECHKOFF_EXPORT int ObrechkoffSetJacTimes(ObrechkoffMem mem, ObrechkoffJacTimesSetupFn setup,
                                            ObrechkoffJacTimesVecFn times);
OBRECHKOFF_EXPORT int ObrechkoffSetPreconditioner(ObrechkoffMem mem, ObrechkoffPrecSetupFn setup,
                                                  ObrechkoffPrecSolveFn solve);

/* CVODE's Jacobian routine and its 2N x 2N matrix, after ObrechkoffInitPacked. It needs no linear solver.
 * With a null jac, J gives the pattern for differences; with a null J too, both are removed. */
OBRECHKOFF_EXPORT int ObrechkoffSetPackedJacFn(ObrechkoffMem mem, ObrechkoffJacFn jac, SUNMatrix J);

/* With a null jac, D only gives the pattern on which differences are taken. Without D, that is the pattern of
 * J. */
OBRECHKOFF_EXPORT int ObrechkoffSetDampedJacFn(ObrechkoffMem mem, ObrechkoffDampedJacFn jac, SUNMatrix D);
OBRECHKOFF_EXPORT int ObrechkoffSetDampedJacTimes(ObrechkoffMem mem, ObrechkoffDampedJacTimesSetupFn setup,
                                                  ObrechkoffDampedJacTimesVecFn times);
OBRECHKOFF_EXPORT int ObrechkoffSetDampedPreconditioner(ObrechkoffMem mem, ObrechkoffDampedPrecSetupFn setup,
                                                        ObrechkoffDampedPrecSolveFn solve);

/* The vector on which a user's nonlinear solver must be built. The integrator owns it. */
OBRECHKOFF_EXPORT int ObrechkoffGetNonlinearTemplate(ObrechkoffMem mem, N_Vector* v);
OBRECHKOFF_EXPORT int ObrechkoffSetNonlinearSolver(ObrechkoffMem mem, SUNNonlinearSolver NLS);

/* Limits the iterations in an attempt at a step. With 0, the default, their rate decides. */
OBRECHKOFF_EXPORT int ObrechkoffSetMaxNonlinIters(ObrechkoffMem mem, int maxcor);

/* The tolerances of linear iterations are in proportion to it. 0 restores the default, 0.05. */
OBRECHKOFF_EXPORT int ObrechkoffSetEpsLin(ObrechkoffMem mem, sunrealtype eplifac);

/* ---- Roots ---- */

OBRECHKOFF_EXPORT int ObrechkoffRootInit(ObrechkoffMem mem, int n, ObrechkoffRootFn g);
OBRECHKOFF_EXPORT int ObrechkoffRootInitPacked(ObrechkoffMem mem, int n, ObrechkoffPackedRootFn g);
OBRECHKOFF_EXPORT int ObrechkoffSetRootDirection(ObrechkoffMem mem, const int* directions);
OBRECHKOFF_EXPORT int ObrechkoffGetRootInfo(ObrechkoffMem mem, int* found);

/* ---- Saving and restoring ---- */

/* The size is in bytes, and changes as the run goes on. Each rank has a buffer of its own. */
OBRECHKOFF_EXPORT int ObrechkoffBufSize(ObrechkoffMem mem, sunindextype* size);
OBRECHKOFF_EXPORT int ObrechkoffBufPack(ObrechkoffMem mem, void* buffer, sunindextype size);

/* Into an integrator that was set up by the same calls. Collective. A buffer that is refused changes nothing.
 */
OBRECHKOFF_EXPORT int ObrechkoffBufUnpack(ObrechkoffMem mem, const void* buffer, sunindextype size);

/* ---- Statistics and messages ---- */

OBRECHKOFF_EXPORT int ObrechkoffGetNumSteps(ObrechkoffMem mem, long int* count);
OBRECHKOFF_EXPORT int ObrechkoffGetNumCollocationSteps(ObrechkoffMem mem, long int* count);
OBRECHKOFF_EXPORT int ObrechkoffGetNumRhsEvals(ObrechkoffMem mem, long int* count);
OBRECHKOFF_EXPORT int ObrechkoffGetNumDerivativeEvals(ObrechkoffMem mem, long int* count);
OBRECHKOFF_EXPORT int ObrechkoffGetNumGEvals(ObrechkoffMem mem, long int* count);
OBRECHKOFF_EXPORT int ObrechkoffGetNumJacEvals(ObrechkoffMem mem, long int* count);
OBRECHKOFF_EXPORT int ObrechkoffGetNumLinSolvSetups(ObrechkoffMem mem, long int* count);
OBRECHKOFF_EXPORT int ObrechkoffGetNumLinIters(ObrechkoffMem mem, long int* count);
OBRECHKOFF_EXPORT int ObrechkoffGetNumLinConvFails(ObrechkoffMem mem, long int* count);
OBRECHKOFF_EXPORT int ObrechkoffGetNumPrecEvals(ObrechkoffMem mem, long int* count);
OBRECHKOFF_EXPORT int ObrechkoffGetNumPrecSolves(ObrechkoffMem mem, long int* count);
OBRECHKOFF_EXPORT int ObrechkoffGetNumNonlinSolvIters(ObrechkoffMem mem, long int* count);
OBRECHKOFF_EXPORT int ObrechkoffGetNumNonlinSolvConvFails(ObrechkoffMem mem, long int* count);
OBRECHKOFF_EXPORT int ObrechkoffGetNumErrTestFails(ObrechkoffMem mem, long int* count);

/* Global sums that the integrator itself asked for; those inside the user's solvers are not counted. */
OBRECHKOFF_EXPORT int ObrechkoffGetNumReductions(ObrechkoffMem mem, long int* count);
OBRECHKOFF_EXPORT int ObrechkoffGetLastStep(ObrechkoffMem mem, sunrealtype* h);
OBRECHKOFF_EXPORT int ObrechkoffGetCurrentStep(ObrechkoffMem mem, sunrealtype* h);
OBRECHKOFF_EXPORT int ObrechkoffGetCurrentTime(ObrechkoffMem mem, sunrealtype* t);
OBRECHKOFF_EXPORT int ObrechkoffGetUserData(ObrechkoffMem mem, void** user_data);

/* The reciprocals of the tolerances, at the state that was last returned or, from a callback, at the end of
 * the last step. */
OBRECHKOFF_EXPORT int ObrechkoffGetErrWeights(ObrechkoffMem mem, N_Vector weights);

/* The error of the last step in each component. It is found by taking that step again in two halves. */
OBRECHKOFF_EXPORT int ObrechkoffGetEstLocalErrors(ObrechkoffMem mem, N_Vector errors);

/* The first fitted squared frequency, given or estimated; 0 with the classical weights. */
OBRECHKOFF_EXPORT int ObrechkoffGetSquaredFrequency(ObrechkoffMem mem, sunrealtype* omega2);
OBRECHKOFF_EXPORT int ObrechkoffPrintAllStats(ObrechkoffMem mem, FILE* file, SUNOutputFormat format);

/* Returns memory that the caller frees. */
OBRECHKOFF_EXPORT char* ObrechkoffGetReturnFlagName(long int flag);

/* The handler gets errors, and warnings with the code OBR_WARNING. Null restores the default: from SUNDIALS 7
 * on the context's handlers and logger, and before that standard error.
 */
OBRECHKOFF_EXPORT int ObrechkoffSetErrHandlerFn(ObrechkoffMem mem, ObrechkoffErrHandlerFn handler,
                                                void* data);

#ifdef __cplusplus
}
#endif

#endif
