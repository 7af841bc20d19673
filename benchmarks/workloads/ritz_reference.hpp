#pragma once

#include "workloads/workloads.hpp"

namespace bench {

// The displacements at every sample of a large structure that starts at rest, with no time steps: it is
// projected on a Krylov space of its load, whose modes are solved exactly. M must be definite. Errors become
// relative to the peak.
Workload with_ritz_reference(Workload workload);

}  // namespace bench
