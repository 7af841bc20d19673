#include "sundials_objects.hpp"

#include <nvector/nvector_openmp.h>
#include <sundials/sundials_logger.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <stdexcept>

#include "stopwatch.hpp"

namespace bench {
namespace {

SUNContext quiet_context() {
  SUNContext created = nullptr;
#if BENCH_SUNDIALS_AT_LEAST(7, 0)
  check(SUNContext_Create(SUN_COMM_NULL, &created));
  check(SUNContext_ClearErrHandlers(created));
  SUNLogger logger = nullptr;
  check(SUNContext_GetLogger(created, &logger));
  check(SUNLogger_SetWarningFilename(logger, "/dev/null"));
#else
  check(SUNContext_Create(nullptr, &created));
#endif
  return created;
}

// SUNDIALS does not always record its flags, so its sum of two vectors is timed against a scalar loop.
bool runs_unoptimised() {
  const std::vector<double> ones(512, 1);
  const Vector x = vector_of(ones), sum = vector_of(ones);
  const double theirs = least_seconds([&] { N_VLinearSum(2, x.get(), 3, x.get(), sum.get()); }, 0.01);
  volatile double* const out = entries(sum.get()).data();  // volatile keeps the loop scalar
  const double scalar = least_seconds(
      [out, in = ones.data(), size = ones.size()] {
        for (std::size_t i = 0; i < size; ++i) out[i] = 2 * in[i] + 3 * in[size - 1 - i];
      },
      0.01);
  return theirs > 1.5 * scalar;
}

}  // namespace

SUNContext context() {
  static const Owned<SUNContext, free_by_address<SUNContext, SUNContext_Free>> shared(quiet_context());
  return shared.get();
}

Vector vector_of(std::span<const double> values, int threads) {
  const auto size = static_cast<sunindextype>(values.size());
  Vector vector(threads == 1 ? N_VNew_Serial(size, context()) : N_VNew_OpenMP(size, threads, context()));
  check((threads == 1 ? N_VEnableFusedOps_Serial : N_VEnableFusedOps_OpenMP)(vector.get(), SUNTRUE));
  std::ranges::copy(values, N_VGetArrayPointer(vector.get()));
  return vector;
}

std::span<double> entries(N_Vector vector) {
  return {N_VGetArrayPointer(vector), static_cast<std::size_t>(N_VGetLength(vector))};
}

Matrix sparse_matrix(const SparseMatrix& rows) {
  const auto size = static_cast<sunindextype>(rows.size());
#ifdef SUN_CSR_MAT
  constexpr int layout = SUN_CSR_MAT;
#else
  constexpr int layout = CSR_MAT;
#endif
  Matrix matrix(SUNSparseMatrix(size, size, rows.starts.back(), layout, context()));
  copy_to(rows, matrix.get());
  return matrix;
}

void copy_to(const SparseMatrix& rows, SUNMatrix matrix) {
  std::ranges::copy(rows.starts, SUNSparseMatrix_IndexPointers(matrix));
  std::ranges::copy(rows.indices, SUNSparseMatrix_IndexValues(matrix));
  std::ranges::copy(rows.values, SUNSparseMatrix_Data(matrix));
}

LinearSolver klu_solver(N_Vector vector, SUNMatrix matrix) {
  LinearSolver solver(SUNLinSol_KLU(vector, matrix, context()));
  check(SUNLinSol_KLUSetOrdering(solver.get(), 0));  // AMD, which suits symmetric patterns
  return solver;
}

void check(int flag) {
  if (flag < 0) throw std::runtime_error("flag " + std::to_string(flag));
}

std::string describe_sundials() {
  std::string text = "SUNDIALS " SUNDIALS_VERSION;
#if defined(SUN_BUILD_TYPE) && defined(SUN_C_COMPILER_FLAGS)
  text += " (build type \"" SUN_BUILD_TYPE "\", further flags \"" SUN_C_COMPILER_FLAGS "\")";
#endif
  if (runs_unoptimised()) {
    text +=
        ". **Warning: this SUNDIALS runs like an unoptimised build, so it is not a fair peer.** Point "
        "SUNDIALS_DIR at an "
        "optimised one before quoting a ratio";
  }
  return text;
}

}  // namespace bench
