/* A ring of nonlinear oscillators, u_i'' = -100 u_i + (u_{i-1} - 2 u_i + u_{i+1}) - u_i^3, on the OpenMP
 * vector. It runs the two-step method with Newton and KLU, and again with fixed-point iteration.
 *
 * Usage: lattice_c [size [threads]]
 */

#include <math.h>
#include <nvector/nvector_openmp.h>
#include <obrechkoff/obrechkoff.h>
#include <omp.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include "common.h"
#include "size_argument.h"

/* Derivative k + 2 of u, from u[0] ... u[k], which hold its derivatives so far. */
static inline double next_derivative(int k, double* const* u, int i, int size) {
  static const double binomial[6][6] = {{1},          {1, 1},          {1, 2, 1},
                                        {1, 3, 3, 1}, {1, 4, 6, 4, 1}, {1, 5, 10, 10, 5, 1}};
  double cube = 0;
  for (int m = 0; m <= k; ++m) {
    double square = 0;
    for (int j = 0; j <= m; ++j) square += binomial[m][j] * u[j][i] * u[m - j][i];
    cube += binomial[k][m] * square * u[k - m][i];
  }
  return u[k][i > 0 ? i - 1 : size - 1] - 102 * u[k][i] + u[k][i < size - 1 ? i + 1 : 0] - cube;
}

static int force(sunrealtype t, N_Vector y, N_Vector ypp, void* user_data) {
  const int size = (int)N_VGetLength(y);
  double* u = N_VGetArrayPointer(y);
  double* out = N_VGetArrayPointer(ypp);
  (void)t, (void)user_data;
#pragma omp parallel for num_threads(NV_NUM_THREADS_OMP(y))
  for (int i = 0; i < size; ++i) out[i] = next_derivative(0, &u, i, size);
  return 0;
}

static inline void next_two(int k, double* const* u, int size) {
#pragma omp for
  for (int i = 0; i < size; ++i) {
    u[k + 2][i] = next_derivative(k, u, i, size);
    u[k + 3][i] = next_derivative(k + 1, u, i, size);
  }
}

/* Optional, but without it each set of derivatives costs 31 calls of f. */
static int derivatives(sunrealtype t, N_Vector y, N_Vector yp, N_Vector* d, void* user_data) {
  const int size = (int)N_VGetLength(y);
  double* u[8] = {N_VGetArrayPointer(y), N_VGetArrayPointer(yp)};
  for (int k = 0; k < 6; ++k) u[k + 2] = N_VGetArrayPointer(d[k]);
  (void)t, (void)user_data;
#pragma omp parallel num_threads(NV_NUM_THREADS_OMP(y))
  {
    next_two(0, u, size);
    next_two(2, u, size);
    next_two(4, u, size);
  }
  return 0;
}

/* J = df/du, of the N positions. Its indices need not be sorted. */
static int jacobian(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* user_data, N_Vector tmp1,
                    N_Vector tmp2, N_Vector tmp3) {
  const sunindextype size = N_VGetLength(y);
  const double* u = N_VGetArrayPointer(y);
  (void)t, (void)fy, (void)user_data, (void)tmp1, (void)tmp2, (void)tmp3;
  for (sunindextype i = 0; i <= size; ++i) SM_INDEXPTRS_S(J)[i] = 3 * i;
  for (sunindextype i = 0; i < size; ++i) {
    for (int k = 0; k < 3; ++k) {
      SM_INDEXVALS_S(J)[3 * i + k] = (i + k - 1 + size) % size;
      SM_DATA_S(J)[3 * i + k] = k == 1 ? -102 - 3 * u[i] * u[i] : 1;
    }
  }
  return 0;
}

static double energy(N_Vector y, N_Vector yp) {
  const int size = (int)N_VGetLength(y);
  const double* u = N_VGetArrayPointer(y);
  long double sum = 0;
  for (int i = 0; i < size; ++i) {
    const double stretch = u[(i + 1) % size] - u[i];
    sum += pow(NV_Ith_OMP(yp, i), 2) / 2 + 50 * u[i] * u[i] + stretch * stretch / 2 + pow(u[i], 4) / 4;
  }
  return (double)sum;
}

/* Leaves u(20) in y, and returns the relative error of the energy. */
static double integrate(N_Vector y, int newton, SUNContext context) {
  const int size = (int)N_VGetLength(y);
  N_Vector yp = N_VClone(y);
  N_VConst(0, yp);
  for (int i = 0; i < size; ++i) NV_Ith_OMP(y, i) = 0.5 * sin(0.37 * i) + 0.3 * cos(1.3 * i);
  const double first_energy = energy(y, yp);
  const double start = omp_get_wtime();

  sunrealtype t = 0;
  ObrechkoffMem mem = ObrechkoffCreate(OBR_TWO_STEP, context);
  check(ObrechkoffInit(mem, force, t, y, yp));
  check(ObrechkoffSetDerivativesFn(mem, derivatives));
  check(ObrechkoffSetFrequency(mem, 10.05, 3));
  check(ObrechkoffSetFixedStep(mem, 0.08));
  check(ObrechkoffSetNonlinTolerance(mem, 1e-12));
  SUNMatrix J = NULL;
  SUNLinearSolver solver = NULL;
  if (newton) {
    J = SUNSparseMatrix(size, size, 3 * size, CSC_MAT, context);
    solver = SUNLinSol_KLU(y, J, context);
    check(ObrechkoffSetLinearSolver(mem, solver, J));
    check(ObrechkoffSetJacFn(mem, jacobian));
  }
  check(ObrechkoffEvolve(mem, 20, y, yp, &t, OBR_NORMAL));

  long iterations = 0;
  long setups = 0;
  check(ObrechkoffGetNumNonlinSolvIters(mem, &iterations));
  check(ObrechkoffGetNumLinSolvSetups(mem, &setups));
  const double seconds = omp_get_wtime() - start;
  const double drift = fabs(energy(y, yp) / first_energy - 1);
  printf("%-12s %.3f s, %ld iterations, %ld factorisations, energy error %.1e\n",
         newton ? "Newton:" : "fixed point:", seconds, iterations, setups, drift);
  ObrechkoffFree(&mem);
  SUNLinSolFree(solver);
  SUNMatDestroy(J);
  N_VDestroy(yp);
  return drift;
}

int main(int argc, char** argv) {
  const int size = size_argument(argc, argv, 1, 10000, 3, 100000000);
  const int threads = size_argument(argc, argv, 2, omp_get_max_threads(), 1, 1024);
  SUNContext context = new_context();
  N_Vector by_newton = N_VNew_OpenMP(size, threads, context);
  N_Vector by_fixed_point = N_VClone(by_newton);
  const double drift = integrate(by_newton, 1, context);
  integrate(by_fixed_point, 0, context);
  N_VLinearSum(1, by_newton, -1, by_fixed_point, by_newton);
  const double difference = N_VMaxNorm(by_newton);
  printf("largest difference %.1e\n", difference);
  N_VDestroy(by_fixed_point);
  N_VDestroy(by_newton);
  SUNContext_Free(&context);
  return drift < 1e-9 && difference < 1e-8 ? EXIT_SUCCESS : EXIT_FAILURE;
}
