/* mpiexec -n 4 solid mumps|multigrid [elements along the width] [steps] [order]
 *
 * A nonlinear solid across ranks: with a distributed Jacobian that MUMPS factors, or matrix-free with
 * BoomerAMG as the preconditioner. */

#include <string.h>

#include "simulation.h"
#include "size_argument.h"

int main(int argc, char** argv) {
  const char* variant = argc > 1 ? argv[1] : "mumps";
  const SolidJob job = {.multigrid = strcmp(variant, "multigrid") == 0,
                        .n = size_argument(argc, argv, 2, 6, 1, 150),
                        .steps = size_argument(argc, argv, 3, 15, 11, 1000000),
                        .order = size_argument(argc, argv, 4, 8, 4, 16)};
  int rank, ranks, status = 2;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (!job.multigrid && strcmp(variant, "mumps") != 0) {
    if (rank == 0) fprintf(stderr, "solid: the variant must be mumps or multigrid\n");
  } else if (ranks > 2 * job.n) {
    if (rank == 0) fprintf(stderr, "solid: %d layers of nodes are too few for %d ranks\n", 2 * job.n, ranks);
  } else {
    const SolidResult result = solid_simulate(MPI_COMM_WORLD, job);
    if (rank == 0) {
      printf("%d unknowns on %d ranks, %d steps of order %d\n", 6 * job.n * (job.n + 1) * (job.n + 1), ranks,
             job.steps, job.order);
      printf("sway %.9f m, drop %.9f m, energy error %.1e\n", result.sway, result.drop, result.energy_error);
      printf("a step: %.1f Newton iterations, %.1f linear iterations, %.1f setups, %.1f reductions\n",
             result.newton_iterations, result.linear_iterations, result.setups, result.reductions);
    }
    status = result.flag >= 0 && result.energy_error < 1e-4 ? 0 : 1;
  }
  MPI_Finalize();
  return status;
}
