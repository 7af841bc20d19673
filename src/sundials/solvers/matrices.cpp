#include "sundials/solvers/matrices.hpp"

#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <climits>
#include <obrechkoff/detail/binding/sparse_layout.hpp>
#include <obrechkoff/error.hpp>

namespace obrechkoff::detail {
namespace {

SUNMatrix_ID kind_of(SUNMatrix matrix) {
  return matrix->ops->getid != nullptr ? SUNMatGetID(matrix) : SUNMATRIX_CUSTOM;
}

std::pair<sunindextype, sunindextype> shape(SUNMatrix matrix) {
  if (kind_of(matrix) == SUNMATRIX_DENSE) return {SM_ROWS_D(matrix), SM_COLUMNS_D(matrix)};
  if (kind_of(matrix) == SUNMATRIX_BAND) return {SM_ROWS_B(matrix), SM_COLUMNS_B(matrix)};
  return {SM_ROWS_S(matrix), SM_COLUMNS_S(matrix)};
}

// The stored part of a column of a dense or band matrix: entry i is at[i], for first <= i < end.
struct StoredColumn {
  double* at;
  int first;
  int end;

  StoredColumn(SUNMatrix matrix, int column) : first(0), end(static_cast<int>(shape(matrix).first)) {
    if (kind_of(matrix) == SUNMATRIX_DENSE) {
      at = SM_COLUMN_D(matrix, column);
      return;
    }
    at = SM_COLUMN_B(matrix, column) - column;
    first = std::max(0, column - static_cast<int>(SM_UBAND_B(matrix)));
    end = std::min(end, column + static_cast<int>(SM_LBAND_B(matrix)) + 1);
  }
};

void require_countable(double entries, const char* name) {
  require(entries < INT_MAX, name,
          " has more than 2^31 entries; use a sparse matrix or a matrix-free solver");
}

// Transposition has put duplicates side by side.
SparseMatrix merged(SparseMatrix matrix) {
  int kept = 0;
  for (int column = 0, p = 0; column < matrix.size(); ++column) {
    for (const int first = kept; p < matrix.starts[column + 1]; ++p) {
      if (kept > first && matrix.rows[kept - 1] == matrix.rows[p]) {
        matrix.values[kept - 1] += matrix.values[p];
      } else {
        matrix.rows[kept] = matrix.rows[p];
        matrix.values[kept++] = matrix.values[p];
      }
    }
    matrix.starts[column + 1] = kept;
  }
  matrix.rows.resize(kept);
  matrix.values.resize(kept);
  return matrix;
}

SparseMatrix read_sparse(SUNMatrix matrix, const char* name) {
  const sunindextype size = SM_COLUMNS_S(matrix);
  const sunindextype* starts = SM_INDEXPTRS_S(matrix);
  const sunindextype* indices = SM_INDEXVALS_S(matrix);
  require(starts[0] == 0 && std::is_sorted(starts, starts + size + 1) && starts[size] <= SM_NNZ_S(matrix),
          "the index pointers of ", name, " must start at 0, never decrease, and stay within its ",
          SM_NNZ_S(matrix), " entries");
  require_countable(static_cast<double>(starts[size]), name);
  for (sunindextype p = 0; p < starts[size]; ++p) {
    require(indices[p] >= 0 && indices[p] < size, "entry ", p, " of ", name, " has the index ", indices[p],
            ", outside 0 to ", size - 1);
  }
  SparseMatrix stored;
  stored.starts.assign(starts, starts + size + 1);
  stored.rows.assign(indices, indices + starts[size]);
  stored.values.assign(SM_DATA_S(matrix), SM_DATA_S(matrix) + starts[size]);
  stored = stored.transposed();
  return merged(SM_SPARSETYPE_S(matrix) == compressed_rows ? std::move(stored) : stored.transposed());
}

void write_compressed(const SparseMatrix& from, SUNMatrix to) {
  make_room(to, static_cast<sunindextype>(from.rows.size()));
  std::copy(from.starts.begin(), from.starts.end(), SM_INDEXPTRS_S(to));
  std::copy(from.rows.begin(), from.rows.end(), SM_INDEXVALS_S(to));
  std::copy(from.values.begin(), from.values.end(), SM_DATA_S(to));
}

}  // namespace

bool is_stock_matrix(SUNMatrix matrix) {
  const SUNMatrix_ID kind = kind_of(matrix);
  return kind == SUNMATRIX_DENSE || kind == SUNMATRIX_BAND || kind == SUNMATRIX_SPARSE;
}

void require_stock_matrix(SUNMatrix matrix, std::size_t size, const char* name) {
  require(matrix != nullptr, name, " is null");
  require(is_stock_matrix(matrix), name, " must be a dense, band or sparse SUNMatrix");
  const auto [rows, columns] = shape(matrix);
  require(rows == columns && static_cast<std::size_t>(rows) == size, name, " is ", rows, " by ", columns,
          ", but y has length ", size);
  require_countable(static_cast<double>(size), name);
}

SparseMatrix read_matrix(SUNMatrix matrix, const char* name) {
  if (kind_of(matrix) == SUNMATRIX_SPARSE) return read_sparse(matrix, name);
  SparseMatrix result;
  for (int j = 0; j < shape(matrix).second; ++j) {
    const StoredColumn column(matrix, j);
    require_countable(static_cast<double>(result.rows.size()) + column.end - column.first, name);
    for (int i = column.first; i < column.end; ++i) {
      result.rows.push_back(i);
      result.values.push_back(column.at[i]);
    }
    result.starts.push_back(static_cast<int>(result.rows.size()));
  }
  return result;
}

void write_matrix(const SparseMatrix& from, SUNMatrix to) {
  if (kind_of(to) == SUNMATRIX_SPARSE) {
    return SM_SPARSETYPE_S(to) == compressed_rows ? write_compressed(from.transposed(), to)
                                                  : write_compressed(from, to);
  }
  SUNMatZero(to);
  for (int j = 0; j < from.size(); ++j) {
    const StoredColumn column(to, j);
    for (int p = from.starts[j]; p < from.starts[j + 1]; ++p) {
      if (from.rows[p] >= column.first && from.rows[p] < column.end) column.at[from.rows[p]] = from.values[p];
    }
  }
}

void zero_values(SUNMatrix matrix) {
  if (kind_of(matrix) == SUNMATRIX_SPARSE) {
    std::fill_n(SM_DATA_S(matrix), SM_NNZ_S(matrix), 0.0);
  } else {
    SUNMatZero(matrix);
  }
}

}  // namespace obrechkoff::detail
