#include "multigrid.h"

#include <HYPRE.h>
#include <HYPRE_IJ_mv.h>
#include <HYPRE_parcsr_ls.h>
#include <stdlib.h>
#include <string.h>
#include <sunmatrix/sunmatrix_sparse.h>

struct Multigrid {
  HYPRE_BigInt first, last; /* rows of this rank */
  SUNMatrix rows;
  HYPRE_IJMatrix matrix;
  HYPRE_IJVector vectors[2]; /* the right-hand side and the solution */
  HYPRE_Solver solver;
  void* objects[3]; /* the matrix and the vectors as BoomerAMG takes them */
};

Multigrid* multigrid_create(const Block* b, SUNContext context) {
  Multigrid* m = calloc(1, sizeof *m);
  block_check(b, m != NULL, "out of memory");
  HYPRE_Init();
  m->first = b->first_layer * b->layer;
  m->last = m->first + b->layers * b->layer - 1;
  m->rows = block_matrix(b, context);
  for (int k = 0; k < 2; ++k) {
    HYPRE_IJVectorCreate(b->comm, m->first, m->last, &m->vectors[k]);
    HYPRE_IJVectorSetObjectType(m->vectors[k], HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(m->vectors[k]);
    HYPRE_IJVectorAssemble(m->vectors[k]);
    HYPRE_IJVectorGetObject(m->vectors[k], &m->objects[1 + k]);
  }
  return m;
}

static void drop_levels(Multigrid* m) {
  if (m->solver == NULL) return;
  HYPRE_BoomerAMGDestroy(m->solver);
  HYPRE_IJMatrixDestroy(m->matrix);
}

void multigrid_free(Multigrid* m) {
  if (m == NULL) return;
  drop_levels(m);
  for (int k = 0; k < 2; ++k) HYPRE_IJVectorDestroy(m->vectors[k]);
  SUNMatDestroy(m->rows);
  free(m);
  HYPRE_Finalize();
}

static void copy_matrix(const Block* b, Multigrid* m) {
  HYPRE_IJMatrixCreate(b->comm, m->first, m->last, m->first, m->last, &m->matrix);
  HYPRE_IJMatrixSetObjectType(m->matrix, HYPRE_PARCSR);
  HYPRE_IJMatrixInitialize(m->matrix);
  for (HYPRE_BigInt row = m->first; row <= m->last; ++row) {
    const sunindextype* start = SM_INDEXPTRS_S(m->rows) + (row - m->first);
    HYPRE_Int count = (HYPRE_Int)(start[1] - start[0]);
    HYPRE_BigInt columns[81];
    for (int k = 0; k < count; ++k) columns[k] = (HYPRE_BigInt)SM_INDEXVALS_S(m->rows)[*start + k];
    HYPRE_IJMatrixSetValues(m->matrix, 1, &count, &row, columns, SM_DATA_S(m->rows) + *start);
  }
  HYPRE_IJMatrixAssemble(m->matrix);
  HYPRE_IJMatrixGetObject(m->matrix, &m->objects[0]);
}

/* The strains are those of the products, which the integrator has just set up. */
int multigrid_setup(sunrealtype t, N_Vector u, N_Vector f, sunbooleantype jok, sunbooleantype* jcur,
                    sunrealtype gamma, void* data) {
  (void)t, (void)u, (void)f, (void)jok;
  const Block* b = data;
  Multigrid* m = b->multigrid;
  memset(SM_DATA_S(m->rows), 0, SM_NNZ_S(m->rows) * sizeof(double));
  block_assemble(b, 1, -gamma, m->rows);
  *jcur = SUNTRUE;
  drop_levels(m);
  copy_matrix(b, m);

  HYPRE_BoomerAMGCreate(&m->solver);
  HYPRE_BoomerAMGSetMaxIter(m->solver, 1);
  HYPRE_BoomerAMGSetTol(m->solver, 0);
  HYPRE_BoomerAMGSetNumFunctions(m->solver, 3); /* Each direction is coarsened by itself. */
  HYPRE_BoomerAMGSetStrongThreshold(m->solver, 0.5);
  HYPRE_BoomerAMGSetRelaxType(m->solver, 16); /* Chebyshev, which is symmetric and the same on any ranks. */
  return HYPRE_BoomerAMGSetup(m->solver, m->objects[0], m->objects[1], m->objects[2]) == 0 ? 0 : -1;
}

int multigrid_solve(sunrealtype t, N_Vector u, N_Vector f, N_Vector r, N_Vector z, sunrealtype gamma,
                    sunrealtype tol, int lr, void* data) {
  (void)t, (void)u, (void)f, (void)gamma, (void)tol, (void)lr;
  Multigrid* m = ((Block*)data)->multigrid;
  const HYPRE_Int count = (HYPRE_Int)(m->last - m->first + 1);
  HYPRE_IJVectorSetValues(m->vectors[0], count, NULL, N_VGetArrayPointer(r));
  HYPRE_ParVectorSetConstantValues(m->objects[2], 0);
  const HYPRE_Int status = HYPRE_BoomerAMGSolve(m->solver, m->objects[0], m->objects[1], m->objects[2]);
  HYPRE_IJVectorGetValues(m->vectors[1], count, NULL, N_VGetArrayPointer(z));
  HYPRE_ClearAllErrors();
  return status == 0 ? 0 : 1;
}
