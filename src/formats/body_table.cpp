// A table with a row for each body: its state, or its orbital elements.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "formats/body_formats.hpp"
#include "formats/foreign.hpp"
#include "formats/input_error.hpp"
#include "formats/limits.hpp"
#include "formats/numbers.hpp"

namespace obrechkoff::formats {
namespace {

using namespace detail::body_columns;

constexpr double degree = std::numbers::pi / 180;

bool opens_quote(std::string_view row) {
  const std::size_t last = row.rfind('"');
  return std::count(row.begin(), row.end(), '"') % 2 == 1 &&
         (trim(row.substr(0, last)).empty() || contains(",;\t ", row.substr(last - 1, 1)));
}

/// A spreadsheet saves a line break in a cell as it is, between quotes.
std::vector<Line> join_quoted_breaks(std::span<const Line> lines) {
  constexpr std::size_t most_breaks = 4;
  std::vector<Line> rows;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    Line& row = rows.emplace_back(lines[i]);
    for (std::size_t next = i + 1;
         next < std::min(lines.size(), i + 1 + most_breaks) && opens_quote(row.text); ++next) {
      const std::string_view rest = lines[next].text;
      const std::size_t quote = rest.find('"');
      if (quote == npos) continue;
      if (!contains(",;\t ", rest.substr(quote + 1, 1))) break;
      row.text = {row.text.data(), rest.data() + rest.size()};
      i = next;
    }
  }
  return rows;
}

std::string read_name(std::string_view field) {
  std::string result(field);
  for (std::size_t at = 0; (at = result.find("\r\n", at)) != npos;) result.erase(at, 1);
  result = trim(printable(result));
  for (std::size_t at = 0; (at = result.find("\"\"", at)) != npos; ++at) result.erase(at, 1);
  return result;
}

class TableReader {
 public:
  explicit TableReader(const Text& text)
      : text_(text),
        lines_(join_quoted_breaks(text.lines())),
        header_(detail::find_body_header(text, lines_)),
        numbers_(text, header_.separator == ';'),
        file_{text} {}

  BodyFile read() {
    const std::span<const Line> rows = rows_below_header();
    if (rows.empty()) text_.fail(header_.line, "no bodies follow the header");
    if (rows.size() > limits::bodies) text_.fail(0, fmt::format("there are over {} bodies", limits::bodies));
    warn_of_commented_rows();
    read_units();
    for (const Line& row : rows) file_.rows.push_back(read_row(row));
    numbers_.finish();
    drop_doubtful_radii();
    if (largest_plain_angle_ > 0 && largest_plain_angle_ <= 2 * std::numbers::pi)
      text_.warn(header_.line,
                 "the angles are small, but are taken as degrees; a title such as 'i (rad)' says otherwise");
    return std::move(file_);
  }

 private:
  std::size_t numbers_in(const Line& row) const {
    const Fields fields = split_row(row.text, header_.separator);
    return std::count_if(fields.begin(), fields.end(), parse_number);
  }

  bool looks_like_body(const Line& row) const {
    const auto used =
        std::count_if(header_.place.begin() + 1, header_.place.end(), [](auto& p) { return p.has_value(); });
    return numbers_in(row) >= std::min<std::size_t>(used, 5);
  }

  std::span<const Line> rows_below_header() {
    std::span<const Line> rows = lines_;
    for (; !rows.empty() && rows.front().number <= header_.line; rows = rows.subspan(1)) {
      if (looks_like_body(rows.front()))
        text_.warn(rows.front().number, "this row stands above the header, so it is skipped");
    }
    if (rows.size() < 2 || numbers_in(rows.front()) > 0) return rows;
    const Fields cells = split(rows.front());
    bool any = false;
    for (std::size_t column = mass; column < column_count; ++column) {
      const std::string_view unit = cell(cells, Column(column));
      if (unit.empty()) continue;
      if (carries_unit(unit) && !unit.starts_with("10^")) return rows;  // a body, which will be refused
      any = true;
      if (unit.find_first_not_of("-=") != npos)
        header_.unit[column] = column_unit(unit).empty() ? printable(unit) : column_unit(unit);
    }
    if (!any && !header_.gives_states()) return rows;  // a central body
    text_.warn(rows.front().number, "this row holds no number, so it is taken as units and skipped");
    return rows.subspan(1);
  }

