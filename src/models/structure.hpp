#pragma once

#include <array>
#include <vector>

#include "models/load.hpp"
#include "models/sparse_rows.hpp"

namespace obrechkoff::models {

/// M u'' + C u' + K u
struct Structure {
  SparseRows mass;
  SparseRows damping;
  SparseRows stiffness;
  std::vector<formats::Label> labels{};  ///< of the unknowns, if the files have any

  std::size_t order() const { return mass.order(); }
};

/// What sets a structure moving.
struct Excitation {
  std::vector<Load> loads;
  std::vector<double> displacement;
  std::vector<double> velocity;
};

using formats::Warn;

/// Gives the matrices, of which the stiffness comes first, the same unknowns. A file that lists entries alone
/// leaves out those that have none. Throws InputError if they cannot be of one structure.
void align(const std::vector<formats::Matrix*>& matrices, const Warn& warn);

/// a0 M + a1 K
formats::Matrix rayleigh_damping(const formats::Matrix& mass, const formats::Matrix& stiffness,
                                 std::array<double, 2> a);

/// From matrices of one size. Throws InputError for those that describe no structure.
Structure make_structure(const formats::Matrix& stiffness, const formats::Matrix& mass,
                         const formats::Matrix& damping, const Warn& warn);

/// 1 in the unknowns that move along `axis`, which is "x", "y" or "z". Empty if the labels show none.
std::vector<double> translation(const std::vector<formats::Label>& labels, std::string_view axis);

/// The inertial force -scale M direction, under the ground acceleration of `record`. Throws InputError if it
/// says that it holds something else.
Load ground_motion(const Structure& structure, const std::vector<double>& direction, double scale,
                   formats::Record record);

}  // namespace obrechkoff::models
