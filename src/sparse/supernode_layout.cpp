#include "sparse/supernode_layout.hpp"

#include <algorithm>

namespace obrechkoff::detail {
namespace {

// Zeros that a supernode may store in order to be wider: a share of its entries, and a few in any case. Every
// solve reads them, so they are fewer than a factorisation alone would want.
constexpr double share_of_zeros = 0.03;
constexpr double free_zeros = 24;

}  // namespace

// A column may join the supernode of its last child, all of whose further rows are among its own.
SupernodeLayout::SupernodeLayout(const Ordering& ordering) : node_of_column(ordering.order.size()) {
  const auto size = static_cast<int>(ordering.order.size());
  for (int first = 0, end = 0; first < size; first = end) {
    double needed = ordering.lengths[first];
    for (end = first + 1; end < size && end - first < widest && ordering.parents[end - 1] == end; ++end) {
      const double before = end - first;
      needed += ordering.lengths[end];
      const double stored = (before + 1) * (ordering.lengths[end] + before / 2);
      if (stored > (1 + share_of_zeros) * needed + free_zeros) break;
    }
    std::fill(node_of_column.begin() + first, node_of_column.begin() + end,
              static_cast<int>(first_columns.size()));
    first_columns.push_back(first);
    const int height = end - first - 1 + ordering.lengths[end - 1];
    entries += static_cast<double>(height) * (end - first);
    row_count += height;
    tallest = std::max(tallest, height);
  }
  first_columns.push_back(size);
}

// A supernode has the rows of its columns of A, and those that its children have left.
void SupernodeLayout::find_rows(const Pattern& pattern, const Ordering& ordering) {
  const Pattern graph = graph_of(pattern);
  const std::vector<int> steps = ordering.steps();
  const auto count = static_cast<int>(first_columns.size()) - 1;
  std::vector<std::vector<int>> children(count);
  std::vector<int> seen_by(steps.size(), -1);
  rows.reserve(static_cast<std::size_t>(row_count));
  row_starts.assign(steps.size() + 1, 0);
  value_starts.assign(steps.size() + 1, 0);
  for (int node = 0; node < count; ++node) {
    const int first = first_columns[node];
    const int end = first_columns[node + 1];
    const auto include = [&](int row) {
      if (row < first || seen_by[row] == node) return;
      seen_by[row] = node;
      rows.push_back(row);
    };
    for (int column = first; column < end; ++column) {
      include(column);
      const int unknown = ordering.order[column];
      for (int p = graph.starts[unknown]; p < graph.starts[unknown + 1]; ++p) include(steps[graph.rows[p]]);
    }
    for (const int child : children[node]) {
      for (int p = row_starts[child]; p < row_starts[child + 1]; ++p) include(rows[p]);
    }
    std::sort(rows.begin() + row_starts[first], rows.end());
    const int height = static_cast<int>(rows.size()) - row_starts[first];
    for (int column = first; column < end; ++column) {
      row_starts[column + 1] = static_cast<int>(rows.size());
      value_starts[column + 1] = value_starts[column] + height;
    }
    if (ordering.parents[end - 1] >= 0) children[node_of_column[ordering.parents[end - 1]]].push_back(first);
  }
}

Supernodes SupernodeLayout::with(const Supernodes::Number* values) const {
  return {static_cast<int>(first_columns.size()) - 1,
          first_columns.data(),
          row_starts.data(),
          rows.data(),
          value_starts.data(),
          values};
}

}  // namespace obrechkoff::detail
