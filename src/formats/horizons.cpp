// A vector table of JPL's Horizons system, with or without labels or commas. Its first epoch is the start.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "formats/body_formats.hpp"
#include "formats/numbers.hpp"

namespace obrechkoff::formats::detail {
namespace {

constexpr double km = 1e3;

/// GM in km^3/s^2 by the number of the Sun, a planet or its barycentre, whose table may lack it. From NAIF's
/// gm_de440.tpc.
std::optional<double> known_gm(int number) {
  constexpr std::array<std::pair<int, double>, 20> table{
      {{10, 132712440041.27942},  {1, 22031.8685514},
       {2, 324858.592},           {3, 403503.23562548019},
       {4, 42828.375815756102},   {5, 126712764.1},
       {6, 37940584.8418},        {7, 5794556.4},
       {8, 6836527.1005803989},   {9, 975.5},
       {199, 22031.8685514},      {299, 324858.592},
       {399, 398600.43550702266}, {301, 4902.8001184575496},
       {499, 42828.37362069909},  {599, 126686531.9003704},
       {699, 37931206.15901047},  {799, 5793951.256527211},
       {899, 6835099.968446816},  {999, 869.9633756209835}}};
  const auto* found =
      std::find_if(table.begin(), table.end(), [number](auto& row) { return row.first == number; });
  return found != table.end() ? std::optional(found->second) : std::nullopt;
}

/// "Jupiter (599)" is Jupiter, with that number. "1 Ceres (A801 AA)" has none.
std::pair<std::string, int> name_and_number(const std::string& title) {
  const std::size_t open = title.rfind(" (");
  const double number = open == npos ? -1 : parse_number(column_unit(title.substr(open))).value_or(-1);
  const bool is_major = number >= 0 && number < 1000;
  return {title.substr(0, open), is_major ? static_cast<int>(number) : -1};
}

/// With one space for each run of blanks, and without the padding of a spreadsheet.
std::string tidy(std::string_view text) {
  std::string result;
  for (const std::string_view word : split_words(text.substr(0, text.find_last_not_of(", ") + 1), false))
    result.append(result.empty() ? "" : " ").append(printable(word));
  return result;
}

class HorizonsReader {
 public:
  HorizonsReader(const Text& text, std::span<const Line> header, std::span<const Line> rows)
      : text_(text), header_(header), rows_(rows) {}

  BodyFile read() const {
    require_geometric_states();
    BodyFile file{text_};
    read_units(file);
    const auto [name, number] = name_and_number(required("Target body name"));
    const std::optional<double> stated = property({"gm"}, Quantity::gm);
    const std::optional<double> gm = stated ? stated : known_gm(number);
    BodyFile::Row row{{name, gm.value_or(0)}, rows_.front().number};
    row.body.radius = property({"mean radius", "rad", "radius"}, Quantity::length).value_or(0);
    Ephemeris& ephemeris = file.ephemeris.emplace();
    ephemeris.has_mass = gm.has_value();
    read_first_state(row.body, ephemeris);
    read_frame(ephemeris);
    file.rows.push_back(row);
    return file;
  }

 private:
  /// The text after "key :", without its {remark}.
  std::string value_of(std::string_view key) const {
    for (const Line& line : header_) {
      const std::size_t colon = line.text.find(':');
      if (colon == npos || lower_case(tidy(line.text.substr(0, colon))) != lower_case(key)) continue;
      const std::string_view value = line.text.substr(colon + 1);
      return tidy(value.substr(0, value.find('{')));
    }
    return {};
  }

  std::string required(std::string_view key) const {
    std::string value = value_of(key);
    if (value.empty())
      text_.fail(0, fmt::format("this Horizons table has no line '{}'; keep its header", key));
    return value;
  }

  void require_geometric_states() const {
    const std::string type = lower_case(value_of("Output type"));
    const std::string format = lower_case(value_of("Output format"));
    const double table = parse_number(leading_number(format)).value_or(2);
    if (!contains(type, "cartesian") || (table != 2 && table != 3) || contains(format, "uncertaint"))
      text_.fail(0,
                 "this Horizons file is not a table of state vectors; ask for a vector table of type 2 or 3");
    if (!contains(type, "geometric"))
      text_.fail(0, "these Horizons states are corrected for light time; ask for geometric ones");
  }

