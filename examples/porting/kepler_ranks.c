/* kepler_ported.c on a parallel vector. Each rank holds an orbit of another eccentricity and the same period.
 */

#include <mpi.h>
#include <nvector/nvector_parallel.h>
#include <stdio.h>

#include "../common.h"
#include "gravity.h"

int main(int argc, char** argv) {
  int rank, ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  SUNContext context = new_context();
  const sunrealtype e = 0.5 / (1 + rank);
  sunrealtype gm = 1, t = 0;
  sunrealtype state[4] = {1 - e, 0, 0, sqrt((1 + e) / (1 - e))};
  N_Vector y = N_VMake_Parallel(MPI_COMM_WORLD, 4, 4 * ranks, state, context);

  ObrechkoffMem mem = ObrechkoffCreate(OBR_TWO_STEP, context);
  check(ObrechkoffInitPacked(mem, gravity, t, y, 0));
  check(ObrechkoffSStolerances(mem, 1e-12, 1e-12));
  check(ObrechkoffSetUserData(mem, &gm));
  check(ObrechkoffEvolve(mem, 20 * acos(-1), y, NULL, &t, OBR_NORMAL));

  const sunrealtype error = hypot(state[0] - (1 - e), state[1]);
  printf("rank %d, t = %g: error %.1e\n", rank, t, error);

  ObrechkoffFree(&mem);
  N_VDestroy(y);
  SUNContext_Free(&context);
  MPI_Finalize();
  return error < 1e-8 ? EXIT_SUCCESS : EXIT_FAILURE;
}
