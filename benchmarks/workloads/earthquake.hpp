// Structures under the first 5 s of El Centro. Each function gives nothing if its files are absent.
#pragma once

#include "workloads/workloads.hpp"

namespace bench {

// The ore car bcsstk11 with its lumped mass.
std::optional<Workload> earthquake(const Inputs& inputs);

std::optional<Workload> solid(const Inputs& inputs);
std::optional<Workload> solid_without_reference(const Inputs& inputs);

}  // namespace bench
