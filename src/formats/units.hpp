// Units as people write them. A unit is known by its size in SI, and an angle's in radians.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace obrechkoff::formats {

enum class Quantity { length, mass, time, angle, speed, gm };

/// Reads "km/s", "km s-1", "AU_per_day" or "10^24 kg", if it is a unit of that quantity.
std::optional<double> unit_size(std::string_view text, Quantity quantity);

/// The short name of a unit of length, mass or time, if it has one.
std::optional<std::string> unit_name(double size, Quantity quantity);

/// Whether two sizes differ only by rounding.
bool same_unit(double a, double b);

struct UnitSystem {
  double length = 1;
  double mass = 1;
  double time = 1;

  /// With kg for m and km, g for cm, and the Sun's mass for longer units.
  static UnitSystem with_usual_mass(double length, double time);

  double size_of(Quantity quantity) const;
  double gravitational_constant() const;
};

/// Reads "si", "cgs", or a length, a time and perhaps a mass, as in "au-day" or "km,s,kg".
std::optional<UnitSystem> parse_unit_system(std::string_view text);

}  // namespace obrechkoff::formats
