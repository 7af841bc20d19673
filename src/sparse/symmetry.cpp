// With pseudo-random weights w_ij = -w_ji, the sum of w_ij a_ij over all entries vanishes for a symmetric
// matrix, and is otherwise about as large as the norm of its skew part. Rows and columns are first scaled to
// one size, so that a stiff support cannot hide a soft part.

#include "sparse/symmetry.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "sparse/reach.hpp"

namespace obrechkoff::detail {
namespace {

// Entries that were summed in different orders differ by a few units of rounding.
constexpr double tolerated_skew = 2e-15;

// Between 1 and 2 in size, so that no entry is overlooked.
double weight(int i, int j) {
  if (i == j) return 0;
  constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;
  std::uint64_t bits = (static_cast<std::uint64_t>(std::min(i, j)) << 32 | std::max(i, j)) * golden_ratio;
  bits = (bits ^ bits >> 32) * golden_ratio;
  const double size = 1 + 0x1p-53 * static_cast<double>(bits << 1 >> 11);
  return (bits >> 63 != 0) == (i < j) ? size : -size;
}

}  // namespace

bool is_symmetric(const SparseMatrix& matrix, const Ranks& ranks) {
  std::vector<double> own;
  ranks.together([&] { own.resize(matrix.size()); });
  for (int j = 0; j < matrix.size(); ++j) {
    double most = 0;
    for (int p = matrix.starts[j]; p < matrix.starts[j + 1]; ++p)
      most = std::max(most, std::abs(matrix.values[p]));
    own[j] = most > 0 ? 1 / std::sqrt(most) : 0;
  }
  Reach reach(matrix, ranks);
  const double* scales = reach.gather(own.data());
  const std::vector<int>& places = reach.places();

  std::array<double, 2> sums{};
  auto& [skew, squares] = sums;
  double lost = 0;  // The rounding errors of so long a sum would exceed the tolerance.
  for (int j = 0; j < matrix.size(); ++j) {
    for (int p = matrix.starts[j]; p < matrix.starts[j + 1]; ++p) {
      if (matrix.values[p] == 0) continue;
      // An entry whose mirror image lies in an empty column has none.
      const double entry = scales[places[p]] > 0 ? matrix.values[p] * (own[j] * scales[places[p]]) : 1;
      const double term = weight(matrix.rows[p], matrix.first + j) * entry - lost;
      const double total = skew + term;
      lost = (total - skew) - term;
      skew = total;
      squares += entry * entry;
    }
  }
  ranks.sum(sums);
  return std::abs(skew) <= tolerated_skew * std::sqrt(squares);
}

}  // namespace obrechkoff::detail
