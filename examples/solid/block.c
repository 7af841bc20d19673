#include "block.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sunmatrix/sunmatrix_sparse.h>

#ifndef SUN_CSR_MAT
#define SUN_CSR_MAT CSR_MAT
#endif

void block_check(const Block* b, int good, const char* what) {
  if (good) return;
  fprintf(stderr, "solid: %s\n", what);
  MPI_Abort(b->comm, 1);
  exit(1);
}

Block block_create(MPI_Comm comm, int n) {
  int rank, ranks;
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &ranks);
  Block b = {.comm = comm,
             .n = n,
             .layer = 3 * (n + 1) * (n + 1),
             .first_layer = 2 * n * rank / ranks,
             .layers = 2 * n * (rank + 1) / ranks - 2 * n * rank / ranks,
             .below = rank > 0 ? rank - 1 : MPI_PROC_NULL,
             .above = rank + 1 < ranks ? rank + 1 : MPI_PROC_NULL,
             .element = element_create(40.0 / n, 3e9, 0.25, 2400)};
  b.elements = n * n * (b.layers + (b.above != MPI_PROC_NULL));
  b.wide = calloc((size_t)(b.layers + 2) * b.layer, sizeof(double));
  b.strains = calloc(b.elements, sizeof(Strained));
  block_check(&b, b.wide != NULL && b.strains != NULL, "out of memory");
  return b;
}

void block_free(Block* b) {
  free(b->wide);
  free(b->strains);
}

/* On rank 0 the layer below stays zero: it is the base. */
static void exchange(Block* b, N_Vector v) {
  double* own = b->wide + b->layer;
  double* end = own + (size_t)b->layers * b->layer;
  memcpy(own, N_VGetArrayPointer(v), (size_t)(end - own) * sizeof(double));
  MPI_Sendrecv(own, b->layer, MPI_DOUBLE, b->below, 0, end, b->layer, MPI_DOUBLE, b->above, 0, b->comm,
               MPI_STATUS_IGNORE);
  MPI_Sendrecv(end - b->layer, b->layer, MPI_DOUBLE, b->above, 1, b->wide, b->layer, MPI_DOUBLE, b->below, 1,
               b->comm, MPI_STATUS_IGNORE);
}

/* The first unknown of a node of an element, counted from this rank's first. Those of neighbours lie outside.
 */
static int unknown_of(const Block* b, int element, int node) {
  const int n = b->n;
  const int x = element % n + (node & 1), y = element / n % n + (node >> 1 & 1);
  return (element / (n * n) + (node >> 2) - 1) * b->layer + 3 * (y * (n + 1) + x);
}

static int is_own(const Block* b, int unknown) { return unknown >= 0 && unknown < b->layers * b->layer; }

static Nodal gather(const Block* b, int element) {
  Nodal u;
  for (int a = 0; a < 8; ++a) memcpy(u.at[a], b->wide + b->layer + unknown_of(b, element, a), sizeof u.at[a]);
  return u;
}

static void scatter(const Block* b, int element, const Nodal* f, double* out) {
  for (int a = 0; a < 8; ++a) {
    const int unknown = unknown_of(b, element, a);
    for (int i = 0; i < 3 && is_own(b, unknown); ++i) out[unknown + i] += f->at[a][i];
  }
}

int block_force(sunrealtype t, N_Vector u, N_Vector f, void* data) {
  Block* b = data;
  const double ground = t < BLOCK_KICK ? -150 * pow(sin(acos(-1) * t / BLOCK_KICK), 2) : 0;
  double share = 0; /* of an element's mass, for each node */
  for (int a = 0; a < 8; ++a) share += b->element.mass[0][a];
  exchange(b, u);
  N_VConst(0, f);
  for (int element = 0; element < b->elements; ++element) {
    const Nodal displacements = gather(b, element);
    Strained state;
    element_strain(&b->element, &displacements, &state);
    Nodal forces = element_force(&b->element, &state);
    for (int a = 0; a < 8; ++a) forces.at[a][0] -= share * ground;
    scatter(b, element, &forces, N_VGetArrayPointer(f));
  }
  return 0;
}

