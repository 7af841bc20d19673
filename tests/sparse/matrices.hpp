// Matrices for the tests of the direct solvers.
#pragma once

#include <map>
#include <random>

#include "sparse/shifted_factors.hpp"
#include "support/grid.hpp"

namespace obrechkoff::test {

using namespace detail;

using Columns = std::vector<std::map<int, double>>;

inline SparseMatrix compress(const Columns& columns) {
  SparseMatrix matrix;
  for (const auto& column : columns) {
    for (const auto& [row, value] : column) {
      matrix.rows.push_back(row);
      matrix.values.push_back(value);
    }
    matrix.starts.push_back(static_cast<int>(matrix.rows.size()));
  }
  return matrix;
}

// a I + b L
inline Columns on_grid(const Grid& grid, double a, double b) {
  Columns columns(grid.size());
  for (int j = 0; j < grid.size(); ++j) {
    for (const auto& entry : grid.row(j, a, b)) columns[j].insert(entry);
  }
  return columns;
}

// With small whole numbers, so that entries can cancel exactly.
inline Columns at_random(std::mt19937& random, int size, int entries, bool symmetric) {
  Columns columns(size);
  for (int k = 0; k < entries; ++k) {
    const auto i = static_cast<int>(random() % size);
    const auto j = static_cast<int>(random() % size);
    columns[j][i] = random() % 2 == 0 ? 1 : -1;
    if (symmetric) columns[i][j] = columns[j][i];
  }
  return columns;
}

// z^2 I - J
struct System {
  SparseMatrix jacobian;
  Pencil pencil;
  ShiftedFactors factors;

  System(const Columns& columns, DirectChoice choice, int threads = 1)
      : jacobian(compress(columns)), factors(pencil, choice, Ranks(), threads) {
    factors.renew(pencil.assign(nullptr, nullptr, jacobian));
  }

  // Solves for a right-hand side that was made from a known x, and returns the largest error.
  double error(const std::vector<Complex>& shifts) {
    const auto known = [](int j) { return Complex(std::sin(j), std::cos(0.3 * j)); };
    std::vector<std::vector<Complex>> right(shifts.size(), std::vector<Complex>(jacobian.size()));
    for (std::size_t k = 0; k < shifts.size(); ++k) {
      for (int j = 0; j < jacobian.size(); ++j) {
        right[k][j] += shifts[k] * shifts[k] * known(j);
        for (int p = jacobian.starts[j]; p < jacobian.starts[j + 1]; ++p)
          right[k][jacobian.rows[p]] -= jacobian.values[p] * known(j);
      }
    }
    if (factors.select(shifts) == ShiftedFactors::Outcome::singular || !factors.solve(right)) return NAN;
    double worst = 0;
    for (const auto& x : right) {
      for (int j = 0; j < jacobian.size(); ++j) {
        if (const double miss = std::abs(x[j] - known(j)); !(miss <= worst) && !std::isnan(worst))
          worst = miss;
      }
    }
    return worst;
  }
};

inline std::vector<DirectChoice> built_solvers() {
  std::vector<DirectChoice> built{DirectChoice::klu, DirectChoice::superlu, DirectChoice::ldlt};
  std::erase_if(built, [](DirectChoice choice) { return !is_built(choice); });
  return built;
}

}  // namespace obrechkoff::test
