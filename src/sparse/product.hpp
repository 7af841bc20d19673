// Products of a constant matrix with vectors, on threads or across ranks.
#pragma once

#include <optional>

#include "sparse/reach.hpp"

namespace obrechkoff::detail {

// Every call is collective.
class Product {
 public:
  // The matrix must outlive it.
  Product(const SparseMatrix& matrix, const Ranks& ranks);
  Product(const Product&) = delete;
  Product& operator=(const Product&) = delete;
  ~Product() = default;

  // This rank's rows, as columns.
  [[nodiscard]] const SparseMatrix& rows() const { return transpose_ ? *transpose_ : matrix_; }

  void multiply(const double* x, double* out, int threads);

 private:
  const SparseMatrix& matrix_;
  std::optional<SparseMatrix> transpose_;  // Absent where the matrix holds its rows already.
  Reach reach_;
};

}  // namespace obrechkoff::detail
