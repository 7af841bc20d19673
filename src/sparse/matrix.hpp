// A square matrix in compressed columns, with sorted rows and no duplicates. Across ranks, each holds its
// own rows instead, as a run of the columns of the transpose.
#pragma once

#include <cstddef>
#include <vector>

namespace obrechkoff::detail {

// 32-bit indices halve KLU's memory traffic; a factorisation too large for them would not fit a direct
// solver.
struct Pattern {
  std::vector<int> starts{0};
  std::vector<int> rows;
  int first = 0;  // The number of this rank's first column among those of all ranks.

  bool operator==(const Pattern&) const = default;
  [[nodiscard]] int size() const { return static_cast<int>(starts.size()) - 1; }

  // Where the diagonal is stored, or would be.
  [[nodiscard]] int diagonal_place(int column) const;

  [[nodiscard]] Pattern transposed() const;  // Only of a whole matrix.
};

struct SparseMatrix : Pattern {
  std::vector<double> values;

  bool operator==(const SparseMatrix&) const = default;

  [[nodiscard]] SparseMatrix without_zeros() const;
  [[nodiscard]] double diagonal(int column) const;
  [[nodiscard]] bool finite() const;

  // Only of a whole matrix.
  [[nodiscard]] SparseMatrix transposed() const;
  [[nodiscard]] SparseMatrix with_diagonal() const;  // Stores zeros where it is missing.
};

}  // namespace obrechkoff::detail
