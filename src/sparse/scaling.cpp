#include "sparse/scaling.hpp"

#include <cfloat>
#include <cmath>

namespace obrechkoff::detail {

bool equilibrate(const Pattern& pattern, std::span<std::complex<double>> values, std::span<double> scales) {
  for (int j = 0; j < pattern.size(); ++j) {
    double sum = 0;
    for (int p = pattern.starts[j]; p < pattern.starts[j + 1]; ++p) sum += magnitude(values[p]);
    if (sum == 0 || !std::isfinite(sum)) return false;
    const double diagonal = magnitude(values[pattern.diagonal_place(j)]);
    scales[j] = std::ldexp(1.0, -std::ilogb(diagonal > DBL_EPSILON * sum ? diagonal : sum) / 2);
  }
  for (int j = 0; j < pattern.size(); ++j) {
    for (int p = pattern.starts[j]; p < pattern.starts[j + 1]; ++p)
      values[p] = values[p] * scales[j] * scales[pattern.rows[p]];
  }
  return true;
}

}  // namespace obrechkoff::detail
