// Groups of columns that share no row, so that one call of f gives the differences of a whole group.
#pragma once

#include <vector>

#include "sparse/matrix.hpp"

namespace obrechkoff::detail {

std::vector<std::vector<int>> colour_columns(const SparseMatrix& matrix);

}  // namespace obrechkoff::detail
