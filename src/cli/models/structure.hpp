#pragma once

#include <vector>

#include "cli/models/load.hpp"
#include "cli/models/sparse_rows.hpp"
#include "cli/options.hpp"

namespace obrechkoff::cli {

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

// Both throw InputError for files that do not fit together.
Structure read_structure(const VibrateOptions& options);
Excitation read_excitation(const VibrateOptions& options, const Structure& structure);

}  // namespace obrechkoff::cli
