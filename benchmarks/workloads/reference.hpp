// True solutions of the workloads that have no closed form. They take seconds, so they are saved in `folder`.
#pragma once

#include "workloads/workloads.hpp"

namespace bench {

// The end positions, by Bulirsch-Stoer extrapolation in long double.
Workload with_extended_precision_reference(const std::filesystem::path& folder, Workload workload);

// The same for the belt's planets and judged particles. No particle pulls, so the others can be left out.
Workload with_subset_reference(const std::filesystem::path& folder, Workload belt);

// A structure's displacements at every sample, by Romberg extrapolation of Newmark runs in long double.
// Errors become relative to the peak.
Workload with_extrapolated_reference(const std::filesystem::path& folder, Workload workload);

}  // namespace bench
