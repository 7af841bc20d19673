#pragma once

#include <filesystem>

#include "workloads/structure.hpp"

namespace bench {

// Writes stiffness.mtx, mass.mtx and direction.mtx in Matrix Market's format, for `obrechkoff vibrate`.
void write_matrices(const Structure& structure, const std::filesystem::path& folder);

}  // namespace bench
