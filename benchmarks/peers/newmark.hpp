#pragma once

#include <vector>

#include "workloads/workloads.hpp"

namespace bench {

// Newmark's average-acceleration method on a workload's structure, with `steps` in each interval of its
// record. Returns the displacements at the end of every interval. Real is double or long double.
template <class Real>
std::vector<Real> newmark(const Workload& workload, long steps);

}  // namespace bench
