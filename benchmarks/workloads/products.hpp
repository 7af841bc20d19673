// A structure's sparse products, the same for every solver.
#pragma once

#include <array>

#include "workloads/structure.hpp"

namespace bench {

// out = M x, and with `Stiff` also + K y. Nodes are taken whole: one index serves nine entries of K and three
// of M, and three sums run side by side.
template <bool Stiff>
void multiply(const Structure& structure, const double* x, const double* y, double* out) {
  const SparseMatrix &mass = structure.mass, &stiffness = structure.stiffness;
  const std::size_t size = structure.size();
  if (!structure.nodal) {
    const bool lumped = mass.values.size() == size;
    for (std::size_t i = 0; i < size; ++i) {
      out[i] = lumped ? mass.values[i] * x[i] : mass.row_times(i, x);
      if constexpr (Stiff) out[i] += stiffness.row_times(i, y);
    }
    return;
  }
#pragma omp parallel for schedule(static)
  for (std::size_t row = 0; row < size; row += 3) {
    const int first = mass.starts[row], neighbours = mass.starts[row + 1] - first;
    std::array<double, 3> sum{};
    for (int k = 0; k < neighbours; ++k) {
      const int column = mass.indices[first + k];
      for (int axis = 0; axis < 3; ++axis) {
        double term = mass.values[first + k] * x[column + axis];
        if constexpr (Stiff) {
          const double* block = &stiffness.values[stiffness.starts[row + axis] + 3 * k];
          term += block[0] * y[column] + block[1] * y[column + 1] + block[2] * y[column + 2];
        }
        sum[axis] += term;
      }
    }
    for (int axis = 0; axis < 3; ++axis) out[row + axis] = sum[axis];
  }
}

inline void mass_times(const Structure& structure, const double* x, double* out) {
  multiply<false>(structure, x, nullptr, out);
}

// f = -M (a0 u' + r a(t)) - K (u + a1 u'), in one pass over the matrices.
class StructuralForce {
 public:
  explicit StructuralForce(const Structure& structure)
      : structure_(structure), for_mass_(structure.size()), for_stiffness_(structure.size()) {}

  void operator()(double t, const double* u, const double* v, double* f) {
    const double ground = structure_.ground_acceleration(t), a0 = structure_.a0, a1 = structure_.a1;
    for (std::size_t i = 0; i < for_mass_.size(); ++i) {
      for_mass_[i] = -a0 * v[i] - ground * structure_.direction[i];
      for_stiffness_[i] = -u[i] - a1 * v[i];
    }
    multiply<true>(structure_, for_mass_.data(), for_stiffness_.data(), f);
  }

 private:
  const Structure& structure_;
  std::vector<double> for_mass_, for_stiffness_;
};

}  // namespace bench
