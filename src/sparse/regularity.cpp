#include "sparse/regularity.hpp"

#include <array>
#include <cmath>

namespace obrechkoff::detail {
namespace {

// Scaled by its diagonal, a consistent mass has a condition number of some tens on any mesh.
constexpr int most_iterations = 300;

// Far below the share of a rough vector in any one direction, and far above rounding errors.
constexpr double reached = 1e-9;

bool is_strictly_dominant(const SparseMatrix& rows) {
  constexpr double strictly = 1.000001;
  for (int i = 0; i < rows.size(); ++i) {
    double sum = 0;
    for (int p = rows.starts[i]; p < rows.starts[i + 1]; ++p) sum += std::abs(rows.values[p]);
    if (!(2 * std::abs(rows.diagonal(i)) > strictly * sum)) return false;
  }
  return true;
}

// A singular matrix cannot reach a rough vector. Conjugate gradients, preconditioned by the diagonal, try to.
bool reaches_rough_vector(Product& matrix, const Ranks& ranks, int threads) {
  const SparseMatrix& rows = matrix.rows();
  const int size = rows.size();
  std::array<std::vector<double>, 6> vectors;
  ranks.together([&] { vectors.fill(std::vector<double>(size)); });
  std::vector<double>& diagonal = vectors[0];
  std::vector<double>& target = vectors[1];
  std::vector<double>& x = vectors[2];
  std::vector<double>& residual = vectors[3];
  std::vector<double>& direction = vectors[4];
  std::vector<double>& image = vectors[5];
  const auto total = [&](const auto& term) {
    double sum = 0;
    for (int i = 0; i < size; ++i) sum += term(i);
    ranks.sum({&sum, 1});
    return sum;
  };
  const auto squared_residual = [&] {
    return total([&](int i) { return residual[i] * residual[i] / diagonal[i]; });
  };

  for (int i = 0; i < size; ++i) {
    diagonal[i] = rows.diagonal(i) > 0 ? rows.diagonal(i) : NAN;
    residual[i] = target[i] = std::sqrt(diagonal[i]) * rough(rows.first + i);
  }
  double square = squared_residual();
  const double goal = reached * reached * square;
  double kept = 0;
  for (int iteration = 0; iteration < most_iterations && square > goal / 4; ++iteration) {
    for (int i = 0; i < size; ++i) direction[i] = residual[i] / diagonal[i] + kept * direction[i];
    matrix.multiply(direction.data(), image.data(), threads);
    const double length = square / total([&](int i) { return direction[i] * image[i]; });
    for (int i = 0; i < size; ++i) {
      x[i] += length * direction[i];
      residual[i] -= length * image[i];
    }
    const double next = squared_residual();
    kept = next / square;
    square = next;
  }
  // A singular matrix lets x grow until the recurrence has lost track of the true residual.
  matrix.multiply(x.data(), image.data(), threads);
  for (int i = 0; i < size; ++i) residual[i] = target[i] - image[i];
  return squared_residual() <= goal;
}

}  // namespace

bool is_surely_regular(Product& matrix, const Ranks& ranks, int threads) {
  return !ranks.any(!is_strictly_dominant(matrix.rows())) || reaches_rough_vector(matrix, ranks, threads);
}

}  // namespace obrechkoff::detail
