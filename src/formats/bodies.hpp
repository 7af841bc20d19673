#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "formats/elements.hpp"
#include "formats/text.hpp"
#include "formats/units.hpp"

namespace obrechkoff::formats {

struct Body {
  std::string name;
  double mass = 0;
  Triple position{};
  Triple velocity{};
  double radius = 0;

  bool operator==(const Body&) const = default;
};

/// What a JPL Horizons table says of its numbers.
struct Ephemeris {
  double epoch = 0;
  std::string time_scale;
  std::string centre;
  std::string frame;
  std::optional<Body> central_body;  ///< unless the centre is a barycentre, or its mass is not known
  bool has_mass = false;
};

/// The bodies of one file, in its own units.
struct BodyFile {
  struct Row {
    Body body;
    std::size_t line = 0;
    std::optional<Conic> orbit{};  ///< in place of the position and velocity
  };

  Source source;
  std::vector<Row> rows{};
  std::size_t header_line = 0;
  bool mass_is_gm = false;
  bool has_velocities = true;
  /// The sizes of the units that the file states.
  std::optional<double> length{}, speed{}, mass{}, radius{};
  std::string unknown_unit{};  ///< the title of the first column that has one
  std::optional<Ephemeris> ephemeris{};
};

/// Reads a table of states or of orbital elements, or a JPL Horizons vector table. It has at least one row.
BodyFile read_body_file(const Text& text);

/// Bodies in one frame and one system of units.
struct BodySet {
  std::vector<Body> bodies;
  double gravitational_constant = 1;
  /// The sizes of the units, as far as they are known.
  std::optional<double> length{}, time{}, mass{};
  std::size_t centre = 0;                      ///< the heaviest body that was not placed by elements
  std::vector<std::optional<Conic>> orbits{};  ///< for each body, the elements that placed it
};

/// Converts to `units` if they are given. Else the files must agree with each other, and G is the given one,
/// or that of the units that they state, or 1.
BodySet join_bodies(std::vector<BodyFile> files, std::optional<UnitSystem> units = {},
                    std::optional<double> gravitational_constant = {});

/// Reads the files and joins them.
BodySet load_bodies(const std::vector<std::string>& paths, const ReadOptions& options,
                    std::optional<UnitSystem> units, std::optional<double> gravitational_constant);

}  // namespace obrechkoff::formats
