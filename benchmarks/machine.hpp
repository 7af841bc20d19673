// What the benchmark asks of the operating system.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace bench {

std::string describe_processor();

// The system chooses the BLAS when the program starts. These know only OpenBLAS.
std::string describe_blas();
void keep_blas_on_one_thread();

// The most resident memory since the last reset, in megabytes. Only Linux tells.
void reset_peak_memory();
std::optional<double> peak_megabytes();

// Runs a program and returns its standard output. Throws if it fails.
std::string output_of(const std::vector<std::string>& command);

}  // namespace bench
