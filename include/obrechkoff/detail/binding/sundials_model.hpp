// The callbacks of an ObrechkoffModel for a generic function. The library catches what they throw.
#pragma once

#include <obrechkoff/obrechkoff.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <obrechkoff/detail/binding/force_calls.hpp>
#include <obrechkoff/detail/binding/sparse_layout.hpp>
#include <obrechkoff/error.hpp>
#include <span>
#include <vector>

namespace obrechkoff::detail {

inline std::span<double> array_of(N_Vector vector) {
  require(vector != nullptr, "y is null");
  const N_Vector_ID kind =
      vector->ops->nvgetvectorid != nullptr ? N_VGetVectorID(vector) : SUNDIALS_NVEC_CUSTOM;
  require(kind == SUNDIALS_NVEC_SERIAL || kind == SUNDIALS_NVEC_OPENMP || kind == SUNDIALS_NVEC_PTHREADS,
          "a generic f needs a serial, OpenMP or Pthreads vector");
  return {N_VGetArrayPointer(vector), static_cast<std::size_t>(N_VGetLength(vector))};
}

// visit(row, column, value), row by row. A derivative that does not exist, as of a norm at zero, counts as
// zero, which only slows Newton's method.
template <class Visit>
void each_entry(const std::vector<Gradient>& rows, const Visit& visit) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (const auto& entry : rows[i].entries()) {
      visit(static_cast<sunindextype>(i), static_cast<sunindextype>(entry.index),
            std::isfinite(entry.derivative) ? entry.derivative : 0);
    }
  }
}

inline void store_sparse(const std::vector<Gradient>& rows, SUNMatrix matrix) {
  const bool by_rows = SM_SPARSETYPE_S(matrix) == compressed_rows;
  std::vector<sunindextype> next(rows.size() + 1);
  each_entry(rows, [&](sunindextype i, sunindextype j, double) { ++next[(by_rows ? i : j) + 1]; });
  std::partial_sum(next.begin(), next.end(), next.begin());
  make_room(matrix, next.back());
  std::copy(next.begin(), next.end(), SM_INDEXPTRS_S(matrix));
  each_entry(rows, [&](sunindextype i, sunindextype j, double value) {
    const sunindextype place = next[by_rows ? i : j]++;
    SM_INDEXVALS_S(matrix)[place] = by_rows ? j : i;
    SM_DATA_S(matrix)[place] = value;
  });
}

// Entries outside a band are left out, which only slows Newton's method.
template <class F>
void fill_jacobian(F& f, double t, N_Vector y, SUNMatrix matrix) {
  const std::span<double> values = array_of(y);
  std::vector<Gradient> variables(values.size());
  std::vector<Gradient> rows(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) variables[i] = Gradient::variable(values[i], i);
  f(Gradient(t), std::span<const Gradient>(variables), std::span<Gradient>(rows));
  const SUNMatrix_ID kind = matrix->ops->getid != nullptr ? SUNMatGetID(matrix) : SUNMATRIX_CUSTOM;
  if (kind == SUNMATRIX_SPARSE) return store_sparse(rows, matrix);
  require(kind == SUNMATRIX_DENSE || kind == SUNMATRIX_BAND, "a generic f needs a dense, band or sparse J");
  each_entry(rows, [&](sunindextype i, sunindextype j, double value) {
    if (kind == SUNMATRIX_DENSE) {
      SM_ELEMENT_D(matrix, i, j) = value;
    } else if (j - i <= SM_UBAND_B(matrix) && i - j <= SM_LBAND_B(matrix)) {
      SM_ELEMENT_B(matrix, i, j) = value;
    }
  });
}

template <class F>
class SundialsModel {
 public:
  // A function of doubles alone leaves the rest to differences.
  static ObrechkoffModel make(F f) {
    ObrechkoffModel model{force, nullptr, nullptr, new SundialsModel(std::move(f)),
                          [](void* data) { delete &self(data); }};
    if constexpr (UndampedForce<F, Series<double, 2>>) model.derivatives = derivatives;
    if constexpr (UndampedForce<F, Gradient>) model.jac = jacobian;
    return model;
  }

 private:
  explicit SundialsModel(F f) : calls_(std::move(f)) {}

  static SundialsModel& self(void* data) { return *static_cast<SundialsModel*>(data); }

  static int force(double t, N_Vector y, N_Vector ypp, void* data) {
    const std::span<double> position = array_of(y);
    self(data).calls_.template values<double>(t, position.data(), position.data(), N_VGetArrayPointer(ypp),
                                              position.size());
    return 0;
  }

  static int derivatives(double t, N_Vector y, N_Vector yp, N_Vector* d, void* data) {
    std::array<double*, 8> arrays{N_VGetArrayPointer(y), N_VGetArrayPointer(yp)};
    for (std::size_t k = 2; k < arrays.size(); ++k) arrays[k] = N_VGetArrayPointer(d[k - 2]);
    self(data).calls_.derivatives(t, 1.0, arrays, array_of(y).size());
    return 0;
  }

  static int jacobian(double t, N_Vector y, N_Vector /*fy*/, SUNMatrix matrix, void* data, N_Vector /*tmp1*/,
                      N_Vector /*tmp2*/, N_Vector /*tmp3*/) {
    fill_jacobian(self(data).calls_.f, t, y, matrix);
    return 0;
  }

  ForceCalls<F, double> calls_;
};

}  // namespace obrechkoff::detail
