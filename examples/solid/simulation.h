/* A kick sets the block swaying, by a few metres at its top. After it, the energy must stay as it is. */
#ifndef SOLID_SIMULATION_H
#define SOLID_SIMULATION_H

#include <mpi.h>

typedef struct {
  int multigrid; /* or MUMPS */
  int n;         /* elements along the width */
  int steps;     /* of 0.02 s; the kick takes 10 */
  int order;
} SolidJob;

/* The same on all ranks. The counts are means for one step. */
typedef struct {
  int flag;
  double sway, drop;   /* means over the top, in metres; a linear solid would not drop */
  double energy_error; /* relative */
  double newton_iterations, linear_iterations, setups, reductions;
} SolidResult;

SolidResult solid_simulate(MPI_Comm comm, SolidJob job);

#endif
