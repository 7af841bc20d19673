#pragma once

#include <filesystem>

namespace paper {

// Writes weights, phase-lag and periodicity into the existing `folder`: each as a gnuplot script that holds
// its data, and as PNG.
void draw_figures(const std::filesystem::path& folder);

}  // namespace paper
