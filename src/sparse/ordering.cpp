#include "sparse/ordering.hpp"

#include <obrechkoff/config.h>

#include <algorithm>
#include <climits>
#include <new>
#include <numeric>
#include <obrechkoff/error.hpp>

#if OBRECHKOFF_HAVE_KLU
#include <amd.h>
#endif

namespace obrechkoff::detail {
namespace {

// Where dense blocks overtake KLU on plane and solid meshes: the mean length of a column of L, weighted by
// itself, and the work below which either takes a few milliseconds.
constexpr double least_dense_column = 50;
constexpr double least_dense_work = 2e6;

constexpr int none = -1;

// Without AMD, the order as given.
std::vector<int> minimum_degree(const Pattern& graph) {
  std::vector<int> order(graph.size());
  std::iota(order.begin(), order.end(), 0);
#if OBRECHKOFF_HAVE_KLU
  if (!graph.rows.empty() && amd_order(graph.size(), graph.starts.data(), graph.rows.data(), order.data(),
                                       nullptr, nullptr) < AMD_OK) {
    throw std::bad_alloc();
  }
#endif
  return order;
}

// The top of a node's tree, where tops link to themselves. It halves the path for the next search.
int top_of(std::vector<int>& links, int node) {
  while (links[node] != node) node = links[node] = links[links[node]];
  return node;
}

// An unknown's parent is the first row below the diagonal in its column of L.
std::vector<int> elimination_tree(const Pattern& graph, const std::vector<int>& order) {
  std::vector<int> parents(order.size(), none);
  std::vector<int> links(order.size(), none);
  for (const int node : order) {
    links[node] = node;
    for (int p = graph.starts[node]; p < graph.starts[node + 1]; ++p) {
      if (links[graph.rows[p]] == none) continue;
      const int top = top_of(links, graph.rows[p]);
      if (top != node) parents[top] = links[top] = node;
    }
  }
  return parents;
}

// Gives each subtree a stretch of its own, which its top ends.
std::vector<int> postorder(const std::vector<int>& parents, const std::vector<int>& order) {
  std::vector<int> sizes(order.size(), 1);
  for (const int node : order) {
    if (parents[node] != none) sizes[parents[node]] += sizes[node];
  }
  std::vector<int> result(order.size());
  std::vector<int> free_ends(order.size());
  auto free_end_of_all = static_cast<int>(order.size());
  for (auto node = order.rbegin(); node != order.rend(); ++node) {
    int& end = parents[*node] != none ? free_ends[parents[*node]] : free_end_of_all;
    free_ends[*node] = end - 1;
    result[end - 1] = *node;
    end -= sizes[*node];
  }
  return result;
}

}  // namespace

bool Ordering::fills_much() const { return work > least_dense_work && work > least_dense_column * entries; }

std::vector<int> Ordering::steps() const {
  std::vector<int> result(order.size());
  for (std::size_t step = 0; step < order.size(); ++step) result[order[step]] = static_cast<int>(step);
  return result;
}

Pattern graph_of(const Pattern& pattern) {
  const Pattern mirror = pattern.transposed();
  Pattern graph;
  graph.starts.reserve(pattern.starts.size());
  graph.rows.reserve(pattern.rows.size());
  for (int j = 0; j < pattern.size(); ++j) {
    std::set_union(pattern.rows.begin() + pattern.starts[j], pattern.rows.begin() + pattern.starts[j + 1],
                   mirror.rows.begin() + mirror.starts[j], mirror.rows.begin() + mirror.starts[j + 1],
                   std::back_inserter(graph.rows));
    graph.rows.erase(std::remove(graph.rows.begin() + graph.starts.back(), graph.rows.end(), j),
                     graph.rows.end());
    require(graph.rows.size() < INT_MAX,
            "the Newton matrix and its transpose have more than 2^31 entries; use a matrix-free solver");
    graph.starts.push_back(static_cast<int>(graph.rows.size()));
  }
  return graph;
}

// Row i of L is the union of the paths in the tree from the entries of row i of A up to i. Put +1 on each
// entry, -1 where its path joins that of the entry before, and -1 above i: the sum over a subtree is then the
// length of its top's column (Gilbert, Ng and Peyton). So the time goes with A, however large L is.
Ordering predict_fill(const Pattern& graph, std::vector<int> order) {
  const std::vector<int> parents = elimination_tree(graph, order);
  order = postorder(parents, order);
  std::vector<int> lengths(order.size(), 0);
  std::vector<int> last_entries(order.size(), none);
  std::vector<int> links(order.size());
  std::iota(links.begin(), links.end(), 0);
  Ordering ordering;
  for (const int column : order) {
    const auto enter = [&](int row) {
      ++lengths[column];
      if (last_entries[row] != none) --lengths[top_of(links, last_entries[row])];
      last_entries[row] = column;
    };
    enter(column);
    for (int p = graph.starts[column]; p < graph.starts[column + 1]; ++p) {
      // Of a node's neighbours, those before it lie below it, and have been linked.
      if (links[graph.rows[p]] == graph.rows[p]) enter(graph.rows[p]);
    }
    const double length = lengths[column];
    ordering.entries += length;
    ordering.work += length * length;
    if (parents[column] == none) continue;
    lengths[parents[column]] += lengths[column] - 1;
    links[column] = parents[column];
  }
  ordering.order = std::move(order);
  const std::vector<int> steps = ordering.steps();
  for (const int column : ordering.order) {
    ordering.parents.push_back(parents[column] != none ? steps[parents[column]] : none);
    ordering.lengths.push_back(lengths[column]);
  }
  return ordering;
}

Ordering find_ordering(const Pattern& pattern) {
  const Pattern graph = graph_of(pattern);
  Ordering best = predict_fill(graph, minimum_degree(graph));
#if OBRECHKOFF_HAVE_METIS
  if (best.fills_much()) {
    Ordering dissected = predict_fill(graph, nested_dissection(graph));
    if (dissected.work < best.work) best = std::move(dissected);
  }
#endif
  return best;
}

}  // namespace obrechkoff::detail
