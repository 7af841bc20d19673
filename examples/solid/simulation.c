#include "simulation.h"

#include <math.h>
#include <nvector/nvector_parallel.h>
#include <sunlinsol/sunlinsol_pcg.h>

#include "common.h"
#include "multigrid.h"

static const double step = 0.02; /* a fiftieth of the period of the sway */

static double mean_over_top(const Block* b, N_Vector u, int direction) {
  const double* top = N_VGetArrayPointer(u) + (size_t)(b->layers - 1) * b->layer;
  double mean = 0;
  for (int i = direction; i < b->layer && b->above == MPI_PROC_NULL; i += 3) mean += 3 * top[i] / b->layer;
  MPI_Allreduce(MPI_IN_PLACE, &mean, 1, MPI_DOUBLE, MPI_SUM, b->comm);
  return mean;
}

static double mean_count(ObrechkoffMem mem, int (*get)(ObrechkoffMem, long*), int steps) {
  long count = 0;
  check(get(mem, &count));
  return (double)count / steps;
}

/* Every rank gets the same warnings, but only the rank where a callback failed knows why. */
static void report(int flag, const char* module, const char* function, char* text, void* data) {
  const Block* b = data;
  if (flag < 0 || b->first_layer == 0) fprintf(stderr, "%s, in %s: %s\n", module, function, text);
}

SolidResult solid_simulate(MPI_Comm comm, SolidJob job) {
  SUNContext context = new_context();
  Block b = block_create(comm, job.n);
  N_Vector u = N_VNew_Parallel(comm, b.layers * b.layer, 2 * job.n * b.layer, context);
  block_check(&b, u != NULL, "out of memory");
  N_Vector v = N_VClone(u);
  N_VConst(0, u);
  N_VConst(0, v);

  /* A negative flag is the same on all ranks, so they all leave together. */
  ObrechkoffMem mem = ObrechkoffCreate(OBR_COLLOCATION, context);
  check(ObrechkoffInit(mem, block_force, 0, u, v));
  check(ObrechkoffSetUserData(mem, &b));
  check(ObrechkoffSetErrHandlerFn(mem, report, &b));
  check(ObrechkoffSetOrder(mem, job.order));
  check(ObrechkoffSetFixedStep(mem, step));
  check(ObrechkoffSetNonlinTolerance(mem, 1e-9));

  /* M is copied, so its matrix can go on to hold J. */
  SUNMatrix matrix = block_matrix(&b, context);
  block_assemble(&b, 1, 0, matrix);
  check(ObrechkoffSetMassMatrix(mem, matrix));
  SUNLinearSolver solver = NULL;
  if (job.multigrid) {
    block_check(&b, SOLID_HAS_HYPRE, "this copy was built without hypre");
#if SOLID_HAS_HYPRE
    b.multigrid = multigrid_create(&b, context);
    solver = SUNLinSol_PCG(u, SUN_PREC_LEFT, 20, context);
    check(ObrechkoffSetLinearSolver(mem, solver, NULL));
    check(ObrechkoffSetJacTimes(mem, block_linearise, block_jacobian_times));
    check(ObrechkoffSetPreconditioner(mem, multigrid_setup, multigrid_solve));
#endif
  } else {
    check(ObrechkoffSetLinearSolver(mem, NULL, matrix));
    check(ObrechkoffSetJacFn(mem, block_jacobian));
    check(ObrechkoffSetDirectSolver(mem, OBR_DIRECT_MUMPS)); /* Across ranks, that is the default. */
  }

  sunrealtype t = 0;
  SolidResult result;
  check(ObrechkoffSetStopTime(mem, BLOCK_KICK));
  result.flag = ObrechkoffEvolve(mem, BLOCK_KICK, u, v, &t, OBR_NORMAL);
  const double energy = block_energy(&b, u, v);
  check(ObrechkoffSetStopTime(mem, job.steps * step));
  if (result.flag >= 0) result.flag = ObrechkoffEvolve(mem, job.steps * step, u, v, &t, OBR_NORMAL);
  result.sway = mean_over_top(&b, u, 0);
  result.drop = -mean_over_top(&b, u, 2);
  result.energy_error = fabs(block_energy(&b, u, v) / energy - 1);
  result.newton_iterations = mean_count(mem, ObrechkoffGetNumNonlinSolvIters, job.steps);
  result.linear_iterations = mean_count(mem, ObrechkoffGetNumLinIters, job.steps);
  result.setups = mean_count(mem, ObrechkoffGetNumLinSolvSetups, job.steps);
  result.reductions = mean_count(mem, ObrechkoffGetNumReductions, job.steps);

  ObrechkoffFree(&mem); /* Collective, so before MPI_Finalize. */
  SUNLinSolFree(solver);
#if SOLID_HAS_HYPRE
  multigrid_free(b.multigrid);
#endif
  SUNMatDestroy(matrix);
  N_VDestroy(v);
  N_VDestroy(u);
  block_free(&b);
  SUNContext_Free(&context);
  return result;
}
