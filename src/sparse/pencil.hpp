// Linear combinations of M, D and J on one pattern, which holds the diagonal.
#pragma once

#include <array>
#include <vector>

#include "sparse/matrix.hpp"

namespace obrechkoff::detail {

class Pencil {
 public:
  // A null mass is the identity, and a null damping is zero. They must outlive the next call.
  // Returns whether the common pattern has changed.
  bool assign(const SparseMatrix* mass, const SparseMatrix* damping, const SparseMatrix& jacobian);

  [[nodiscard]] const Pattern& pattern() const { return pattern_; }

  // values = factors[0] M + factors[1] D + factors[2] J
  template <class Number>
  void combine(const std::array<Number, 3>& factors, std::vector<Number>& values) const {
    values.assign(pattern_.rows.size(), Number(0));
    for (std::size_t term = 0; term < terms_.size(); ++term) {
      const std::vector<int>& places = places_[term];
      for (std::size_t p = 0; p < places.size(); ++p) {
        values[places[p]] += factors[term] * (terms_[term] != nullptr ? terms_[term]->values[p] : 1.0);
      }
    }
  }

 private:
  Pattern pattern_;
  std::array<const SparseMatrix*, 3> terms_{};
  std::array<std::vector<int>, 3> places_;  // Of each term's entries in the common pattern.
};

}  // namespace obrechkoff::detail
