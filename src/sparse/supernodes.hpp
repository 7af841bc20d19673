// Triangular solves with supernodal factors. They allocate nothing and call no BLAS, whose routines for
// blocks are slow on a single vector.
#pragma once

#include <complex>
#include <cstddef>

namespace obrechkoff::detail {

// A supernode is a run of columns of L with the same rows. It is stored as a dense block, by columns, whose
// square top also holds that part of U. The diagonal of L is 1.
struct Supernodes {
  using Number = std::complex<double>;

  int count;
  const int* first_columns;  // Of each supernode, and one past the last.
  const int* row_starts;     // By column, like the starts of the values.
  const int* rows;
  const int* value_starts;
  const Number* values;

  struct Block {
    int first;
    int width;
    int height;
    const int* rows;
    const Number* values;

    Block(const Supernodes& all, int node)
        : first(all.first_columns[node]),
          width(all.first_columns[node + 1] - first),
          height(all.row_starts[first + 1] - all.row_starts[first]),
          rows(all.rows + all.row_starts[first]),
          values(all.values + all.value_starts[first]) {}

    [[nodiscard]] const Number* at(int i, int j) const {
      return values + static_cast<std::ptrdiff_t>(j) * height + i;
    }
  };

  // The rest of U, in compressed columns.
  struct Upper {
    const int* starts;
    const int* rows;
    const Number* values;
  };

  // In place. `work` is as long as the tallest block.
  void solve_lower(Number* x, Number* work) const;
  void solve_upper(const Upper& upper, Number* x) const;

  // With U = D L^T, as in the factors of a symmetric matrix with its pivots on the diagonal.
  void solve_mirrored(Number* x, Number* work) const;
};

}  // namespace obrechkoff::detail
