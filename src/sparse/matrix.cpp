#include "sparse/matrix.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace obrechkoff::detail {

SparseMatrix SparseMatrix::identity(int size) {
  SparseMatrix matrix;
  matrix.starts.resize(static_cast<std::size_t>(size) + 1);
  std::iota(matrix.starts.begin(), matrix.starts.end(), 0);
  matrix.rows.assign(matrix.starts.begin(), matrix.starts.end() - 1);
  matrix.values.assign(matrix.rows.size(), 1);
  return matrix;
}

// The result is sorted even if this matrix is not, and duplicates come to lie side by side.
SparseMatrix SparseMatrix::transposed() const {
  SparseMatrix result;
  result.starts.assign(starts.size(), 0);
  result.rows.resize(rows.size());
  result.values.resize(rows.size());
  for (const int row : rows) ++result.starts[row + 1];
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  std::vector<int> next = result.starts;
  for (int column = 0; column < size(); ++column) {
    for (int p = starts[column]; p < starts[column + 1]; ++p) {
      const int place = next[rows[p]]++;
      result.rows[place] = column;
      result.values[place] = values[p];
    }
  }
  return result;
}

SparseMatrix SparseMatrix::without_zeros() const {
  SparseMatrix result;
  for (int column = 0; column < size(); ++column) {
    for (int p = starts[column]; p < starts[column + 1]; ++p) {
      if (values[p] == 0) continue;
      result.rows.push_back(rows[p]);
      result.values.push_back(values[p]);
    }
    result.starts.push_back(static_cast<int>(result.rows.size()));
  }
  return result;
}

SparseMatrix SparseMatrix::with_diagonal() const {
  SparseMatrix result;
  const auto add = [&](int row, double value) {
    result.rows.push_back(row);
    result.values.push_back(value);
  };
  for (int column = 0; column < size(); ++column) {
    int p = starts[column];
    for (; p < starts[column + 1] && rows[p] < column; ++p) add(rows[p], values[p]);
    if (p == starts[column + 1] || rows[p] > column) add(column, 0);
    for (; p < starts[column + 1]; ++p) add(rows[p], values[p]);
    result.starts.push_back(static_cast<int>(result.rows.size()));
  }
  return result;
}

double SparseMatrix::diagonal(int column) const {
  const auto end = rows.begin() + starts[column + 1];
  const auto place = std::lower_bound(rows.begin() + starts[column], end, column);
  return place != end && *place == column ? values[place - rows.begin()] : 0;
}

bool SparseMatrix::finite() const {
  return std::all_of(values.begin(), values.end(), [](double x) { return std::isfinite(x); });
}

void SparseMatrix::multiply_transposed(const double* x, double* out, int threads) const {
  const int columns = size();
  const auto gather = [&](int column) {
    double sum = 0;
    for (int p = starts[column]; p < starts[column + 1]; ++p) sum += values[p] * x[rows[p]];
    out[column] = sum;
  };
  if (threads == 1 || rows.size() < 100'000) {
    for (int column = 0; column < columns; ++column) gather(column);
    return;
  }
#pragma omp parallel for schedule(static) num_threads(threads)
  for (int column = 0; column < columns; ++column) gather(column);
}

}  // namespace obrechkoff::detail
