#pragma once

#include <sundials/sundials_types.h>

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

#include "formats/matrix.hpp"

namespace obrechkoff::models {

/// A square matrix in compressed rows.
struct SparseRows {
  std::vector<sunindextype> starts;
  std::vector<sunindextype> columns;
  std::vector<double> values;

  /// The entries are sorted as those of a Matrix.
  SparseRows(std::size_t order, std::span<const formats::Entry> entries)
      : starts(order + 1), columns(entries.size()), values(entries.size()) {
    for (const formats::Entry& entry : entries) ++starts[entry.row + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<sunindextype> next = starts;
    for (const formats::Entry& entry : entries) {
      columns[next[entry.row]] = static_cast<sunindextype>(entry.column);
      values[next[entry.row]++] = entry.value;
    }
  }

  std::size_t order() const { return starts.size() - 1; }
  bool has_empty_row() const { return std::adjacent_find(starts.begin(), starts.end()) != starts.end(); }

  double row_times(std::size_t row, const double* x) const {
    double sum = 0;
    for (sunindextype k = starts[row]; k < starts[row + 1]; ++k) sum += values[k] * x[columns[k]];
    return sum;
  }

  /// x' A x
  double quadratic_form(const std::vector<double>& x) const {
    double sum = 0;
    for (std::size_t row = 0; row < order(); ++row) sum += x[row] * row_times(row, x.data());
    return sum;
  }
};

}  // namespace obrechkoff::models
