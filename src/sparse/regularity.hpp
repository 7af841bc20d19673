// Whether a mass matrix is regular, which spares the factorisations that balance unknowns without mass.
#pragma once

#include <cmath>

#include "sparse/product.hpp"

namespace obrechkoff::detail {

// Component j of a vector that has a share in every mode, and is the same on any number of ranks.
inline double rough(int j) { return 1.5 + std::sin(1e3 * j * j); }

// False also where it cannot be shown at little cost. Collective.
bool is_surely_regular(Product& matrix, const Ranks& ranks, int threads);

}  // namespace obrechkoff::detail