int block_linearise(sunrealtype t, N_Vector u, N_Vector f, void* data) {
  (void)t, (void)f;
  Block* b = data;
  exchange(b, u);
  for (int element = 0; element < b->elements; ++element) {
    const Nodal displacements = gather(b, element);
    element_strain(&b->element, &displacements, &b->strains[element]);
  }
  return 0;
}

int block_jacobian_times(N_Vector v, N_Vector Jv, sunrealtype t, N_Vector u, N_Vector f, void* data,
                         N_Vector tmp) {
  (void)t, (void)u, (void)f, (void)tmp;
  Block* b = data;
  exchange(b, v);
  N_VConst(0, Jv);
  for (int element = 0; element < b->elements; ++element) {
    const Nodal change = gather(b, element);
    const Nodal forces = element_force_change(&b->element, &b->strains[element], &change);
    scatter(b, element, &forces, N_VGetArrayPointer(Jv));
  }
  return 0;
}

/* The values of J arrive as zeros, on the pattern that it was given. */
int block_jacobian(sunrealtype t, N_Vector u, N_Vector f, SUNMatrix J, void* data, N_Vector tmp1,
                   N_Vector tmp2, N_Vector tmp3) {
  (void)tmp1, (void)tmp2, (void)tmp3;
  block_linearise(t, u, f, data);
  block_assemble(data, 0, 1, J);
  return 0;
}

/* Each element counts on the rank that owns its top. */
double block_energy(Block* b, N_Vector u, N_Vector v) {
  const int elements = b->n * b->n * b->layers;
  double energy = 0;
  exchange(b, u);
  for (int element = 0; element < elements; ++element) {
    const Nodal displacements = gather(b, element);
    Strained state;
    energy += element_strain(&b->element, &displacements, &state);
  }
  exchange(b, v);
  for (int element = 0; element < elements; ++element) {
    const Nodal w = gather(b, element);
    for (int k = 0; k < 24; ++k) {
      for (int a = 0; a < 8; ++a)
        energy += b->element.mass[a][k / 3] * w.at[a][k % 3] * w.at[k / 3][k % 3] / 2;
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, &energy, 1, MPI_DOUBLE, MPI_SUM, b->comm);
  return energy;
}

SUNMatrix block_matrix(const Block* b, SUNContext context) {
  const int rows = b->layers * b->layer, side = b->n + 1;
  SUNMatrix matrix = SUNSparseMatrix(rows, 2 * b->n * b->layer, 81 * rows, SUN_CSR_MAT, context);
  block_check(b, matrix != NULL, "out of memory");
  sunindextype count = 0;
  for (int row = 0; row < rows; ++row) {
    for (int k = 0; k < 81; ++k) {
      const int x = row / 3 % side + k / 3 % 3 - 1, y = row / 3 / side % side + k / 9 % 3 - 1;
      const int z = b->first_layer + row / b->layer + k / 27 - 1;
      if (x < 0 || x >= side || y < 0 || y >= side || z < 0 || z >= 2 * b->n) continue;
      SM_INDEXVALS_S(matrix)[count++] = z * b->layer + 3 * (y * side + x) + k % 3;
    }
    SM_INDEXPTRS_S(matrix)[row + 1] = count;
  }
  return matrix;
}

/* J is symmetric, so the change of the forces along one unknown is that unknown's row. */
void block_assemble(const Block* b, double mass, double slope, SUNMatrix matrix) {
  for (int element = 0; element < b->elements; ++element) {
    for (int k = 0; k < 24; ++k) {
      const int row = unknown_of(b, element, k / 3) + k % 3;
      if (!is_own(b, row)) continue;
      Nodal entries = {{{0}}};
      if (slope != 0) {
        entries.at[k / 3][k % 3] = slope;
        entries = element_force_change(&b->element, &b->strains[element], &entries);
      }
      sunindextype p = SM_INDEXPTRS_S(matrix)[row];
      for (int a = 0; a < 8; ++a) {
        const int column = b->first_layer * b->layer + unknown_of(b, element, a);
        if (column < 0) continue;
        while (SM_INDEXVALS_S(matrix)[p] != column) ++p;
        entries.at[a][k % 3] += mass * b->element.mass[k / 3][a];
        for (int i = 0; i < 3; ++i) SM_DATA_S(matrix)[p + i] += entries.at[a][i];
      }
    }
  }
}
