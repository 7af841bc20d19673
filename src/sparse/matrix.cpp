#include "sparse/matrix.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace obrechkoff::detail {

namespace {

// The result is sorted even if the pattern is not, and duplicates come to lie side by side.
template <class Move>
void transpose(const Pattern& from, Pattern& to, const Move& move_value) {
  to.starts.assign(from.starts.size(), 0);
  to.rows.resize(from.rows.size());
  for (const int row : from.rows) ++to.starts[row + 1];
  std::partial_sum(to.starts.begin(), to.starts.end(), to.starts.begin());
  std::vector<int> next = to.starts;
  for (int column = 0; column < from.size(); ++column) {
    for (int p = from.starts[column]; p < from.starts[column + 1]; ++p) {
      const int place = next[from.rows[p]]++;
      to.rows[place] = column;
      move_value(p, place);
    }
  }
}

}  // namespace

int Pattern::diagonal_place(int column) const {
  const auto place =
      std::lower_bound(rows.begin() + starts[column], rows.begin() + starts[column + 1], first + column);
  return static_cast<int>(place - rows.begin());
}

Pattern Pattern::transposed() const {
  Pattern result;
  transpose(*this, result, [](int, int) {});
  return result;
}

SparseMatrix SparseMatrix::transposed() const {
  SparseMatrix result;
  result.values.resize(rows.size());
  transpose(*this, result, [&](int from, int to) { result.values[to] = values[from]; });
  return result;
}

SparseMatrix SparseMatrix::without_zeros() const {
  SparseMatrix result;
  result.first = first;
  const std::size_t count = values.size() - std::count(values.begin(), values.end(), 0.0);
  result.rows.reserve(count);
  result.values.reserve(count);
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
  const int place = diagonal_place(column);
  return place < starts[column + 1] && rows[place] == first + column ? values[place] : 0;
}

bool SparseMatrix::finite() const {
  return std::all_of(values.begin(), values.end(), [](double x) { return std::isfinite(x); });
}

}  // namespace obrechkoff::detail
