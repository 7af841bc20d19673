// Studies of how our time and memory change with threads, ranks and size.
#pragma once

#include <functional>
#include <ostream>
#include <string>
#include <vector>

#include "workloads/workloads.hpp"

namespace bench {

// `run` throws if runs that should agree do not.
struct Study {
  std::string name;
  std::function<void(std::ostream&, const Inputs&)> run;
};

std::vector<Study> all_studies();

}  // namespace bench