  void warn_of_commented_rows() const {
    for (const Line& comment : text_.comments()) {
      if (comment.number <= header_.line || !looks_like_body(comment)) continue;
      text_.warn(comment.number,
                 "this row starts like a comment, so it is skipped; if it is a body, put its name in quotes");
    }
  }

  /// The first stated unit among `columns` is that of the file, to which the others are converted.
  std::optional<double> common_unit(std::initializer_list<Column> columns) {
    std::optional<double> common;
    for (const Column column : columns) {
      if (!header_.has(column) || header_.unit[column].empty()) continue;
      const std::optional<double> size = unit_size(header_.unit[column], BodyHeader::quantity_of(column));
      if (!size && file_.unknown_unit.empty())
        file_.unknown_unit = fmt::format("{} ({})", BodyHeader::title_of(column), header_.unit[column]);
      if (!common) common = size;
      if (size && !same_unit(*size, *common)) factors_[column] = *size / *common;
    }
    return common;
  }

  void read_units() {
    factors_.fill(1);
    file_.header_line = header_.line;
    file_.mass_is_gm = header_.has(gm);
    file_.has_velocities = header_.gives_states();
    file_.length = common_unit({x, y, z, axis, pericentre});
    file_.speed = common_unit({vx, vy, vz});
    file_.mass = common_unit({mass, gm});
    file_.radius = common_unit({radius});
    // An angle with no unit has that of the first one that states any.
    for (std::size_t column = inclination; column < column_count; ++column) {
      if (!header_.place[column] || header_.unit[column].empty()) continue;
      const std::optional<double> size = unit_size(header_.unit[column], Quantity::angle);
      if (!size)
        text_.fail(header_.line,
                   fmt::format("{} is no unit of angle; write deg or rad", excerpt(header_.unit[column])));
      factors_[column] = *size;
      if (!angle_unit_) angle_unit_ = size;
    }
    for (std::size_t column = inclination; column < column_count; ++column) {
      if (header_.unit[column].empty()) factors_[column] = angle_unit_.value_or(degree);
    }
  }

  Fields split(const Line& line) const {
    Fields fields = split_row(line.text, header_.separator);
    if (std::count(line.text.begin(), line.text.end(), '"') % 2 == 1 &&
        std::any_of(fields.begin(), fields.end(), [](std::string_view f) { return f.starts_with('"'); })) {
      text_.fail(line.number, "a quote is not closed on this line");
    }
    if (fields.size() > header_.fields.size()) {
      text_.fail(
          line.number,
          fmt::format("the row has {} fields, but the header on line {} has {}; put quotes round a field "
                      "that holds the separator",
                      fields.size(), header_.line, header_.fields.size()));
    }
    fields.resize(header_.fields.size());
    return fields;
  }

  std::string_view cell(const Fields& fields, Column column) const {
    const std::optional<std::size_t> place = header_.place[column];
    return place ? fields[*place] : std::string_view();
  }

  double value(std::size_t line, const Fields& fields, Column column) {
    if (!header_.has(column)) return 0;
    const double number = numbers_.read(line, cell(fields, column), BodyHeader::title_of(column));
    if (column >= inclination && !angle_unit_)
      largest_plain_angle_ = std::max(largest_plain_angle_, std::abs(number));
    return number * factors_[column];
  }

