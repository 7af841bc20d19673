// The parts of the reader of bodies.
#pragma once

#include <array>
#include <optional>

#include "formats/bodies.hpp"
#include "formats/fields.hpp"

namespace obrechkoff::formats::detail {

/// Returns nothing unless the file comes from Horizons.
std::optional<BodyFile> read_horizons(const Text& text);

/// Refuses tables of different epochs, centres or frames, and adds the central body if no file has it.
void reconcile_ephemerides(std::vector<BodyFile>& files);

/// Converts the bodies, so that their masses are masses, and returns a set that has only its units.
BodySet settle_units(std::vector<BodyFile>& files, std::optional<UnitSystem> units, std::optional<double> g);

namespace body_columns {

// clang-format off
enum Column : std::size_t {
  name, mass, gm, radius, x, y, z, vx, vy, vz,
  axis, pericentre, eccentricity, inclination, node, argument, pericentre_longitude,
  mean_anomaly, true_anomaly, mean_longitude, column_count
};
// clang-format on

/// The line of a table of bodies that names its columns.
struct BodyHeader {
  static std::string_view title_of(Column column);
  static Quantity quantity_of(Column column);

  std::size_t line = 0;
  char separator = ',';
  Fields fields{};
  std::array<std::optional<std::size_t>, column_count> place{};
  std::array<std::string, column_count> unit{};

  bool has(Column column) const { return place[column].has_value(); }
  bool gives_states() const;
  bool gives_elements() const { return (has(axis) || has(pericentre)) && has(eccentricity); }
};

}  // namespace body_columns

using body_columns::BodyHeader;

/// Keeps only the columns that will be used, and warns of the others. `lines` are those of the text.
BodyHeader find_body_header(const Text& text, std::span<const Line> lines);

}  // namespace obrechkoff::formats::detail
