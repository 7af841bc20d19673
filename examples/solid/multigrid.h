/* The preconditioner: one V-cycle of hypre's BoomerAMG on M - gamma J. */
#ifndef SOLID_MULTIGRID_H
#define SOLID_MULTIGRID_H

#include "block.h"

Multigrid* multigrid_create(const Block* b, SUNContext context);
void multigrid_free(Multigrid* m);

int multigrid_setup(sunrealtype t, N_Vector u, N_Vector f, sunbooleantype jok, sunbooleantype* jcur,
                    sunrealtype gamma, void* data);
int multigrid_solve(sunrealtype t, N_Vector u, N_Vector f, N_Vector r, N_Vector z, sunrealtype gamma,
                    sunrealtype tol, int lr, void* data);

#endif
