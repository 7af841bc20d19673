// A linear structure, M u'' + (a0 M + a1 K) u' + K u = -M r a(t), with symmetric M and K.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace bench {

// Compressed, sorted rows, which for a symmetric matrix are also its columns. Every diagonal entry is
// present.
struct SparseMatrix {
  std::vector<int> starts{0};
  std::vector<int> indices;
  std::vector<double> values;

  static SparseMatrix diagonal(const std::vector<double>& entries) {
    SparseMatrix matrix;
    for (std::size_t i = 0; i < entries.size(); ++i) {
      matrix.add(i, entries[i]);
      matrix.end_row();
    }
    return matrix;
  }

  void add(std::size_t column, double value) {
    indices.push_back(static_cast<int>(column));
    values.push_back(value);
  }
  void end_row() { starts.push_back(static_cast<int>(indices.size())); }
  std::size_t size() const { return starts.size() - 1; }

  template <class Real>
  Real row_times(std::size_t row, const Real* x) const {
    Real sum = 0;
    for (int k = starts[row]; k < starts[row + 1]; ++k) sum += values[k] * x[indices[k]];
    return sum;
  }

  std::vector<double> times(const std::vector<double>& x) const {
    std::vector<double> product(size());
    for (std::size_t row = 0; row < size(); ++row) product[row] = row_times(row, x.data());
    return product;
  }

  SparseMatrix scaled(double factor) const {
    SparseMatrix result = *this;
    for (double& value : result.values) value *= factor;
    return result;
  }
};

struct Structure {
  SparseMatrix stiffness;
  SparseMatrix mass;              // its pattern lies within that of K
  std::vector<double> direction;  // r
  bool nodal =
      false;  // K has a full 3 x 3 block for each pair of nodes, where M has a multiple of the identity
  double a0 = 0;
  double a1 = 0;
  std::vector<double> record{};  // a(t) at equal intervals from t = 0, and linear between them
  double interval = 0;

  std::size_t size() const { return stiffness.size(); }
  std::size_t intervals() const { return record.size() - 1; }

  double ground_acceleration(double t) const {
    const double position = t / interval;
    const std::size_t k = std::min(static_cast<std::size_t>(position), intervals() - 1);
    return record[k] + (position - static_cast<double>(k)) * (record[k + 1] - record[k]);
  }

  // of_stiffness K + of_mass M
  SparseMatrix combined(double of_stiffness, double of_mass) const {
    SparseMatrix result = stiffness.scaled(of_stiffness);
    for (std::size_t row = 0; row < size(); ++row) {
      int place = result.starts[row];
      for (int k = mass.starts[row]; k < mass.starts[row + 1]; ++k) {
        while (result.indices[place] != mass.indices[k]) ++place;
        result.values[place] += of_mass * mass.values[k];
      }
    }
    return result;
  }
};

}  // namespace bench
