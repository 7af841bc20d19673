#include "sparse/reach.hpp"

#include <algorithm>

namespace obrechkoff::detail {

Reach::Reach(const Pattern& pattern, [[maybe_unused]] const Ranks& ranks) : pattern_(pattern) {
#if OBRECHKOFF_HAVE_MPI
  if (!ranks.distributed()) return;
  std::vector<int> foreign;
  ranks.together([&] {
    const auto is_foreign = [&](int index) {
      return index < pattern.first || index >= pattern.first + pattern.size();
    };
    std::copy_if(pattern.rows.begin(), pattern.rows.end(), std::back_inserter(foreign), is_foreign);
    std::sort(foreign.begin(), foreign.end());
    foreign.erase(std::unique(foreign.begin(), foreign.end()), foreign.end());
    places_ = pattern.rows;
    for (int& index : places_) {
      index =
          is_foreign(index)
              ? pattern.size() + (std::lower_bound(foreign.begin(), foreign.end(), index) - foreign.begin())
              : index - pattern.first;
    }
    values_.resize(pattern.size() + foreign.size());
  });
  halo_.emplace(ranks, pattern.first, foreign);
#endif
}

const double* Reach::gather(const double* owned) {
#if OBRECHKOFF_HAVE_MPI
  if (halo_) {
    std::copy_n(owned, pattern_.size(), values_.begin());
    halo_->fetch(owned, values_.data() + pattern_.size());
    return values_.data();
  }
#endif
  return owned;
}

}  // namespace obrechkoff::detail
