#pragma once

#include "workloads/workloads.hpp"

namespace bench {

// The ore car bcsstk11 with its lumped mass, under the first 5 s of El Centro.
std::optional<Workload> earthquake(const Inputs& inputs);

}  // namespace bench
