// Between SUNDIALS' serial dense, band and sparse matrices and our own.
#pragma once

#include <sundials/sundials_matrix.h>

#include "sparse/matrix.hpp"

namespace obrechkoff::detail {

bool is_stock_matrix(SUNMatrix matrix);

// That it is a stock matrix with `size` rows and columns.
void require_stock_matrix(SUNMatrix matrix, std::size_t size, const char* name);

// Checks the indices, sorts them and adds up duplicates. Stored zeros stay.
SparseMatrix read_matrix(SUNMatrix matrix, const char* name);

// Entries outside a band are left out, which only slows Newton's method.
void write_matrix(const SparseMatrix& from, SUNMatrix to);

// Unlike SUNMatZero, keeps a sparse pattern.
void zero_values(SUNMatrix matrix);

}  // namespace obrechkoff::detail
