// A damped structure through the C API.
#pragma once

#include <span>

#include "solver.hpp"

namespace bench {

// `at_sample` is given the displacements at the end of each interval of the record.
Calls integrate_structure(const Workload& workload, Setting setting, int threads,
                          const std::function<void(std::span<const double>)>& at_sample);

// Each order at a fixed step, and error control unless the structure is large.
std::vector<Variant> structure_variants(const Workload& workload);

}  // namespace bench
