#pragma once

#include <obrechkoff/options.hpp>

#include "solver.hpp"

namespace bench {

// A run of the C++ API on a workload that has a force.
Outcome run_cpp_api(const Workload& workload, obrechkoff::Method method, int harmonics, Setting setting);

// The same on the program's N-body force; the workload holds three coordinates for each mass.
Outcome run_cpp_api(const std::vector<double>& masses, const Workload& workload, obrechkoff::Method method,
                    Setting setting);

}  // namespace bench
