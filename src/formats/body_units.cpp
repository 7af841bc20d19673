// Brings files of bodies to one system of units, and finds G in it.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "formats/body_formats.hpp"

namespace obrechkoff::formats::detail {
namespace {

constexpr std::string_view advice = "give --units, such as au-day or km-s, to convert them";

constexpr double asteroid_in_kg = 1e15;  // No mass is this large where G is 1.

/// People round G, and some take the Gaussian year.
bool is_near(double g, double exact) { return std::abs(g - exact) <= 0.01 * exact; }

bool has_masses(const BodyFile& file) {
  return std::any_of(file.rows.begin(), file.rows.end(),
                     [](const BodyFile::Row& row) { return row.body.mass > 0; });
}

/// What turns a number in the `stated` unit into one in the `wanted` unit. Unless both are known, it stays.
double factor(std::optional<double> stated, std::optional<double> wanted) {
  return stated && wanted && !same_unit(*stated, *wanted) ? *stated / *wanted : 1;
}

/// The unit that all files state, if any does.
std::optional<double> agreed(const std::vector<BodyFile>& files, std::optional<double> BodyFile::*unit,
                             std::string_view what) {
  const BodyFile* first = nullptr;
  for (const BodyFile& file : files) {
    if (!(file.*unit) || (unit == &BodyFile::mass && file.mass_is_gm)) continue;
    if (first == nullptr) first = &file;
    if (factor(file.*unit, first->*unit) == 1) continue;
    file.source.fail(file.header_line,
                     fmt::format("the unit of {} is not that of {}; {}", what, first->source.name(), advice));
  }
  return first != nullptr ? first->*unit : std::nullopt;
}

/// Parsecs go with km/s, for one, if G was chosen for them.
bool suits(double g, const BodySet& set) {
  const UnitSystem usual = UnitSystem::with_usual_mass(set.length.value_or(1), set.time.value_or(1));
  return is_near(
      g, UnitSystem{usual.length, set.mass.value_or(usual.mass), usual.time}.gravitational_constant());
}

/// A set with the units on which the files agree, and with the given G, or 1.
BodySet stated_units(const std::vector<BodyFile>& files, std::optional<double> g) {
  BodySet set{{},
              g.value_or(1),
              agreed(files, &BodyFile::length, "length"),
              {},
              agreed(files, &BodyFile::mass, "mass")};
  const std::optional<double> speed = agreed(files, &BodyFile::speed, "velocity");
  if (!set.length || !speed) return set;
  set.time = *set.length / *speed;
  const BodyFile& first = files.front();
  if (!unit_name(*set.time, Quantity::time) && !(g && suits(*g, set)))
    first.source.fail(first.header_line,
                      fmt::format("the units of position and velocity disagree; {}", advice));
  return set;
}

/// Warns of the first one that is not.
bool are_units_known(const std::vector<BodyFile>& files) {
  const auto unknown =
      std::find_if(files.begin(), files.end(), [](auto& file) { return !file.unknown_unit.empty(); });
  if (unknown == files.end()) return true;
  unknown->source.warn(unknown->header_line,
                       fmt::format("the unit in {} is not known, so the numbers are taken as they stand",
                                   excerpt(unknown->unknown_unit)));
  return false;
}

bool lacks_unit_of_mass(const BodyFile& file) { return !file.mass_is_gm && !file.mass && has_masses(file); }

void warn_if_physical(const BodyFile& file, const BodySet& set) {
  const bool huge = std::any_of(file.rows.begin(), file.rows.end(),
                                [](auto& row) { return row.body.mass > asteroid_in_kg; });
  if (file.mass_is_gm || !has_masses(file) || !(set.length || set.mass || huge)) return;
  file.source.warn(file.header_line,
                   "the table seems to have physical units, but G is 1; give --units or --G");
}

/// G is the given one, or that of the stated units if they suffice, or 1.
BodySet own_units(const std::vector<BodyFile>& files, std::optional<double> g) {
  BodySet set = stated_units(files, g);
  const bool known = are_units_known(files);
  if (g) {
    if (set.time && set.mass && !suits(*g, set))
      files[0].source.warn(
          files[0].header_line,
          fmt::format("G = {} is not that of the stated units; leave out --G to use theirs", *g));
  } else if (known && set.length && set.time &&
             std::none_of(files.begin(), files.end(), lacks_unit_of_mass)) {
    set.mass = set.mass.value_or(UnitSystem::with_usual_mass(*set.length, *set.time).mass);
    set.gravitational_constant = UnitSystem{*set.length, *set.mass, *set.time}.gravitational_constant();
  } else {
    for (const BodyFile& file : files) warn_if_physical(file, set);
  }
  return set;
}

/// A column that states no unit is in that of the system, which is doubtful beside columns that are not.
void check_conversion(const BodyFile& file, const UnitSystem& units) {
  if (!file.unknown_unit.empty())
    file.source.fail(file.header_line, fmt::format("the unit in {} is not known, so it cannot be converted",
                                                   excerpt(file.unknown_unit)));
  if (factor(file.length, units.length) == 1 && factor(file.speed, units.size_of(Quantity::speed)) == 1)
    return;
  if (!file.length || (!file.speed && file.has_velocities))
    file.source.fail(file.header_line,
                     "the positions and the velocities must both state their units to be converted");
  if (!file.mass && has_masses(file))
    file.source.warn(file.header_line, "the masses state no unit, so they are taken in that of --units");
}

void convert(BodyFile& file, const BodySet& set) {
  std::optional<double> speed_unit, gm_unit;
  if (set.length && set.time) {
    const UnitSystem units{*set.length, 1, *set.time};
    speed_unit = units.size_of(Quantity::speed);
    gm_unit = units.size_of(Quantity::gm);
  }
  if (file.mass_is_gm && file.mass && set.length && !set.time)
    file.source.fail(file.header_line,
                     fmt::format("GM has a unit, but the velocities have none; {}", advice));
  if (file.radius && !set.length)
    file.source.warn(file.header_line,
                     "the radii state a unit but the positions do not, so both are taken to share it");
  const double length = factor(file.length, set.length), speed = factor(file.speed, speed_unit);
  const double mass =
      file.mass_is_gm ? factor(file.mass, gm_unit) / set.gravitational_constant : factor(file.mass, set.mass);
  const double radius = file.radius ? factor(file.radius, set.length) : length;
  for (BodyFile::Row& row : file.rows) {
    row.body.mass *= mass;
    row.body.radius *= radius;
    for (double& x : row.body.position) x *= length;
    for (double& v : row.body.velocity) v *= speed;
    if (row.orbit) row.orbit->pericentre *= length;
  }
}

}  // namespace

BodySet settle_units(std::vector<BodyFile>& files, std::optional<UnitSystem> units, std::optional<double> g) {
  BodySet set =
      units
          ? BodySet{{}, g.value_or(units->gravitational_constant()), units->length, units->time, units->mass}
          : own_units(files, g);
  for (BodyFile& file : files) {
    if (units) check_conversion(file, *units);
    convert(file, set);
  }
  return set;
}

}  // namespace obrechkoff::formats::detail
