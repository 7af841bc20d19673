// Between SUNDIALS' dense, band and sparse matrices and our own.
#pragma once

#include <sundials/sundials_matrix.h>

#include "sparse/matrix.hpp"
#include "sundials/vectors/nvector_space.hpp"

namespace obrechkoff::detail {

SUNMatrix_ID kind_of(SUNMatrix matrix);
bool is_stock_matrix(SUNMatrix matrix);
std::int64_t count_columns(SUNMatrix stock_matrix);

// The rows of a matrix that this process holds. Ranks own consecutive rows, in their own order.
struct RowShare {
  std::int64_t first;
  std::int64_t count;
  std::int64_t total;
  bool distributed;

  static RowShare of(NVectorSpace& space);  // Collective.
};

// That it is a stock matrix with these rows and all columns; across ranks, a CSR one. On a rank without rows
// any will do, as SUNDIALS makes no empty matrix.
void require_stock_matrix(SUNMatrix matrix, const RowShare& share, const char* name);

// Checks the matrix and its indices, sorts them and adds up duplicates. Stored zeros stay.
SparseMatrix read_matrix(SUNMatrix matrix, const RowShare& share, const char* name);

// One row without entries.
Owned<SUNMatrix> blank_matrix(const NVectorSpace& space);

// Entries outside a band are left out, which only slows Newton's method.
void write_matrix(const SparseMatrix& from, SUNMatrix to);

// Unlike SUNMatZero, keeps a sparse pattern.
void zero_values(SUNMatrix matrix);

}  // namespace obrechkoff::detail
