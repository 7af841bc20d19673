/* A linear structure, M u'' + C u' + K u = F: a bar of finite elements, clamped at both ends, with a
 * consistent mass matrix and Rayleigh damping. A load in the shape of the first mode sets in at t = 0. The
 * steps follow that mode, and are far longer than the periods of the highest.
 */

#include <math.h>
#include <nvector/nvector_serial.h>
#include <obrechkoff/obrechkoff.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>

#include "common.h"

enum { nodes = 999 };
static const double element = 1.0 / (nodes + 1);
static const double mass_damping = 0.1, stiffness_damping = 1e-4; /* C = 0.1 M + 1e-4 K */

typedef struct {
  SUNMatrix stiffness; /* -K, which is df/du */
  SUNMatrix damping;   /* -C, which is df/du' */
  N_Vector load;
  N_Vector scratch;
} Bar;

/* a M + b K */
static SUNMatrix assemble(double a, double b, SUNContext context) {
  SUNMatrix matrix = SUNBandMatrix(nodes, 1, 1, context);
  for (int i = 0; i < nodes; ++i) {
    SM_ELEMENT_B(matrix, i, i) = a * 4 * element / 6 + b * 2 / element;
    if (i > 0)
      SM_ELEMENT_B(matrix, i, i - 1) = SM_ELEMENT_B(matrix, i - 1, i) = a * element / 6 - b / element;
  }
  return matrix;
}

static int force(sunrealtype t, N_Vector u, N_Vector up, N_Vector out, void* user_data) {
  const Bar* bar = user_data;
  (void)t;
  SUNMatMatvec(bar->stiffness, u, out);
  SUNMatMatvec(bar->damping, up, bar->scratch);
  N_VLinearSum(1, out, 1, bar->scratch, out);
  N_VLinearSum(1, out, 1, bar->load, out);
  return 0;
}

static int jacobian(sunrealtype t, N_Vector u, N_Vector up, N_Vector fu, SUNMatrix J, SUNMatrix D,
                    void* user_data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3) {
  const Bar* bar = user_data;
  (void)t, (void)u, (void)up, (void)fu, (void)tmp1, (void)tmp2, (void)tmp3;
  return SUNMatCopy(bar->stiffness, J) != 0 || SUNMatCopy(bar->damping, D) != 0 ? -1 : 0;
}

/* The sine is an exact mode of the elements, so the middle of the bar moves as a single oscillator. */
static double exact_middle(double t) {
  const double gap = 2 * pow(sin(acos(-1) * element / 2), 2);
  const double mass = element * (3 - gap) / 3;
  const double stiffness = 2 * gap / element;
  const double decay = (mass_damping + stiffness_damping * stiffness / mass) / 2;
  const double omega = sqrt(stiffness / mass - decay * decay);
  return element / stiffness * (1 - exp(-decay * t) * (cos(omega * t) + decay / omega * sin(omega * t)));
}

int main(void) {
  SUNContext context = new_context();
  N_Vector u = N_VNew_Serial(nodes, context);
  N_VConst(0, u);
  Bar bar = {assemble(0, -1, context), assemble(-mass_damping, -stiffness_damping, context), N_VClone(u),
             N_VClone(u)};
  for (int i = 0; i < nodes; ++i) NV_Ith_S(bar.load, i) = element * sin(acos(-1) * (i + 1) * element);
  SUNMatrix M = assemble(1, 0, context);
  SUNMatrix J = SUNMatClone(M);
  SUNMatrix D = SUNMatClone(M);
  SUNLinearSolver solver = SUNLinSol_Band(u, J, context); /* Used only in a build with no direct solver. */

  sunrealtype t = 0;
  ObrechkoffMem mem = ObrechkoffCreate(OBR_COLLOCATION, context);
  check(ObrechkoffInitDamped(mem, force, t, u, u));
  check(ObrechkoffSetUserData(mem, &bar));
  check(ObrechkoffSetMassMatrix(mem, M));
  check(ObrechkoffSetLinearSolver(mem, solver, J));
  check(ObrechkoffSetDampedJacFn(mem, jacobian, D));
  check(ObrechkoffSetLinear(mem));
  check(ObrechkoffSStolerances(mem, 1e-8, 1e-9));

  double error = 0;
  for (int k = 1; k <= 10; ++k) {
    check(ObrechkoffEvolve(mem, 1.25 * k, u, NULL, &t, OBR_NORMAL));
    printf("t = %5.2f   middle %.9f   exact %.9f\n", t, NV_Ith_S(u, nodes / 2), exact_middle(t));
    error += fabs(NV_Ith_S(u, nodes / 2) - exact_middle(t));
  }
  check(ObrechkoffPrintAllStats(mem, stdout, SUN_OUTPUTFORMAT_TABLE));

  ObrechkoffFree(&mem);
  SUNLinSolFree(solver);
  SUNMatrix matrices[] = {M, J, D, bar.stiffness, bar.damping};
  for (int i = 0; i < 5; ++i) SUNMatDestroy(matrices[i]);
  N_VDestroy(bar.scratch);
  N_VDestroy(bar.load);
  N_VDestroy(u);
  SUNContext_Free(&context);
  return error < 1e-7 ? EXIT_SUCCESS : EXIT_FAILURE;
}
