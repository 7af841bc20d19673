// Where the entries of L lie if every pivot is on the diagonal. All factors of a pattern share it.
#pragma once

#include <vector>

#include "sparse/ordering.hpp"
#include "sparse/supernodes.hpp"

namespace obrechkoff::detail {

// Rows and columns are numbered by their steps of elimination.
struct SupernodeLayout {
  // A wider supernode is cut, as its square top would waste half of its space and the BLAS gains no more.
  static constexpr int widest = 96;

  // Only finds the supernodes and their sizes, which takes little memory however large they are.
  explicit SupernodeLayout(const Ordering& ordering);

  // The entries must be countable by an int.
  void find_rows(const Pattern& pattern, const Ordering& ordering);

  [[nodiscard]] Supernodes with(const Supernodes::Number* values) const;

  double entries = 0;
  double row_count = 0;
  int tallest = 0;
  std::vector<int> first_columns;
  std::vector<int> node_of_column;
  std::vector<int> row_starts;
  std::vector<int> value_starts;
  std::vector<int> rows;
};

}  // namespace obrechkoff::detail
