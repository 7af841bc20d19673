// What is found out about a matrix before it is factored.

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "sparse/matrices.hpp"
#include "sparse/regularity.hpp"
#include "sparse/symmetry.hpp"

namespace obrechkoff::test {
namespace {

// Eliminating an unknown joins all its remaining neighbours.
std::vector<int> lengths_by_elimination(const Columns& columns, const std::vector<int>& order) {
  std::vector<std::set<int>> neighbours(columns.size());
  for (int j = 0; j < static_cast<int>(columns.size()); ++j) {
    for (const auto& entry : columns[j]) {
      neighbours[j].insert(entry.first);
      neighbours[entry.first].insert(j);
    }
  }
  std::vector<int> lengths;
  for (const int node : order) {
    neighbours[node].erase(node);
    lengths.push_back(static_cast<int>(neighbours[node].size()) + 1);
    for (const int other : neighbours[node]) {
      neighbours[other].insert(neighbours[node].begin(), neighbours[node].end());
      neighbours[other].erase(node);
    }
  }
  return lengths;
}

TEST(PredictedFill, IsThatOfAnElimination) {
  std::mt19937 random(1);
  for (int size = 1; size < 70; ++size) {
    const Columns columns = at_random(random, size, size * (size % 4), false);
    std::vector<int> order(size);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), random);
    const Ordering ordering = predict_fill(graph_of(compress(columns)), order);
    ASSERT_TRUE(std::is_permutation(order.begin(), order.end(), ordering.order.begin()));
    EXPECT_EQ(ordering.lengths, lengths_by_elimination(columns, ordering.order));
    const std::vector<int> given = lengths_by_elimination(columns, order);
    EXPECT_EQ(ordering.entries, std::accumulate(given.begin(), given.end(), 0));
  }
}

TEST(Symmetry, AllowsRoundingButNoSoftSkewBesideAStiffSupport) {
  Columns columns = on_grid({8}, 0.1, 1.0 / 3);
  columns[0][0] = 1e20;
  columns[7][6] *= 1 + 2e-16;
  EXPECT_TRUE(is_symmetric(compress(columns), Ranks()));
  columns[300][301] *= 1 + 1e-10;
  EXPECT_FALSE(is_symmetric(compress(columns), Ranks()));
}

TEST(Symmetry, SeesAnEntryWithoutAMirrorImage) {
  EXPECT_FALSE(is_symmetric(compress({{{0, 1.0}, {1, 1e-3}}, {}}), Ranks()));
  EXPECT_TRUE(is_symmetric(compress({{{0, 1.0}, {1, 0.0}}, {}}), Ranks()));
}

bool regular(const Columns& columns) {
  const SparseMatrix matrix = compress(columns);
  Product product(matrix, Ranks());
  return is_surely_regular(product, Ranks(), 1);
}

TEST(Regularity, IsShownWithoutADominantDiagonal) { EXPECT_TRUE(regular(on_grid({8}, -0.1, 1))); }

TEST(Regularity, IsNotClaimedForASingularMatrix) {
  const Grid grid{8};
  const double lowest = 6 - 6 * std::cos(std::numbers::pi / (grid.side + 1));
  EXPECT_FALSE(regular(on_grid(grid, -lowest, 1)));
  EXPECT_FALSE(regular(on_grid(grid, -grid.eigenvalue(), 1)));
  EXPECT_FALSE(regular({{{0, 1.0}, {1, 1.0}}, {{0, 1.0}, {1, 1.0}}}));
}

}  // namespace
}  // namespace obrechkoff::test
