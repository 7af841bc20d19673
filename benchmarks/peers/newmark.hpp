#pragma once

#include <vector>

#include "workloads/workloads.hpp"

namespace bench {

// Newmark's average-acceleration method on a workload's structure, with `steps` in each interval of its
// record and the state in long double. Returns the displacements at the end of every interval.
std::vector<long double> extended_newmark(const Workload& workload, long steps);

}  // namespace bench
