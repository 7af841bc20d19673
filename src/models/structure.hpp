#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "models/load.hpp"
#include "models/sparse_rows.hpp"

namespace obrechkoff::models {

/// M u'' + C u' + K u
struct Structure {
  SparseRows mass;
  SparseRows damping;
  SparseRows stiffness;

  std::size_t order() const { return mass.order(); }
};

/// What sets a structure moving.
struct Excitation {
  std::vector<Load> loads;
  std::vector<double> displacement;
  std::vector<double> velocity;
};

using Warn = std::function<void(const std::string&)>;

/// Throws InputError unless `matrix` is square, and of the size of `stiffness`.
void require_square(const formats::Matrix& matrix, const formats::Matrix& stiffness);

/// a0 M + a1 K
formats::Matrix rayleigh_damping(const formats::Matrix& mass, const formats::Matrix& stiffness,
                                 std::array<double, 2> a);

/// From matrices of one size. Throws InputError for those that describe no structure.
Structure make_structure(const formats::Matrix& stiffness, const formats::Matrix& mass,
                         const formats::Matrix& damping, const Warn& warn);

/// The inertial force -scale M direction, under the ground acceleration of `record`.
Load ground_motion(const Structure& structure, const std::vector<double>& direction, double scale,
                   formats::Record record);

}  // namespace obrechkoff::models
