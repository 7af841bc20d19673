// The components of a vector that a rank's rows of a matrix refer to.
#pragma once

#include <optional>
#include <vector>

#include "sparse/halo.hpp"
#include "sparse/matrix.hpp"

namespace obrechkoff::detail {

// Every call is collective. In one process, the reach is the vector itself.
class Reach {
 public:
  // The pattern must outlive it.
  Reach(const Pattern& pattern, const Ranks& ranks);

  // For each entry of the pattern, where its component lies in what `gather` returns.
  [[nodiscard]] const std::vector<int>& places() const { return values_.empty() ? pattern_.rows : places_; }

  // This rank's components, followed by those of others. They last until the next call.
  const double* gather(const double* owned);

 private:
  const Pattern& pattern_;
  std::vector<int> places_;
  std::vector<double> values_;
#if OBRECHKOFF_HAVE_MPI
  std::optional<Halo> halo_;
#endif
};

}  // namespace obrechkoff::detail
