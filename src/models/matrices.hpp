// From the matrices as they were given to those of one structure.
#pragma once

#include <array>
#include <optional>

#include "models/modes.hpp"

namespace obrechkoff::models {

/// At most one of these is given.
struct Damping {
  std::optional<formats::Matrix> matrix;
  std::array<double, 2> rayleigh{};  ///< C = a0 M + a1 K
  std::optional<double> ratio;       ///< of critical damping, in the two lowest modes
};

/// All have the same unknowns.
struct Matrices {
  formats::Matrix stiffness;
  formats::Matrix mass;
  formats::Matrix damping;
  std::optional<RayleighFit> fit;  ///< if the damping comes from a ratio
};

/// Throws InputError for matrices that describe no structure.
Matrices assemble(formats::Matrix stiffness, formats::Matrix mass, Damping damping,
                  const formats::Warn& warn);

}  // namespace obrechkoff::models
