// Linear combinations of M, D and J on one pattern, which holds the diagonal.
#pragma once

#include <array>
#include <vector>

#include "sparse/matrix.hpp"
#include "sparse/ranks.hpp"

namespace obrechkoff::detail {

class Pencil {
 public:
  // A null mass is the identity, and a null damping is zero. They must stay as they are until the next call.
  // Returns whether the common pattern has changed.
  bool assign(const SparseMatrix* mass, const SparseMatrix* damping, const SparseMatrix& jacobian);

  [[nodiscard]] const Pattern& pattern() const { return pattern_; }

  // Whether every combination is. Collective.
  [[nodiscard]] bool symmetric(const Ranks& ranks) const;

  // values = factors[0] M + factors[1] D + factors[2] J
  template <class Number>
  void combine(const std::array<Number, 3>& factors, std::vector<Number>& values) const {
    values.assign(pattern_.rows.size(), Number(0));
    for (int column = 0; column < pattern_.size(); ++column) {
      if (terms_[0] == nullptr) values[pattern_.diagonal_place(column)] = factors[0];
      for (std::size_t k = 0; k < terms_.size(); ++k) {
        const SparseMatrix* term = terms_[k];
        if (term == nullptr) continue;
        int place = pattern_.starts[column];
        for (int p = term->starts[column]; p < term->starts[column + 1]; ++p, ++place) {
          while (pattern_.rows[place] != term->rows[p]) ++place;
          values[place] += factors[k] * term->values[p];
        }
      }
    }
  }

 private:
  Pattern pattern_;
  std::array<const SparseMatrix*, 3> terms_{};
};

}  // namespace obrechkoff::detail