  void read_units(BodyFile& file) const {
    const std::string units = required("Output units");
    file.length = unit_size(units.substr(0, units.find('-')), Quantity::length);
    file.speed = unit_size(units, Quantity::speed);
    if (!file.length || !file.speed)
      text_.fail(0, fmt::format("the output units {} are not known", excerpt(units)));
    file.mass_is_gm = true;
    file.mass = km * km * km;
    file.radius = km;
  }

  /// A number among the physical data, in km and s: "GM= 62.6", "GM, km^3/s^2 = 4902.8" or "GM (10^11
  /// km^3/s^2) = 1.3".
  std::optional<double> property(std::initializer_list<std::string_view> keys, Quantity quantity) const {
    const double usual = UnitSystem{km, 1, 1}.size_of(quantity);
    for (const std::string_view key : keys) {
      for (const Line& line : header_) {
        const std::string lower = fmt::format(" {}", lower_case(tidy(line.text)));
        const std::string word = fmt::format(" {}", key);
        for (std::size_t at = lower.find(word); at != npos; at = lower.find(word, at + 1)) {
          std::string_view rest = std::string_view(lower).substr(at + word.size());
          const std::size_t equals = rest.find('=');
          if (equals == npos || lower.substr(0, at).ends_with("core")) continue;
          std::string unit(rest.substr(0, equals));
          for (const std::string_view aside : {"(planet)", "(iau)"}) {
            if (const std::size_t start = unit.find(aside); start != npos) unit.erase(start, aside.size());
          }
          unit.erase(0, unit.find_first_not_of(" ,("));
          const std::optional<double> size = unit.empty() ? usual : unit_size(unit, quantity);
          rest = rest.substr(std::min(rest.find_first_not_of("= ~", equals), rest.size()));
          const double value = parse_number(leading_number(rest)).value_or(0) * (size.value_or(0) / usual);
          if (value > 0 && std::isfinite(value))
            return value * power_of_ten_after(rest.substr(leading_number(rest).size()));
        }
      }
    }
    return std::nullopt;
  }

  /// Older tables write 6.963(10^5).
  static double power_of_ten_after(std::string_view rest) {
    if (!rest.starts_with("(10^")) return 1;
    return std::pow(10.0, std::clamp(parse_number(leading_number(rest.substr(4))).value_or(0), -30.0, 30.0));
  }

  /// After the Julian date come a calendar date, and then x, y, z, vx, vy and vz, perhaps with labels.
  void read_first_state(Body& body, Ephemeris& ephemeris) const {
    std::vector<Line> values;
    for (const Line& row : rows_) {
      std::string_view rest = row.text;
      const bool dated = contains(rest, "A.D.") || contains(rest, "B.C.");
      if (values.size() >= 7 || (dated && !values.empty())) break;
      for (std::size_t end = 0; !rest.empty(); rest.remove_prefix(std::min(end + 1, rest.size()))) {
        end = std::min(rest.find_first_of(" \t,;=\""), rest.size());
        if (parse_number(rest.substr(0, end))) values.push_back({rest.substr(0, end), row.number});
      }
    }
    const auto in_full = [](const Line& value) { return value.text.find_first_of("eEdD") != npos; };
    if (values.size() < 7 || in_full(values[0]) ||
        !std::all_of(values.begin() + 1, values.begin() + 7, in_full)) {
      text_.fail(rows_.front().number,
                 "a Julian date and six numbers as Horizons writes them belong here; ask for a "
                 "vector table of type 2 or 3, without delta-T");
    }
    NumberReader numbers(text_);
    ephemeris.epoch = numbers.read(values[0].number, values[0].text, "the Julian date");
    for (std::size_t k = 0; k < 6; ++k)
      (k < 3 ? body.position[k] : body.velocity[k - 3]) =
          numbers.read(values[k + 1].number, values[k + 1].text, "a coordinate");
  }

