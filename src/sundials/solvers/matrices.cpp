#include "sundials/solvers/matrices.hpp"

#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <climits>
#include <numeric>
#include <obrechkoff/detail/binding/sparse_layout.hpp>
#include <obrechkoff/error.hpp>
#include <utility>

namespace obrechkoff::detail {
namespace {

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

// The columns of a CSC matrix or the rows of a CSR one, as columns.
SparseMatrix read_compressed(SUNMatrix matrix, sunindextype count, sunindextype size, const char* name) {
  const sunindextype* starts = SM_INDEXPTRS_S(matrix);
  const sunindextype* indices = SM_INDEXVALS_S(matrix);
  const double* values = SM_DATA_S(matrix);
  require(starts[0] == 0 && std::is_sorted(starts, starts + count + 1) && starts[count] <= SM_NNZ_S(matrix),
          "the index pointers of ", name, " must start at 0, never decrease, and stay within its ",
          SM_NNZ_S(matrix), " entries");
  require_countable(static_cast<double>(starts[count]), name);
  SparseMatrix result;
  result.starts.reserve(count + 1);
  result.rows.reserve(starts[count]);
  result.values.reserve(starts[count]);
  std::vector<sunindextype> places;
  for (sunindextype j = 0; j < count; ++j) {
    places.resize(starts[j + 1] - starts[j]);
    std::iota(places.begin(), places.end(), starts[j]);
    if (!std::is_sorted(indices + starts[j], indices + starts[j + 1])) {
      std::sort(places.begin(), places.end(), [&](sunindextype p, sunindextype q) {
        return std::pair(indices[p], p) < std::pair(indices[q], q);
      });
    }
    sunindextype last = -1;
    for (const sunindextype p : places) {
      require(indices[p] >= 0 && indices[p] < size, "entry ", p, " of ", name, " has the index ", indices[p],
              ", outside 0 to ", size - 1);
      if (std::exchange(last, indices[p]) == indices[p]) {
        result.values.back() += values[p];
      } else {
        result.rows.push_back(static_cast<int>(indices[p]));
        result.values.push_back(values[p]);
      }
    }
    result.starts.push_back(static_cast<int>(result.rows.size()));
  }
  return result;
}

SparseMatrix read_sparse(SUNMatrix matrix, const RowShare& share, const char* name) {
  SparseMatrix stored = read_compressed(matrix, static_cast<sunindextype>(share.count),
                                        static_cast<sunindextype>(share.total), name);
  if (share.distributed || SM_SPARSETYPE_S(matrix) != compressed_rows) return stored;
  return stored.transposed();
}

SparseMatrix read_dense_or_band(SUNMatrix matrix, const char* name) {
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

void write_compressed(const SparseMatrix& from, SUNMatrix to) {
  make_room(to, static_cast<sunindextype>(from.rows.size()));
  std::copy(from.starts.begin(), from.starts.end(), SM_INDEXPTRS_S(to));
  std::copy(from.rows.begin(), from.rows.end(), SM_INDEXVALS_S(to));
  std::copy(from.values.begin(), from.values.end(), SM_DATA_S(to));
}

}  // namespace

SUNMatrix_ID kind_of(SUNMatrix matrix) {
  return matrix->ops->getid != nullptr ? SUNMatGetID(matrix) : SUNMATRIX_CUSTOM;
}

bool is_stock_matrix(SUNMatrix matrix) {
  const SUNMatrix_ID kind = kind_of(matrix);
  return kind == SUNMATRIX_DENSE || kind == SUNMATRIX_BAND || kind == SUNMATRIX_SPARSE;
}

std::int64_t count_columns(SUNMatrix stock_matrix) { return shape(stock_matrix).second; }

RowShare RowShare::of(NVectorSpace& space) {
  const auto count = static_cast<std::int64_t>(space.local_size());
  return {space.ranks().before(count), count, static_cast<std::int64_t>(space.global_size()),
          space.distributed()};
}

void require_stock_matrix(SUNMatrix matrix, const RowShare& share, const char* name) {
  if (share.distributed && share.count == 0) return;
  require(matrix != nullptr, name, " is null");
  require(is_stock_matrix(matrix), name, " must be a dense, band or sparse SUNMatrix");
  const auto [rows, columns] = shape(matrix);
  if (share.distributed) {
    require(kind_of(matrix) == SUNMATRIX_SPARSE && SM_SPARSETYPE_S(matrix) == compressed_rows, name,
            " must be a sparse CSR matrix of this rank's rows, as y is distributed");
    require(rows == share.count && columns == share.total, name, " is ", rows, " by ", columns,
            ", but this rank has ", share.count, " of the ", share.total, " components of y");
  }
  require(rows == share.count && columns == share.total, name, " is ", rows, " by ", columns,
          ", but y has length ", share.total);
  require_countable(static_cast<double>(share.total), name);
}

SparseMatrix read_matrix(SUNMatrix matrix, const RowShare& share, const char* name) {
  require_stock_matrix(matrix, share, name);
  SparseMatrix result;
  if (share.count > 0)
    result = kind_of(matrix) == SUNMATRIX_SPARSE ? read_sparse(matrix, share, name)
                                                 : read_dense_or_band(matrix, name);
  result.first = static_cast<int>(share.first);
  return result;
}

Owned<SUNMatrix> blank_matrix(const NVectorSpace& space) {
  return own(
      SUNSparseMatrix(1, static_cast<sunindextype>(space.global_size()), 1, compressed_rows, space.context()),
      "a matrix");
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
