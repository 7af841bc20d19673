#include "formats/units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "formats/fields.hpp"
#include "formats/numbers.hpp"

namespace obrechkoff::formats {
namespace {

constexpr double newton_g = 6.6743e-11;  // CODATA 2018
constexpr double au = 149'597'870'700;   // IAU 2012
constexpr double parsec = au * 648'000 / std::numbers::pi;
constexpr double year = 365.25 * 86'400;  // Julian
// By way of DE440's GM, which is known far better than G.
constexpr double sun = 1.3271244004127942e20 / newton_g;
constexpr double earth = 3.9860043550702266e14 / newton_g;
constexpr double jupiter = 1.266865319003704e17 / newton_g;

struct NamedUnit {
  Quantity quantity;
  double size;
  std::string_view name;
  std::string_view spellings;  ///< letters alone, in lower case, between blanks
};

constexpr std::array<NamedUnit, 23> named_units{{
    {Quantity::length, 0.01, "cm", " cm "},
    {Quantity::length, 1, "m", " m meter meters metre metres "},
    {Quantity::length, 1e3, "km", " km kilometer kilometers kilometre kilometres "},
    {Quantity::length, au, "au", " au astronomicalunit astronomicalunits "},
    {Quantity::length, parsec, "pc", " pc parsec parsecs "},
    {Quantity::length, 1e3 * parsec, "kpc", " kpc "},
    {Quantity::mass, 1e-3, "g", " g gram grams "},
    {Quantity::mass, 1, "kg", " kg kilogram kilograms "},
    {Quantity::mass, sun, "Msun", " msun msol msolar solar solarmass solarmasses sun suns m\u2609 m\u2299 "},
    {Quantity::mass, earth, "Mearth", " mearth earthmass earthmasses earth earths m\u2295 "},
    {Quantity::mass, jupiter, "Mjup", " mjup mjupiter jupitermass jupitermasses "},
    {Quantity::time, 1e-6, "us", " us usec \u00b5s \u03bcs microsecond microseconds "},
    {Quantity::time, 1e-3, "ms", " ms msec millisecond milliseconds "},
    {Quantity::time, 1, "s", " s sec secs second seconds "},
    {Quantity::time, 60, "min", " min minute minutes "},
    {Quantity::time, 3600, "h", " h hr hour hours "},
    {Quantity::time, 86'400, "day", " d day days "},
    {Quantity::time, year, "yr", " y yr yrs year years "},
    {Quantity::time, 1e3 * year, "kyr", " kyr "},
    {Quantity::time, 1e6 * year, "Myr", " myr "},
    {Quantity::time, 1e9 * year, "Gyr", " gyr "},
    {Quantity::angle, std::numbers::pi / 180, "deg", " deg degree degrees \u00b0 "},
    {Quantity::angle, 1, "rad", " rad radian radians "},
}};

std::optional<double> look_up(std::string_view letters, Quantity quantity) {
  const std::string word = fmt::format(" {} ", letters);
  for (const NamedUnit& unit : named_units) {
    if (unit.quantity == quantity && contains(unit.spellings, word)) return unit.size;
  }
  return std::nullopt;
}

/// Takes "10^24", "x10^24" or "1e24" from the front.
double take_multiple(std::string_view& text) {
  if (text.starts_with("x1")) text.remove_prefix(1);
  const bool power = text.starts_with("10^");
  if (power) text.remove_prefix(3);
  const std::string_view number = leading_number(text);
  text.remove_prefix(number.size());
  const double value = parse_number(number).value_or(power ? NAN : 1);
  return power ? std::pow(10.0, value) : value;
}

/// The quantity settles the powers, so only the names matter.
std::string letters_of(std::string_view text) {
  std::string letters(text);
  for (const std::string_view noise : {"per", "\u207b", "\u00b9", "\u00b2", "\u00b3", "\u00b7", "\u2212"}) {
    for (std::size_t at = 0; (at = letters.find(noise)) != npos;) letters.erase(at, noise.size());
  }
  std::erase_if(letters, [](unsigned char c) { return c < 0x80 && (c < 'a' || c > 'z'); });
  return letters;
}

}  // namespace

std::optional<double> unit_size(std::string_view text, Quantity quantity) {
  constexpr std::size_t longest = 60;
  if (text.size() > longest) return std::nullopt;
  const std::string lower = lower_case(trim(text));
  std::string_view rest = lower;
  const double multiple = take_multiple(rest);
  const std::string letters = letters_of(rest);
  std::optional<double> size = look_up(letters, quantity);
  for (std::size_t cut = 1;
       cut < letters.size() && !size && (quantity == Quantity::speed || quantity == Quantity::gm); ++cut) {
    const auto way = look_up(letters.substr(0, cut), Quantity::length),
               span = look_up(letters.substr(cut), Quantity::time);
    if (way && span) size = UnitSystem{*way, 1, *span}.size_of(quantity);
  }
  // A number elsewhere, as in "km x 1000", would change the unit.
  if (!size || contains(rest, "0") || !(multiple > 0) || !std::isnormal(multiple * *size))
    return std::nullopt;
  return multiple * *size;
}

bool same_unit(double a, double b) { return std::abs(a - b) <= 1e-14 * a; }

std::optional<std::string> unit_name(double size, Quantity quantity) {
  for (const NamedUnit& unit : named_units) {
    if (unit.quantity == quantity && same_unit(unit.size, size)) return std::string(unit.name);
  }
  return std::nullopt;
}

UnitSystem UnitSystem::with_usual_mass(double length, double time) {
  return {length, length >= au ? sun : length >= 1 ? 1 : 1e-3, time};
}

double UnitSystem::size_of(Quantity quantity) const {
  const std::array sizes{length, mass, time, 1.0, length / time, length * length * length / (time * time)};
  return sizes[static_cast<std::size_t>(quantity)];
}

double UnitSystem::gravitational_constant() const { return newton_g * mass / size_of(Quantity::gm); }

std::optional<UnitSystem> parse_unit_system(std::string_view text) {
  std::string list = lower_case(text);
  if (list == "si" || list == "mks") return UnitSystem{};
  if (list == "cgs") list = "cm s";
  std::replace_if(
      list.begin(), list.end(), [](char c) { return c == '-' || c == '/' || c == '_'; }, ' ');
  const Fields words = split_words(list, true);
  const auto find = [&words](Quantity quantity) {
    std::optional<double> size;
    for (auto word = words.begin(); word != words.end() && !size; ++word) size = look_up(*word, quantity);
    return size;
  };
  const auto way = find(Quantity::length), span = find(Quantity::time), weight = find(Quantity::mass);
  if (!way || !span || words.size() != (weight ? 3U : 2U)) return std::nullopt;
  return weight ? UnitSystem{*way, *weight, *span} : UnitSystem::with_usual_mass(*way, *span);
}

}  // namespace obrechkoff::formats