  void read_frame(Ephemeris& ephemeris) const {
    // CT is the old name of TDB.
    const std::string start = lower_case(value_of("Start time"));
    ephemeris.time_scale = contains(start, " ut") ? "UT" : contains(start, " tt") ? "TT" : "TDB";
    ephemeris.frame = tidy(fmt::format("{} {}{}", value_of("Reference frame"), value_of("Coordinate systm"),
                                       value_of("Coordinate system")));
    ephemeris.centre = required("Center body name");
    const auto [name, number] = name_and_number(ephemeris.centre);
    if (const std::string site = value_of("Center-site name");
        !site.empty() && lower_case(site) != "body center")
      text_.fail(
          0, fmt::format("the origin is the site {}, which turns with its body; ask for the body's centre",
                         excerpt(site)));
    const std::optional<double> gm = number >= 10 ? known_gm(number) : std::nullopt;
    if (gm)
      ephemeris.central_body = {
          name,
          *gm,
          {},
          {},
          std::max(0.0, parse_number(leading_number(value_of("Center radii"))).value_or(0))};
  }

  const Text& text_;
  std::span<const Line> header_;
  std::span<const Line> rows_;
};

bool has_mass_at_origin(const BodyFile& file) {
  return std::any_of(file.rows.begin(), file.rows.end(), [](const BodyFile::Row& row) {
    return !row.orbit && row.body.mass > 0 && row.body.position == Triple{};
  });
}

}  // namespace

std::optional<BodyFile> read_horizons(const Text& text) {
  const std::span<const Line> lines = text.lines();
  const auto find = [&lines](std::string_view mark) {
    return std::find_if(lines.begin(), lines.end(),
                        [mark](const Line& line) { return contains(line.text.substr(0, 12), mark); });
  };
  const auto start = find("$$SOE"), end = find("$$EOE");
  if (start == lines.end()) {
    if (contains(lines.front().text, "\\n$$SOE") || contains(lines.back().text, "\\n$$SOE"))
      text.fail(0, "this is a Horizons reply in JSON; ask for format=text");
    return std::nullopt;
  }
  if (end == lines.end() || end <= start + 1)
    text.fail(lines.back().number, "the Horizons table is empty or truncated: no $$EOE follows its rows");
  const auto second =
      std::find_if(end, lines.end(), [](const Line& line) { return trim(line.text).starts_with("$$SOE"); });
  if (second != lines.end())
    text.fail(second->number, "a second Horizons table starts here; give one file for each body");
  return HorizonsReader(text, {lines.begin(), start}, {start + 1, end}).read();
}

void reconcile_ephemerides(std::vector<BodyFile>& files) {
  const auto is_ephemeris = [](const BodyFile& file) { return file.ephemeris.has_value(); };
  const auto first = std::find_if(files.begin(), files.end(), is_ephemeris);
  if (first == files.end()) return;
  const Ephemeris shared = first->ephemeris.value_or(Ephemeris{});
  const auto epoch_of = [](const Ephemeris& e) { return fmt::format("JD {} {}", e.epoch, e.time_scale); };
  for (const BodyFile& file : files) {
    if (!file.ephemeris) continue;
    const auto require_same = [&](std::string_view what, const std::string& own, const std::string& theirs) {
      if (lower_case(own) == lower_case(theirs)) return;
      file.source.fail(0, fmt::format("the {} is '{}', but that of {} is '{}'; all tables need the same",
                                      what, own, first->source.name(), theirs));
    };
    require_same("epoch", epoch_of(*file.ephemeris), epoch_of(shared));
    require_same("centre", file.ephemeris->centre, shared.centre);
    require_same("frame", file.ephemeris->frame, shared.frame);
    if (!file.ephemeris->has_mass)
      file.source.warn(
          0, fmt::format("there is no GM, so {} is a test particle", excerpt(file.rows[0].body.name)));
  }
  if (std::any_of(files.begin(), files.end(), has_mass_at_origin)) return;
  if (shared.central_body && std::all_of(files.begin(), files.end(), is_ephemeris)) {
    first->source.warn(0, fmt::format("no file holds the centre, so {} is added at the origin",
                                      excerpt(shared.central_body->name)));
    BodyFile centre = *first;
    centre.rows = {{*shared.central_body}};
    files.push_back(std::move(centre));
  } else if (!contains(lower_case(shared.centre), "barycenter")) {
    first->source.warn(0,
                       fmt::format("the centre is {}, but no mass is at the origin", excerpt(shared.centre)));
  }
}

}  // namespace obrechkoff::formats::detail
