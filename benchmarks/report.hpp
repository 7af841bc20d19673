// The tables and plots of the sweeps.
#pragma once

#include <filesystem>
#include <ostream>

#include "sweep.hpp"

namespace bench {

void print_workload(std::ostream& out, const WorkloadResult& result);

void print_runs(std::ostream& out, const std::string& title, const std::vector<SolverResult>& solvers);

// The peer's time over ours, for each target whose solvers were run.
void print_targets(std::ostream& out, const std::vector<WorkloadResult>& results);

// Writes every point to points.csv, and has gnuplot draw work-precision.png.
void draw_plots(const std::filesystem::path& folder, const std::vector<WorkloadResult>& results);

}  // namespace bench
