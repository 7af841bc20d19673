#include "sparse/pencil.hpp"

#include <algorithm>
#include <climits>
#include <obrechkoff/error.hpp>

namespace obrechkoff::detail {

bool Pencil::assign(const SparseMatrix* mass, const SparseMatrix* damping, const SparseMatrix& jacobian) {
  terms_ = {mass, damping, &jacobian};
  Pattern merged;
  merged.starts.reserve(jacobian.starts.size());
  merged.rows.reserve(std::max(pattern_.rows.size(), jacobian.rows.size()));
  for (std::vector<int>& places : places_) places.clear();
  std::vector<int> place_of_row(jacobian.size(), -1);
  for (int column = 0; column < jacobian.size(); ++column) {
    const int first = merged.starts.back();
    const auto each_row = [&](const SparseMatrix* term, const auto& visit) {
      if (term == nullptr) return;
      for (int p = term->starts[column]; p < term->starts[column + 1]; ++p) visit(term->rows[p]);
    };
    const auto include = [&](int row) {
      if (place_of_row[row] >= first) return;
      place_of_row[row] = first;
      merged.rows.push_back(row);
    };
    include(column);
    for (const SparseMatrix* term : terms_) each_row(term, include);
    require(merged.rows.size() < INT_MAX,
            "the Newton matrix has more than 2^31 entries; use a matrix-free solver");
    std::sort(merged.rows.begin() + first, merged.rows.end());
    merged.starts.push_back(static_cast<int>(merged.rows.size()));

    for (int p = first; p < merged.starts.back(); ++p) place_of_row[merged.rows[p]] = p;
    if (mass == nullptr) places_[0].push_back(place_of_row[column]);
    for (std::size_t term = 0; term < terms_.size(); ++term) {
      each_row(terms_[term], [&](int row) { places_[term].push_back(place_of_row[row]); });
    }
  }
  const bool changed = merged != pattern_;
  pattern_ = std::move(merged);
  return changed;
}

}  // namespace obrechkoff::detail
