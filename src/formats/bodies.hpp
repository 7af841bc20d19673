#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <vector>

#include "formats/text.hpp"

namespace obrechkoff::formats {

struct Body {
  std::string name;
  double mass = 0;
  std::array<double, 3> position{};
  std::array<double, 3> velocity{};

  bool operator==(const Body&) const = default;
};

/// Reads a table with the columns name, mass, x, y, z, vx, vy, vz in any order. Never returns it empty.
std::vector<Body> read_bodies(const Text& text);

}  // namespace obrechkoff::formats
