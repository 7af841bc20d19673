#pragma once

#include <ostream>

#include "workloads/workloads.hpp"

namespace bench {

// The energy error of the outer solar system after 1e8 days, and the time that it takes.
void energy_growth(std::ostream& out, const Inputs& inputs);

}  // namespace bench
