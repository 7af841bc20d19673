#include "formats/bodies.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <optional>
#include <span>
#include <tuple>
#include <unordered_set>

#include "formats/fields.hpp"
#include "formats/limits.hpp"
#include "formats/numbers.hpp"

namespace obrechkoff::formats {
namespace {

enum Column : std::size_t { name, mass, x, y, z, vx, vy, vz, column_count };
constexpr std::array<std::string_view, column_count> titles{"name", "mass", "x", "y", "z", "vx", "vy", "vz"};
constexpr std::array required{mass, x, y, vx, vy};

std::optional<std::size_t> column_of(std::string_view title) {
  const std::string key = column_key(title);
  if (key == "m") return mass;
  if (key == "body") return name;
  const auto* found = std::find(titles.begin(), titles.end(), key);
  if (found == titles.end()) return std::nullopt;
  return found - titles.begin();
}

struct Header {
  std::size_t line = 0;
  char separator = ',';
  Fields fields;
  std::array<std::optional<std::size_t>, column_count> place;

  std::size_t known() const {
    return std::count_if(place.begin(), place.end(), [](const auto& p) { return p.has_value(); });
  }
  bool complete() const {
    return std::all_of(required.begin(), required.end(), [this](Column c) { return place[c].has_value(); });
  }
};

/// The first line that names every required column, or else the line that comes closest.
Header best_header(std::span<const Line> lines) {
  Header best;
  for (const Line& line : lines) {
    for (const char separator : {',', ';', '\t', ' '}) {
      Header header{line.number, separator, split_row(line.text, separator), {}};
      for (std::size_t i = 0; i < header.fields.size(); ++i) {
        if (const auto column = column_of(header.fields[i])) header.place[*column] = i;
      }
      if (header.complete()) return header;
      if (header.known() > best.known()) best = header;
    }
  }
  return best;
}

Header find_header(const Text& text) {
  Header header = best_header(text.lines());
  if (header.complete()) return header;
  if (header.known() < 3) {
    // NumPy's savetxt writes the header as a comment.
    header = best_header(text.comments());
    if (header.complete()) return header;
    text.fail(0, "no line names the columns; start the table with name,mass,x,y,z,vx,vy,vz");
  }
  const auto* missing =
      std::find_if(required.begin(), required.end(), [&header](Column c) { return !header.place[c]; });
  text.fail(header.line, fmt::format("the header has no column '{}'", titles[*missing]));
}

void check_columns(const Text& text, const Header& header) {
  std::string unused;
  for (std::size_t i = 0; i < header.fields.size(); ++i) {
    const auto column = column_of(header.fields[i]);
    if (column && header.place[*column] != i) {
      text.fail(header.line, fmt::format("the header has two columns for '{}'", titles[*column]));
    }
    if (!column && !header.fields[i].empty()) unused += fmt::format(" {}", excerpt(header.fields[i]));
  }
  if (!unused.empty()) text.warn(header.line, "these columns are not used:" + unused);
  if (header.place[z].has_value() != header.place[vz].has_value()) {
    text.warn(header.line, fmt::format("there is no column '{}', so it is 0", header.place[z] ? "vz" : "z"));
  }
}

std::span<const Line> rows_below(const Text& text, const Header& header) {
  const auto numbers_in = [&header](const Line& row) {
    const Fields fields = split_row(row.text, header.separator);
    return std::count_if(fields.begin(), fields.end(), parse_number);
  };
  std::span<const Line> rows = text.lines();
  for (; !rows.empty() && rows.front().number <= header.line; rows = rows.subspan(1)) {
    if (numbers_in(rows.front()) >= std::ssize(required)) {
      text.warn(rows.front().number, "this row stands above the header, so it is skipped");
    }
  }
  if (rows.size() < 2 || numbers_in(rows.front()) > 0) return rows;
  text.warn(rows.front().number, "this row holds no number, so it is taken as units and skipped");
  return rows.subspan(1);
}

std::string read_name(std::string_view field) {
  std::string result(trim(printable(field)));
  for (std::size_t at = 0; (at = result.find("\"\"", at)) != std::string::npos; ++at) result.erase(at, 1);
  return result;
}

Body read_body(const Text& text, const Header& header, const Line& line, NumberReader& numbers) {
  Fields fields = split_row(line.text, header.separator);
  if (fields.size() > header.fields.size()) {
    text.fail(line.number,
              fmt::format("the row has {} fields, but the header on line {} has {}; put quotes round a field "
                          "that holds the separator",
                          fields.size(), header.line, header.fields.size()));
  }
  if (std::count(line.text.begin(), line.text.end(), '"') % 2 == 1 &&
      std::any_of(fields.begin(), fields.end(), [](std::string_view f) { return f.starts_with('"'); })) {
    text.fail(line.number, "a quote is not closed on this line");
  }
  fields.resize(header.fields.size());
  const auto value = [&](Column column) {
    const auto place = header.place[column];
    return place ? numbers.read(line.number, fields[*place], titles[column]) : 0.0;
  };
  const auto name_place = header.place[name];
  Body body{name_place ? read_name(fields[*name_place]) : "",
            value(mass),
            {value(x), value(y), value(z)},
            {value(vx), value(vy), value(vz)}};
  if (body.mass < 0) text.fail(line.number, fmt::format("the mass is negative ({})", body.mass));
  if (const std::string key = lower_case(body.name); key == "total" || key == "totals" || key == "sum") {
    text.fail(line.number, "this looks like a row of totals; remove it, or give the body another name");
  }
  return body;
}

/// Test particles may share a place with each other, since they do not interact.
void refuse_shared_places(const Text& text, const std::vector<Body>& bodies, std::span<const Line> rows) {
  std::vector<std::size_t> order(bodies.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&bodies](std::size_t a, std::size_t b) {
    return std::tie(bodies[a].position, bodies[a].mass, a) < std::tie(bodies[b].position, bodies[b].mass, b);
  });
  for (std::size_t i = 1; i < order.size(); ++i) {
    const auto [a, b] = std::minmax(order[i - 1], order[i]);
    if (bodies[a].position == bodies[b].position && bodies[order[i]].mass > 0) {
      text.fail(rows[b].number,
                fmt::format("{} is in the same place as {} on line {}", excerpt(bodies[b].name),
                            excerpt(bodies[a].name), rows[a].number));
    }
  }
}

void warn_of_repeated_name(const Text& text, const std::vector<Body>& bodies, std::span<const Line> rows) {
  std::unordered_set<std::string_view> seen;
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    if (seen.insert(bodies[i].name).second) continue;
    text.warn(rows[i].number, fmt::format("the name {} is used more than once", excerpt(bodies[i].name)));
    return;
  }
}

}  // namespace

std::vector<Body> read_bodies(const Text& text) {
  const Header header = find_header(text);
  check_columns(text, header);
  const std::span<const Line> rows = rows_below(text, header);
  if (rows.empty()) text.fail(header.line, "no bodies follow the header");
  if (rows.size() > limits::bodies) text.fail(0, fmt::format("there are over {} bodies", limits::bodies));

  NumberReader numbers(text, header.separator == ';');
  std::vector<Body> bodies;
  for (const Line& row : rows) {
    Body& body = bodies.emplace_back(read_body(text, header, row, numbers));
    if (body.name.empty()) body.name = fmt::format("body{}", bodies.size());
  }
  numbers.finish();
  refuse_shared_places(text, bodies, rows);
  warn_of_repeated_name(text, bodies, rows);
  return bodies;
}

}  // namespace obrechkoff::formats
