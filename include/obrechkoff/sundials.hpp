// A force that is generic in its scalar, on the C API: one function gives f, its derivatives and its exact
// sparse Jacobian. The vectors must hold all their data in one array, as the serial and OpenMP ones do.
#pragma once

#include <obrechkoff/obrechkoff.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <obrechkoff/detail/binding/sundials_model.hpp>
#include <obrechkoff/math.hpp>
#include <obrechkoff/variations.hpp>
#include <utility>

namespace obrechkoff {

// In place of ObrechkoffInit, and with its flags. f(t, y, ypp) gets spans, as in the C++ API. The integrator
// keeps a copy of it, and user_data stays free for other callbacks. A sparse J is given its pattern, and room
// for it.
template <class F>
int attach(ObrechkoffMem mem, F f, sunrealtype t0, N_Vector y0, N_Vector yp0) {
  static_assert(detail::UndampedForce<F, double>, "f must be callable as f(t, y, ypp), with spans");
  const ObrechkoffModel model = detail::SundialsModel<F>::make(std::move(f));
  return ObrechkoffInitModel(mem, &model, t0, y0, yp0);
}

// A new CSC matrix with df/dy at (t, y). The caller destroys it. Throws Error.
template <class F>
SUNMatrix jacobian_matrix(F f, sunrealtype t, N_Vector y) {
  const auto size = static_cast<sunindextype>(detail::array_of(y).size());
  SUNMatrix matrix = SUNSparseMatrix(size, size, size, detail::compressed_columns, y->sunctx);
  if (matrix == nullptr) detail::fail(OBR_MEM_FAIL, "could not allocate the Jacobian");
  try {
    detail::fill_jacobian(f, t, y, matrix);
  } catch (...) {
    SUNMatDestroy(matrix);
    throw;
  }
  return matrix;
}

}  // namespace obrechkoff