  /// The central body has no orbit.
  std::optional<Conic> read_orbit(std::size_t line, const Fields& fields) {
    const auto read = [&](Column column) { return value(line, fields, column); };
    const Column size = header_.has(axis) ? axis : pericentre;
    const auto is_void = [&](Column column) {
      return cell(fields, column).empty() || parse_number(cell(fields, column)) == 0;
    };
    if (is_void(size) && is_void(eccentricity)) return std::nullopt;
    const double e = read(eccentricity);
    if (e < 0) text_.fail(line, fmt::format("the eccentricity is negative ({})", e));
    Conic orbit{size == axis ? read(axis) * (1 - e) : read(pericentre), e, read(inclination), read(node)};
    if (!(orbit.pericentre > 0)) {
      text_.fail(line, size == pericentre ? "q must be above 0"
                       : e == 1 ? "a parabola has no semi-major axis; give the column q in place of a"
                                : "a must be positive for an ellipse, and negative for a hyperbola");
    }
    orbit.argument =
        header_.has(pericentre_longitude) ? read(pericentre_longitude) - orbit.node : read(argument);
    if (header_.has(true_anomaly)) {
      orbit.true_anomaly = read(true_anomaly);
    } else {
      orbit.mean_anomaly = header_.has(mean_longitude) ? read(mean_longitude) - orbit.node - orbit.argument
                                                       : read(mean_anomaly);
      orbit.true_anomaly = true_anomaly_of(*orbit.mean_anomaly, e);
    }
    if (!(1 + e * std::cos(orbit.true_anomaly) > 0))
      text_.fail(line, "the anomaly lies beyond the asymptote of this orbit");
    return orbit;
  }

  BodyFile::Row read_row(const Line& line) {
    const Fields fields = split(line);
    const auto read = [&](Column column) { return value(line.number, fields, column); };
    const Body body{read_name(cell(fields, name)),
                    read(file_.mass_is_gm ? gm : mass),
                    {read(x), read(y), read(z)},
                    {read(vx), read(vy), read(vz)},
                    read_radius(line.number, cell(fields, radius))};
    if (body.mass < 0) text_.fail(line.number, fmt::format("the mass is negative ({})", body.mass));
    if (const std::string key = lower_case(body.name); key == "total" || key == "totals" || key == "sum") {
      text_.fail(line.number, "this looks like a row of totals; remove it, or give the body another name");
    }
    return {body, line.number, file_.has_velocities ? std::nullopt : read_orbit(line.number, fields)};
  }

  /// Few runs need the radii, so a bad one does not stop the others.
  double read_radius(std::size_t line, std::string_view field) {
    if (field.empty()) return 0;
    const double size = parse_number(field).value_or(-1);
    if (size >= 0 && std::isfinite(size)) {
      radii_.push_back({field, line});
      return size;
    }
    text_.warn(line, fmt::format("the radius is {}, and is taken as 0", excerpt(field)));
    return 0;
  }

  /// The other numbers have shown what the mark in a radius such as 6,371 means, if anything does.
  void drop_doubtful_radii() {
    try {
      for (const Line& size : radii_) numbers_.read(size.number, size.text, "the radius");
      numbers_.finish();
    } catch (const InputError& doubt) {
      text_.warn(header_.line, fmt::format("all radii are taken as 0, because of {}", doubt.what()));
      for (BodyFile::Row& row : file_.rows) row.body.radius = 0;
    }
  }

  const Text& text_;
  std::vector<Line> lines_;
  BodyHeader header_;
  NumberReader numbers_;
  BodyFile file_;
  std::vector<Line> radii_;
  std::array<double, column_count> factors_{};
  std::optional<double> angle_unit_;
  double largest_plain_angle_ = 0;
};

}  // namespace

BodyFile read_body_file(const Text& text) {
  detail::refuse_foreign(text);
  std::optional<BodyFile> ephemeris = detail::read_horizons(text);
  return ephemeris ? std::move(*ephemeris) : TableReader(text).read();
}

}  // namespace obrechkoff::formats
