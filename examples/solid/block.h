/* A block of 40 by 40 by 80 m in n by n by 2n elements, fixed at its base. Each rank owns some layers of
 * nodes, and works on all elements that touch them; so it needs one more layer from either neighbour. */
#ifndef SOLID_BLOCK_H
#define SOLID_BLOCK_H

#include <mpi.h>
#include <obrechkoff/obrechkoff.h>

#include "element.h"

/* The base gets a smooth sideways kick that lasts so many seconds. */
#define BLOCK_KICK 0.2

typedef struct Multigrid Multigrid;

typedef struct {
  MPI_Comm comm;
  int n;
  int layer;               /* unknowns in a layer of nodes */
  int first_layer, layers; /* of this rank; layer 0 is the one above the base */
  int below, above;        /* ranks, or MPI_PROC_NULL */
  int elements;            /* of this rank */
  Element element;
  double* wide;      /* a vector of this rank, between the layers of its neighbours */
  Strained* strains; /* of each element, where the Jacobian was last taken */
  Multigrid* multigrid;
} Block;

/* Every rank must get a layer. */
Block block_create(MPI_Comm comm, int n);
void block_free(Block* b);

/* Ends the program on all ranks, unless all is good. */
void block_check(const Block* b, int good, const char* what);

/* Kinetic and strain energy of the whole block. */
double block_energy(Block* b, N_Vector u, N_Vector v);

/* A CSR matrix of this rank's rows with global columns: the pattern, with zeros. */
SUNMatrix block_matrix(const Block* b, SUNContext context);

/* Adds mass * M + slope * J to such a matrix. */
void block_assemble(const Block* b, double mass, double slope, SUNMatrix matrix);

int block_force(sunrealtype t, N_Vector u, N_Vector f, void* data);
int block_jacobian(sunrealtype t, N_Vector u, N_Vector f, SUNMatrix J, void* data, N_Vector tmp1,
                   N_Vector tmp2, N_Vector tmp3);
int block_linearise(sunrealtype t, N_Vector u, N_Vector f, void* data);
int block_jacobian_times(N_Vector v, N_Vector Jv, sunrealtype t, N_Vector u, N_Vector f, void* data,
                         N_Vector tmp);

#endif
