// Finds the header of a table of bodies, and the meaning of its titles as people write them.
#include <fmt/core.h>

#include <algorithm>

#include "formats/body_formats.hpp"
#include "formats/numbers.hpp"

namespace obrechkoff::formats::detail {
namespace {

using namespace body_columns;

struct Spelling {
  std::string_view title;
  Quantity quantity;
  std::string_view keys;  ///< between blanks, the plainest first
};

// In the order of the columns.
constexpr std::array<Spelling, column_count> spellings{{
    {"name", Quantity::angle, " name body bodyname object objectname planet fullname designation label id "},
    {"mass", Quantity::mass, " mass m "},
    {"GM", Quantity::gm, " gm mu "},
    {"radius", Quantity::length, " radius meanradius "},
    {"x", Quantity::length, " x posx xpos positionx xposition rx x0 "},
    {"y", Quantity::length, " y posy ypos positiony yposition ry y0 "},
    {"z", Quantity::length, " z posz zpos positionz zposition rz z0 "},
    {"vx", Quantity::speed, " vx velx xvel velocityx xvelocity xdot dx/dt vx0 "},
    {"vy", Quantity::speed, " vy vely yvel velocityy yvelocity ydot dy/dt vy0 "},
    {"vz", Quantity::speed, " vz velz zvel velocityz zvelocity zdot dz/dt vz0 "},
    {"a", Quantity::length, " a sma semimajoraxis "},
    {"q", Quantity::length, " q qr pericentredistance pericenterdistance periheliondistance "},
    {"e", Quantity::angle, " e ec ecc eccentricity "},
    {"i", Quantity::angle, " i inc incl in inclination "},
    {"Omega", Quantity::angle, " node om raan lan \u03a9 longnode ascendingnode longitudeofascendingnode "},
    {"omega", Quantity::angle,
     " omega w \u03c9 peri argp argperi argumentofperiapsis argumentofpericentre argumentofpericenter "
     "argumentofperihelion "},
    {"varpi", Quantity::angle, " varpi pomega \u03d6 longperi longitudeofperihelion "},
    {"M", Quantity::angle, " meananomaly ma m0 "},
    {"f", Quantity::angle, " trueanomaly f ta nu \u03bd "},
    {"L", Quantity::angle, " meanlongitude l lambda "},
}};

struct Meaning {
  Column column;
  std::size_t rank;  ///< 0 for the plain titles, which win over the others
  std::string unit;
};

std::optional<Meaning> look_up(std::string_view title) {
  if (title == "Omega") return Meaning{node, 0, ""};
  std::string key = column_key(title);
  std::erase_if(key, [](char c) { return c == '.' || c == '-' || c == '"'; });
  if (key.starts_with("initial")) key.erase(0, 7);
  const std::string word = fmt::format(" {} ", key);
  for (std::size_t column = 0; column < column_count; ++column) {
    const std::size_t at = spellings[column].keys.find(word);
    if (at != npos) return Meaning{Column(column), at == 0 || key == "m" || key == "body" ? 0 : at, ""};
  }
  return std::nullopt;
}

/// "X Position (km)", "X_AU", "vx / km/s", "Format: x" or "10 Name"
std::optional<Meaning> meaning_of(std::string_view title) {
  constexpr std::size_t longest = 80;
  if (title.size() > longest || parse_number(title)) return std::nullopt;
  std::string_view bare = bare_title(title);
  bare = trim(bare.substr(bare.rfind(':') + 1));
  if (const std::size_t blank = bare.find(' '); blank != npos && parse_number(bare.substr(0, blank)))
    bare.remove_prefix(blank + 1);
  if (std::optional<Meaning> meaning = look_up(bare)) {
    meaning->unit = column_unit(title);
    return meaning;
  }
  for (std::size_t cut = bare.find_first_of("_ /"); cut != npos; cut = bare.find_first_of("_ /", cut + 1)) {
    std::optional<Meaning> meaning = look_up(trim(bare.substr(0, cut)));
    std::string_view unit = trim(bare.substr(cut + 1));
    if (const std::string start = lower_case(unit.substr(0, 3)); start == "in " || start == "in_")
      unit.remove_prefix(3);
    if (meaning && unit_size(unit, spellings[meaning->column].quantity))
      return Meaning{meaning->column, meaning->rank + 1, std::string(unit)};
  }
  return std::nullopt;
}

struct Candidate {
  BodyHeader header;
  std::size_t known = 0;
  std::vector<Column> repeated{};

