#include "sparse/colouring.hpp"

#include <algorithm>

namespace obrechkoff::detail {

std::vector<std::vector<int>> colour_columns(const SparseMatrix& matrix) {
  const int size = matrix.size();
  const SparseMatrix by_rows = matrix.transposed();

  // Columns further apart than any row is wide never meet. If some row is full over that width, as in a band
  // or a dense matrix, no search could do better, and a search would take cubic time.
  int width = 1;
  int fullest = 1;
  for (int row = 0; row < size; ++row) {
    const int begin = by_rows.starts[row];
    const int end = by_rows.starts[row + 1];
    if (begin == end) continue;
    width = std::max(width, by_rows.rows[end - 1] - by_rows.rows[begin] + 1);
    fullest = std::max(fullest, end - begin);
  }
  std::vector<std::vector<int>> groups;
  if (4L * fullest >= 3L * width) {
    groups.resize(width);
    for (int column = 0; column < size; ++column) groups[column % width].push_back(column);
    return groups;
  }

  std::vector<int> colour(size);
  std::vector<int> barred_for;  // For each colour, the last column that may not have it.
  for (int column = 0; column < size; ++column) {
    for (int p = matrix.starts[column]; p < matrix.starts[column + 1]; ++p) {
      const int row = matrix.rows[p];
      for (int q = by_rows.starts[row]; by_rows.rows[q] < column; ++q)
        barred_for[colour[by_rows.rows[q]]] = column;
    }
    const auto free =
        std::find_if(barred_for.begin(), barred_for.end(), [&](int barred) { return barred != column; });
    colour[column] = static_cast<int>(free - barred_for.begin());
    if (free == barred_for.end()) {
      barred_for.push_back(-1);
      groups.emplace_back();
    }
    groups[colour[column]].push_back(column);
  }
  return groups;
}

}  // namespace obrechkoff::detail
