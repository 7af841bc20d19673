/* The sine-Gordon equation u_tt = c^2 (u_xx + u_yy) - sin u + s(t, x, y) on the unit square, with fixed
 * edges. Each rank holds a strip of rows of an n by n grid. The source s makes a known motion the exact
 * solution on that grid. */
#ifndef MEMBRANE_H
#define MEMBRANE_H

#include <mpi.h>
#include <obrechkoff/obrechkoff.h>

typedef struct BlockSolver BlockSolver;

typedef struct {
  int n, rows;
  int below, above; /* ranks, or MPI_PROC_NULL */
  double coupling;  /* (c / dx)^2 */
  double* halo;     /* the row below the strip, then the row above it */
  double* shapes;   /* of the two modes of the motion, point by point */
  double squared_frequencies[2];
  long exchanges;
  BlockSolver* block;
} Membrane;

/* Both return null if memory is short. */
Membrane* membrane_create(int n, double speed);
BlockSolver* block_solver_create(const Membrane* m, SUNContext context);
void membrane_free(Membrane* m);
void block_solver_free(BlockSolver* block);

void membrane_exact(const Membrane* m, double t, N_Vector u, N_Vector ut);

int membrane_force(sunrealtype t, N_Vector u, N_Vector utt, void* data);
int membrane_jacobian_times(N_Vector v, N_Vector Jv, sunrealtype t, N_Vector u, N_Vector f, void* data,
                            N_Vector tmp);

/* The preconditioner: I - gamma J on the strip of this rank, factored by KLU. */
int block_setup(sunrealtype t, N_Vector u, N_Vector f, sunbooleantype jok, sunbooleantype* jcur,
                sunrealtype gamma, void* data);
int block_solve(sunrealtype t, N_Vector u, N_Vector f, N_Vector r, N_Vector z, sunrealtype gamma,
                sunrealtype tol, int lr, void* data);

#endif
