// Small dense systems in any precision, for the exactness conditions.
#pragma once

#include <array>
#include <cstddef>
#include <obrechkoff/detail/numbers/real.hpp>
#include <utility>

namespace obrechkoff::detail {

// A singular matrix gives solutions that are not finite; callers check the size of what they get.
template <class Real, std::size_t Capacity>
class LinearSystem {
 public:
  using Row = std::array<Real, Capacity>;

  // entry(i, j) is the element in row i and column j.
  template <class Entry>
  explicit LinearSystem(Entry entry, std::size_t size = Capacity) : size_(size) {
    Row largest{};
    for (std::size_t i = 0; i < size_; ++i) {
      order_[i] = i;
      for (std::size_t j = 0; j < size_; ++j) {
        lu_[i][j] = entry(i, j);
        if (magnitude(lu_[i][j]) > largest[i]) largest[i] = magnitude(lu_[i][j]);
      }
    }
    for (std::size_t k = 0; k < size_; ++k) {
      // The rows differ in scale by factorials, so pivots are compared relative to their rows.
      std::size_t pivot = k;
      for (std::size_t i = k + 1; i < size_; ++i) {
        if (magnitude(lu_[i][k]) * largest[order_[pivot]] > magnitude(lu_[pivot][k]) * largest[order_[i]])
          pivot = i;
      }
      std::swap(lu_[k], lu_[pivot]);
      std::swap(order_[k], order_[pivot]);
      for (std::size_t i = k + 1; i < size_; ++i) {
        lu_[i][k] /= lu_[k][k];
        for (std::size_t j = k + 1; j < size_; ++j) lu_[i][j] -= lu_[i][k] * lu_[k][j];
      }
    }
  }

  // right(i) is the right-hand side of row i.
  template <class Right>
  [[nodiscard]] Row solve(Right right) const {
    Row x{};
    for (std::size_t i = 0; i < size_; ++i) {
      Real sum = right(order_[i]);
      for (std::size_t j = 0; j < i; ++j) sum -= lu_[i][j] * x[j];
      x[i] = sum;
    }
    for (std::size_t i = size_; i-- > 0;) {
      Real sum = x[i];
      for (std::size_t j = i + 1; j < size_; ++j) sum -= lu_[i][j] * x[j];
      x[i] = sum / lu_[i][i];
    }
    return x;
  }

  // By rows.
  [[nodiscard]] std::array<Row, Capacity> inverse() const {
    std::array<Row, Capacity> rows{};
    for (std::size_t j = 0; j < size_; ++j) {
      const Row column = solve([j](std::size_t i) { return Real(i == j ? 1 : 0); });
      for (std::size_t i = 0; i < size_; ++i) rows[i][j] = column[i];
    }
    return rows;
  }

 private:
  std::size_t size_;
  std::array<Row, Capacity> lu_;
  std::array<std::size_t, Capacity> order_{};
};

}  // namespace obrechkoff::detail
