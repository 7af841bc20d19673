/* mpiexec -n 4 wave two-step|collocation|stiff [points a side]
 *
 * The stiff variant has waves 30 times as fast, which collocation steps over. */

#include <math.h>
#include <nvector/nvector_parallel.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_pcg.h>

#include "membrane.h"

#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif

/* MPI's profiling interface also sees the reductions inside SUNDIALS' solver. */
static long reductions = 0;

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): they differ between MPI libraries. */
int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op operation, MPI_Comm comm) {
  ++reductions;
  return PMPI_Allreduce(in, out, count, type, operation, comm);
}

static void check(int good, const char* what) {
  if (good) return;
  fprintf(stderr, "wave: %s\n", what);
  MPI_Abort(MPI_COMM_WORLD, 1);
  exit(1);
}

static SUNLinearSolver attach_newton_krylov(ObrechkoffMem mem, Membrane* m, N_Vector u, SUNContext context) {
  SUNLinearSolver solver = SUNLinSol_PCG(u, SUN_PREC_LEFT, 20, context);
  check(ObrechkoffSetLinearSolver(mem, solver, NULL) == OBR_SUCCESS, "no linear solver");
  ObrechkoffSetJacTimes(mem, NULL, membrane_jacobian_times);
#if OBRECHKOFF_HAVE_SUNLINSOL_KLU
  m->block = block_solver_create(m, context);
  ObrechkoffSetPreconditioner(mem, block_setup, block_solve);
#endif
  check(m->block != NULL, "the stiff variant needs SUNLinSol_KLU, and memory for it");
  return solver;
}

/* Returns the root mean square of the error in u. */
static double simulate(int method, int stiff, int n, int speaks, SUNContext context) {
  Membrane* m = membrane_create(n, stiff ? 30 : 1);
  check(m != NULL, "out of memory");
  N_Vector u = N_VNew_Parallel(MPI_COMM_WORLD, m->rows * n, n * n, context);
  check(u != NULL, "out of memory");
  N_Vector ut = N_VClone(u);
  N_Vector error = N_VClone(u);
  membrane_exact(m, 0, u, ut);

  ObrechkoffMem mem = ObrechkoffCreate(method, context);
  check(ObrechkoffInit(mem, membrane_force, 0, u, ut) == OBR_SUCCESS, "no integrator");
  ObrechkoffSetUserData(mem, m);
  ObrechkoffSStolerances(mem, 1e-7, 1e-7);
  SUNLinearSolver solver = stiff ? attach_newton_krylov(mem, m, u, context) : NULL;
  if (method == OBR_TWO_STEP) {
    /* Stability sets its step: the highest frequency is sqrt(8) (n + 1), and h times that must be below 3. */
    ObrechkoffSetFixedStep(mem, 1.0 / (n + 3));
    ObrechkoffSetNonlinTolerance(mem, 1e-11);
  }

  /* After a failure on one rank, all ranks get the same flag. */
  sunrealtype t = 0;
  reductions = 0;
  ObrechkoffSetStopTime(mem, 2);
  check(ObrechkoffEvolve(mem, 2, u, ut, &t, OBR_NORMAL) >= 0, "the integration failed");

  long steps = 0, collocation_steps = 0, calls = 0;
  ObrechkoffGetNumCollocationSteps(mem, &collocation_steps);
  ObrechkoffGetNumSteps(mem, &steps);
  ObrechkoffGetNumRhsEvals(mem, &calls);
  if (speaks) {
    printf("%ld steps, %ld of them by collocation\n", steps, collocation_steps);
    printf("a step: %.1f calls of f, %.1f halo exchanges, %.1f reductions\n", (double)calls / steps,
           (double)m->exchanges / steps, (double)reductions / steps);
  }
  membrane_exact(m, t, error, ut);
  N_VLinearSum(1, u, -1, error, error);
  const double size = sqrt(N_VDotProd(error, error)) / n;

  ObrechkoffFree(&mem);
  SUNLinSolFree(solver);
#if OBRECHKOFF_HAVE_SUNLINSOL_KLU
  block_solver_free(m->block);
#endif
  N_VDestroy(error);
  N_VDestroy(ut);
  N_VDestroy(u);
  membrane_free(m);
  return size;
}

int main(int argc, char** argv) {
  int rank, ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const char* variant = argc > 1 ? argv[1] : "two-step";
  const int two_step = strcmp(variant, "two-step") == 0, stiff = strcmp(variant, "stiff") == 0;
  check(two_step || stiff || strcmp(variant, "collocation") == 0,
        "the variant must be two-step, collocation or stiff");
  const long n = argc > 2 ? strtol(argv[2], NULL, 10) : 14;
  check(n >= ranks && n <= 10000, "a side must have at least a point for each rank, and at most 10000");

  SUNContext context;
  SUNContext_Create(SUN_COMM_NULL, &context);
  const double error = simulate(two_step ? OBR_TWO_STEP : OBR_COLLOCATION, stiff, (int)n, rank == 0, context);
  if (rank == 0) printf("error %.1e\n", error);
  SUNContext_Free(&context);
  MPI_Finalize();
  return error < 1e-6 ? 0 : 1;
}
