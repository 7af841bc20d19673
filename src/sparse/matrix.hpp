// A square matrix in compressed columns, with sorted rows and no duplicates.
#pragma once

#include <cstddef>
#include <vector>

namespace obrechkoff::detail {

// 32-bit indices halve KLU's memory traffic; a factorisation too large for them would not fit a direct
// solver.
struct Pattern {
  std::vector<int> starts{0};
  std::vector<int> rows;

  bool operator==(const Pattern&) const = default;
  [[nodiscard]] int size() const { return static_cast<int>(starts.size()) - 1; }
};

struct SparseMatrix : Pattern {
  std::vector<double> values;

  static SparseMatrix identity(int size);

  [[nodiscard]] SparseMatrix transposed() const;
  [[nodiscard]] SparseMatrix without_zeros() const;
  [[nodiscard]] SparseMatrix with_diagonal() const;  // Stores zeros where it is missing.
  [[nodiscard]] double diagonal(int column) const;
  [[nodiscard]] bool finite() const;

  // out = transpose * x, which gathers and so can run on threads.
  void multiply_transposed(const double* x, double* out, int threads) const;
};

}  // namespace obrechkoff::detail
