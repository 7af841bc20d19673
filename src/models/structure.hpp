#pragma once

#include <vector>

#include "models/load.hpp"
#include "models/sparse_rows.hpp"

namespace obrechkoff::models {

/// M u'' + C u' + K u
struct Structure {
  SparseRows mass;
  SparseRows damping;
  SparseRows stiffness;
  std::vector<formats::Label> labels;  ///< of the unknowns, if the files have any

  /// From those that `assemble` returns.
  Structure(const formats::Matrix& k, const formats::Matrix& m, const formats::Matrix& c)
      : mass(k.rows, m.entries), damping(k.rows, c.entries), stiffness(k.rows, k.entries), labels(k.labels) {}

  std::size_t order() const { return mass.order(); }
};

/// What sets a structure moving.
struct Excitation {
  std::vector<Load> loads;
  std::vector<double> displacement;
  std::vector<double> velocity;
};

/// 1 in the unknowns that move along `axis`, which is "x", "y" or "z". Empty if the labels show none.
std::vector<double> translation(const std::vector<formats::Label>& labels, std::string_view axis);

/// The inertial force -scale M direction, under the ground acceleration of `record`. Throws InputError if it
/// says that it holds something else.
Load ground_motion(const Structure& structure, const std::vector<double>& direction, double scale,
                   formats::Record record);

}  // namespace obrechkoff::models
