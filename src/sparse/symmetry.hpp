// Whether a matrix is symmetric, without forming its transpose.
#pragma once

#include "sparse/matrix.hpp"
#include "sparse/ranks.hpp"

namespace obrechkoff::detail {

// Up to the rounding errors of an assembly. Collective.
bool is_symmetric(const SparseMatrix& matrix, const Ranks& ranks);

}  // namespace obrechkoff::detail
