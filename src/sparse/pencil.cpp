#include "sparse/pencil.hpp"

#include <algorithm>
#include <climits>
#include <obrechkoff/error.hpp>

#include "sparse/symmetry.hpp"

namespace obrechkoff::detail {

bool Pencil::assign(const SparseMatrix* mass, const SparseMatrix* damping, const SparseMatrix& jacobian) {
  terms_ = {mass, damping, &jacobian};
  Pattern merged;
  merged.first = jacobian.first;
  merged.starts.reserve(jacobian.starts.size());
  merged.rows.reserve(std::max(pattern_.rows.size(), jacobian.rows.size()));
  std::vector<int> rows;
  std::vector<int> more_rows;
  for (int column = 0; column < jacobian.size(); ++column) {
    rows.assign(1, merged.first + column);
    for (const SparseMatrix* term : terms_) {
      if (term == nullptr) continue;
      more_rows.clear();
      std::set_union(rows.begin(), rows.end(), term->rows.begin() + term->starts[column],
                     term->rows.begin() + term->starts[column + 1], std::back_inserter(more_rows));
      rows.swap(more_rows);
    }
    require(merged.rows.size() + rows.size() < INT_MAX,
            "the Newton matrix has more than 2^31 entries; use a matrix-free solver");
    merged.rows.insert(merged.rows.end(), rows.begin(), rows.end());
    merged.starts.push_back(static_cast<int>(merged.rows.size()));
  }
  const bool changed = merged != pattern_;
  pattern_ = std::move(merged);
  return changed;
}

bool Pencil::symmetric(const Ranks& ranks) const {
  return std::all_of(terms_.rbegin(), terms_.rend(),
                     [&](const SparseMatrix* term) { return term == nullptr || is_symmetric(*term, ranks); });
}

}  // namespace obrechkoff::detail
