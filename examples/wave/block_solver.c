#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include "membrane.h"

/* KLU takes only serial vectors, so two empty ones are pointed at the local data. */
struct BlockSolver {
  N_Vector r, z;
  SUNMatrix matrix;
  SUNLinearSolver klu;
};

BlockSolver* block_solver_create(const Membrane* m, SUNContext context) {
  const sunindextype size = m->n * m->rows;
  BlockSolver* block = calloc(1, sizeof *block);
  if (block == NULL) return NULL;
  block->r = N_VNewEmpty_Serial(size, context);
  block->z = N_VNewEmpty_Serial(size, context);
  block->matrix = SUNSparseMatrix(size, size, 5 * size, CSC_MAT, context);
  if (block->r != NULL && block->z != NULL && block->matrix != NULL) {
    block->klu = SUNLinSol_KLU(block->r, block->matrix, context);
  }
  /* Ordering 0 is AMD, which suits a symmetric pattern. */
  if (block->klu != NULL && SUNLinSol_KLUSetOrdering(block->klu, 0) == 0 &&
      SUNLinSolInitialize(block->klu) == 0)
    return block;
  block_solver_free(block);
  return NULL;
}

void block_solver_free(BlockSolver* block) {
  if (block == NULL) return;
  SUNLinSolFree(block->klu);
  SUNMatDestroy(block->matrix);
  N_VDestroy(block->z);
  N_VDestroy(block->r);
  free(block);
}

/* gamma scales as h^2, and J is df/du on the positions alone. */
int block_setup(sunrealtype t, N_Vector u, N_Vector f, sunbooleantype jok, sunbooleantype* jcur,
                sunrealtype gamma, void* data) {
  const Membrane* m = data;
  const int n = m->n, size = n * m->rows;
  const double* x = N_VGetArrayPointer(u);
  sunindextype* starts = SUNSparseMatrix_IndexPointers(m->block->matrix);
  sunindextype* rows = SUNSparseMatrix_IndexValues(m->block->matrix);
  sunrealtype* values = SUNSparseMatrix_Data(m->block->matrix);
  (void)t, (void)f, (void)jok;
  sunindextype count = 0;
  for (int p = 0; p < size; ++p) {
    const int stencil[5] = {p - n, p % n > 0 ? p - 1 : -1, p, p % n + 1 < n ? p + 1 : -1, p + n};
    starts[p] = count;
    for (int k = 0; k < 5; ++k) {
      if (stencil[k] < 0 || stencil[k] >= size) continue;
      rows[count] = stencil[k];
      values[count++] = stencil[k] == p ? 1 + gamma * (4 * m->coupling + cos(x[p])) : -gamma * m->coupling;
    }
  }
  starts[size] = count;
  *jcur = SUNTRUE;
  return SUNLinSolSetup(m->block->klu, m->block->matrix);
}

int block_solve(sunrealtype t, N_Vector u, N_Vector f, N_Vector r, N_Vector z, sunrealtype gamma,
                sunrealtype tol, int lr, void* data) {
  const BlockSolver* block = ((const Membrane*)data)->block;
  (void)t, (void)u, (void)f, (void)gamma, (void)lr;
  N_VSetArrayPointer(N_VGetArrayPointer(r), block->r);
  N_VSetArrayPointer(N_VGetArrayPointer(z), block->z);
  return SUNLinSolSolve(block->klu, block->matrix, block->z, block->r, tol);
}
