// An order of elimination that keeps the factors sparse, and what they will cost with pivots on the diagonal.
#pragma once

#include <vector>

#include "sparse/matrix.hpp"

namespace obrechkoff::detail {

struct Ordering {
  std::vector<int> order;    // The unknown that each step eliminates.
  std::vector<int> parents;  // Of each step, the first row below the diagonal in its column of L, or -1.
  std::vector<int> lengths;  // Of those columns, with the diagonal.
  double entries = 0;        // Of L, with its diagonal. U has as many.
  double work = 0;           // Multiplications: the sum of the squares of the lengths of L's columns.

  // Whether dense blocks and a better order repay what it costs to find them.
  [[nodiscard]] bool fills_much() const;

  // The step at which each unknown is eliminated.
  [[nodiscard]] std::vector<int> steps() const;
};

// Minimum degree or, if that fills much and METIS does better, nested dissection.
Ordering find_ordering(const Pattern& pattern);

// The pattern of A + A^T without its diagonal.
Pattern graph_of(const Pattern& pattern);

// Counts the fill of an order, which is rearranged, at the same fill, so that like columns are neighbours.
Ordering predict_fill(const Pattern& graph, std::vector<int> order);

// Only in builds with METIS.
std::vector<int> nested_dissection(const Pattern& graph);

}  // namespace obrechkoff::detail