  bool complete() const { return header.gives_states() || header.gives_elements(); }
};

Candidate read_titles(const Line& line, char separator) {
  constexpr std::size_t most_columns = 10'000;  // Beyond any catalogue, and quick to look through.
  Candidate found{{line.number, separator, split_titles(line.text, separator)}};
  BodyHeader& header = found.header;
  if (header.fields.size() > most_columns) return {};
  std::vector<std::optional<Meaning>> meanings(header.fields.size());
  std::transform(header.fields.begin(), header.fields.end(), meanings.begin(), meaning_of);
  // Beside an eccentricity, a capital M is the mean anomaly, unless there are coordinates.
  const auto names = [&meanings](Column column) {
    return std::any_of(meanings.begin(), meanings.end(),
                       [column](auto& m) { return m && m->column == column; });
  };
  const bool m_is_anomaly = names(eccentricity) && !names(x) && !names(mean_anomaly);
  std::array<std::size_t, column_count> ranks{};
  for (std::size_t i = 0; i < meanings.size(); ++i) {
    std::optional<Meaning>& meaning = meanings[i];
    if (!meaning) continue;
    const std::string_view title = bare_title(header.fields[i]);
    const bool is_m = title == "M" && !unit_size(meaning->unit, Quantity::mass);
    const Column column = m_is_anomaly && is_m ? mean_anomaly : meaning->column;
    if (header.has(column) && meaning->rank == ranks[column]) found.repeated.push_back(column);
    if (header.has(column) && meaning->rank >= ranks[column]) continue;
    found.known += header.has(column) ? 0 : 1;
    header.place[column] = i;
    header.unit[column] = meaning->unit;
    ranks[column] = meaning->rank;
  }
  return found;
}

/// The first line that gives states, or else the first that gives elements, or else the one that comes
/// closest.
Candidate best_header(std::span<const Line> lines) {
  Candidate best;
  for (const Line& line : lines) {
    if (line.text.find_first_of("xXaAqQ") == npos) continue;
    for (const char separator : {',', ';', '\t', ' '}) {
      Candidate found = read_titles(line, separator);
      if (found.header.gives_states()) return found;
      if (std::pair(found.complete(), found.known) > std::pair(best.complete(), best.known))
        best = std::move(found);
    }
  }
  return best;
}

Candidate choose_header(const Text& text, std::span<const Line> lines) {
  Candidate best = best_header(lines);
  if (best.header.gives_states()) return best;
  // NumPy's savetxt writes the header as a comment.
  Candidate comment = best_header(text.comments());
  if (comment.complete() && (best.known < 3 || (!best.complete() && comment.known > best.known)))
    return comment;
  if (best.complete()) return best;
  if (best.known < 3) best = std::move(comment);
  if (best.known < 3)
    text.fail(0, "no line names the columns; start the table with name,mass,x,y,z,vx,vy,vz");
  const BodyHeader& header = best.header;
  Column missing = header.has(eccentricity) ? axis : eccentricity;
  if (header.has(x) || !(header.has(axis) || header.has(eccentricity))) {
    for (const Column column : {vy, vx, y, x, mass}) {
      if (!header.has(column) && !(column == mass && header.has(gm))) missing = column;
    }
  }
  text.fail(header.line, fmt::format("the header has no column '{}'", spellings[missing].title));
}

void drop_needless_columns(BodyHeader& header) {
  const bool states = header.gives_states();
  for (std::size_t column = states ? axis : x; column < (states ? column_count : axis); ++column)
    header.place[column].reset();
  for (const auto& [kept, needless] : {std::pair{mass, gm},
                                       {pericentre, axis},
                                       {argument, pericentre_longitude},
                                       {mean_anomaly, true_anomaly},
                                       {mean_anomaly, mean_longitude},
                                       {true_anomaly, mean_longitude}}) {
    if (header.has(kept)) header.place[needless].reset();
  }
}

}  // namespace

std::string_view BodyHeader::title_of(Column column) { return spellings[column].title; }
Quantity BodyHeader::quantity_of(Column column) { return spellings[column].quantity; }

bool BodyHeader::gives_states() const {
  return (has(mass) || has(gm)) && has(x) && has(y) && has(vx) && has(vy);
}

BodyHeader find_body_header(const Text& text, std::span<const Line> lines) {
  auto [header, known, repeated] = choose_header(text, lines);
  drop_needless_columns(header);
  for (const Column column : repeated) {
    if (header.has(column))
      text.fail(header.line,
                fmt::format("the header has two columns for '{}'{}", spellings[column].title,
                            column == argument ? "; the node is 'Omega', with one capital" : ""));
  }
  std::string unused;
  for (std::size_t i = 0; i < header.fields.size(); ++i) {
    if (!header.fields[i].empty() &&
        std::find(header.place.begin(), header.place.end(), i) == header.place.end())
      unused += fmt::format(" {}", excerpt(header.fields[i]));
  }
  if (!unused.empty()) text.warn(header.line, "these columns are not used:" + unused);
  if (header.has(z) != header.has(vz))
    text.warn(header.line, fmt::format("there is no column '{}', so it is 0", header.has(z) ? "vz" : "z"));
  return header;
}

}  // namespace obrechkoff::formats::detail
