// SUNDIALS' sparse matrix across its versions, for the library and for sundials.hpp.
#pragma once

#include <sunmatrix/sunmatrix_sparse.h>

#include <obrechkoff/error.hpp>

namespace obrechkoff::detail {

#ifdef SUN_CSR_MAT
inline constexpr int compressed_rows = SUN_CSR_MAT;
inline constexpr int compressed_columns = SUN_CSC_MAT;
#else
inline constexpr int compressed_rows = CSR_MAT;
inline constexpr int compressed_columns = CSC_MAT;
#endif

inline void make_room(SUNMatrix matrix, sunindextype entries) {
  if (SM_NNZ_S(matrix) >= entries) return;
  if (SUNSparseMatrix_Reallocate(matrix, entries) != 0 || SM_DATA_S(matrix) == nullptr ||
      SM_INDEXVALS_S(matrix) == nullptr) {
    fail(OBR_MEM_FAIL, "could not allocate a sparse matrix of ", entries, " entries");
  }
}

}  // namespace obrechkoff::detail
