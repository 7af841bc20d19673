#include "sparse/product.hpp"

namespace obrechkoff::detail {
namespace {

// With fewer entries, waking the threads takes longer than the product.
constexpr std::size_t least_threaded_entries = 100'000;

std::optional<SparseMatrix> transpose_if_different(const SparseMatrix& matrix) {
  SparseMatrix transpose = matrix.transposed();
  if (transpose == matrix) return std::nullopt;
  return transpose;
}

}  // namespace

Product::Product(const SparseMatrix& matrix, const Ranks& ranks)
    : matrix_(matrix),
      transpose_(ranks.distributed() ? std::nullopt : transpose_if_different(matrix)),
      reach_(rows(), ranks) {}

// By rows each result is a sum of its own, which threads can share out.
void Product::multiply(const double* x, double* out, int threads) {
  const SparseMatrix& matrix = rows();
  const double* reached = reach_.gather(x);
  const int* places = reach_.places().data();
  const int count = matrix.size();
  const auto gather = [&](int row) {
    double sum = 0;
    for (int p = matrix.starts[row]; p < matrix.starts[row + 1]; ++p)
      sum += matrix.values[p] * reached[places[p]];
    out[row] = sum;
  };
  if (threads == 1 || matrix.rows.size() < least_threaded_entries) {
    for (int row = 0; row < count; ++row) gather(row);
    return;
  }
#pragma omp parallel for schedule(static) num_threads(threads)
  for (int row = 0; row < count; ++row) gather(row);
}

}  // namespace obrechkoff::detail
