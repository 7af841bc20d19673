// heyoka and REBOUND's IAS15: optional peers, which run in Python.
#pragma once

#include "solver.hpp"

namespace bench {

enum class PythonPeer { heyoka, ias15 };

bool is_installed(const Inputs& inputs, PythonPeer peer);

// For the report's heading: each peer's version, or why it is skipped and how to get it.
std::vector<std::string> describe_python_peers(const Inputs& inputs);

struct HeyokaSetting {
  double tolerance = 0;
  bool high_accuracy = false;
  bool fast_math = false;
};

// One run, with no limit on the steps. The outcome has its `seconds`, without heyoka's compilation, and its
// calls are steps. These throw if the peer is absent or gives up.
Outcome run_heyoka(const Inputs& inputs, const Workload& workload, HeyokaSetting setting);
Outcome run_ias15(const Inputs& inputs, const Workload& workload, double epsilon);

}  // namespace bench
