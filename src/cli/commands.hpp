#pragma once

#include "cli/options.hpp"

namespace obrechkoff::cli {

// Each throws one of the exceptions of errors.hpp unless it succeeds.
void run_orbit(const OrbitOptions& options);
void run_vibrate(const VibrateOptions& options);

}  // namespace obrechkoff::cli
