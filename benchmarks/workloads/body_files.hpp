#pragma once

#include <filesystem>

namespace bench {

// Writes belt.csv and planets.csv for `obrechkoff orbit`, in solar masses, astronomical units and days.
void write_bodies(const std::filesystem::path& folder, bool tiny);

}  // namespace bench
