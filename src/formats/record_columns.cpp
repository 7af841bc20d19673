// A record as a table: a column of values, and perhaps one of times.
#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "formats/fields.hpp"
#include "formats/numbers.hpp"
#include "formats/record_formats.hpp"

namespace obrechkoff::formats::detail {
namespace {

/// "0,25" is one value or two. Given an interval it is one, unless the file also makes sense as two columns.
bool is_one_column_with_commas(const Text& text, std::span<const Line> rows) {
  bool increases = true;
  double last = -std::numeric_limits<double>::infinity();
  for (const Line& row : rows) {
    const std::string_view whole = trim(row.text);
    if (!parse_number(whole) || whole.ends_with(',')) return false;
    const double time = parse_number(whole.substr(0, whole.find(','))).value_or(last);
    increases = increases && whole.find(',') != npos && time > last;
    last = time;
  }
  if (increases) {
    text.fail(rows.front().number,
              "this is ambiguous: it may be two columns, or one with decimal commas; leave out --interval "
              "for the first, or write decimal points for the second");
  }
  return true;
}

bool starts_with_number(std::string_view field) {
  return parse_number(field) || !leading_number(field).empty();
}

/// A column of cells such as "0.1 g" is no remark.
bool only_remarks_follow(std::span<const Line> rows, char separator) {
  bool all_have_values = true;
  for (const Line& row : rows) {
    const Fields fields = split_row(row.text, separator);
    if (!fields.empty() && std::any_of(fields.begin() + 1, fields.end(), parse_number)) return false;
    all_have_values = all_have_values && fields.size() > 1 && starts_with_number(fields[1]);
  }
  return !all_have_values;
}

struct Layout {
  char separator = ' ';
  std::size_t width = 0;
  Fields titles;
  std::optional<std::size_t> time;
  std::size_t value = 0;
};

void choose_columns(const Text& text, const Line& first, Layout& layout) {
  const Fields& titles = layout.titles;
  const Fields fields = split_row(first.text, layout.separator);
  const auto time_title = std::find_if(titles.begin(), titles.end(), names_time);
  layout.time = time_title == titles.end() ? 0 : time_title - titles.begin();
  std::vector<std::size_t> candidates;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    if (i != layout.time && (fields.size() == 2 || parse_number(fields[i]))) candidates.push_back(i);
  }
  if (candidates.size() > 1 && time_title != titles.end()) {
    std::erase_if(candidates, [&](std::size_t i) { return !column_key(titles[i]).starts_with("acc"); });
    if (candidates.size() == 1) {
      text.warn(first.number, fmt::format("of {} columns, the values are taken from {}", fields.size(),
                                          excerpt(titles[candidates[0]])));
    }
  }
  if (candidates.size() != 1) {
    text.fail(
        first.number,
        fmt::format("there are {} columns, and it is not clear which is the record; keep "
                    "only the time and the value, or if the values run across the rows, give --interval",
                    fields.size()));
  }
  layout.value = candidates[0];
}

Layout find_layout(const Text& text, std::span<const Line> rows, std::span<const Line> headings,
                   bool has_interval) {
  Layout layout;
  layout.separator = separator_of(rows.front().text);
  if (layout.separator == ',' && has_interval && is_one_column_with_commas(text, rows)) {
    layout.separator = ' ';
  }
  layout.width = split_row(rows.front().text, layout.separator).size();
  if (has_interval && layout.separator != ' ' && only_remarks_follow(rows, layout.separator))
    layout.width = 1;
  for (const Line& heading : headings) {
    Fields candidate = split_titles(heading.text, layout.separator);
    if (candidate.size() != layout.width) continue;
    const bool has_time = std::any_of(candidate.begin(), candidate.end(), names_time);
    if (has_time || layout.titles.empty()) layout.titles = std::move(candidate);
    if (has_time) break;
  }
  return layout;
}

/// The titles of one column may show that it holds the times.
void refuse_bare_times(const Text& text, std::span<const Line> headings, std::size_t line) {
  constexpr std::size_t header_rows = 2;  // Units may have their own.
  for (const Line& heading : headings.first(std::min(header_rows, headings.size()))) {
    const char separator = contains(heading.text, ";") ? ';' : contains(heading.text, ",") ? ',' : ' ';
    const Fields titles = split_titles(heading.text, separator);
    if (titles.empty() || (titles.size() > 1 && parse_number(titles[1]))) continue;
    const std::string key = column_key(titles[0]);
    // "Time history" is a title, and "time acc" a header.
    const bool is_header = titles.size() == 1 || separator != ' ' ||
                           (titles.size() == 2 &&
                            (column_key(titles[1]).starts_with('a') || !column_unit(heading.text).empty()));
    if (is_header && (key == "time" || key == "times" || (key == "t" && titles.size() > 1)))
      text.fail(line, "the values are missing: the file has times but no values");
  }
}

bool first_column_rises(std::span<const Line> rows, char separator) {
  double last = -std::numeric_limits<double>::infinity();
  return rows.size() > 2 && std::all_of(rows.begin(), rows.end(), [&](const Line& row) {
           const Fields fields = split_row(row.text, separator);
           const double value = fields.empty() ? last : parse_number(fields[0]).value_or(last);
           return value > std::exchange(last, value);
         });
}

/// Whether the rows, which have an interval and several fields, are rather a run of values.
bool is_run(const Text& text, std::span<const Line> rows, const Layout& layout, const RecordHeader& header) {
  const Fields first = split_row(rows.front().text, layout.separator);
  if (header.count == rows.size() || std::any_of(layout.titles.begin(), layout.titles.end(), names_time) ||
      first.size() < 2 || !starts_with_number(first[1]) || !starts_with_number(first.back()))
    return false;
  if (header.count && (layout.width > 2 || *header.count >= 2 * rows.size() - 1) &&
      !first_column_rises(rows, layout.separator))
    return true;
  if (layout.width == 2 || first_column_rises(rows, layout.separator)) return false;
  const std::size_t across = read_run(text, rows.first(1)).size();
  for (std::size_t i = 1; i + 1 < rows.size(); ++i) {
    if (const std::size_t count = read_run(text, rows.subspan(i, 1)).size(); count != across) {
      text.fail(rows[i].number,
                fmt::format("the row has {} values, but line {} has {}", count, rows.front().number, across));
    }
  }
  // A short last row shows that the values run on.
  if (rows.size() == 1 || read_run(text, rows.last(1)).size() < across) return true;
  const auto is_word = [](std::string_view title) {
    return !starts_with_number(title) && !title.ends_with(':');
  };
  if (!layout.titles.empty() && std::all_of(layout.titles.begin(), layout.titles.end(), is_word))
    return false;
  text.warn(rows.front().number,
            fmt::format("the {} values of each row are taken as successive samples; if they "
                        "are separate records, keep one column",
                        across));
  return true;
}

std::string unit_of(std::span<const Line> headings, const Layout& layout, std::size_t column) {
  for (const Line& heading : headings) {
    const Fields cells = split_titles(heading.text, layout.separator);
    if (cells.size() != layout.width || cells.empty()) continue;
    if (std::string unit = column_unit(cells[column]); !unit.empty()) return unit;
    if (lower_case(cells[column]).ends_with("_g") || cells[column] == "g") return "g";
  }
  return {};
}

/// With one column, an empty cell and an empty line look the same.
void warn_of_gap(const Text& text, std::span<const Line> rows) {
  const auto gap = std::adjacent_find(rows.begin(), rows.end(),
                                      [](const Line& a, const Line& b) { return b.number != a.number + 1; });
  if (gap != rows.end()) text.warn(gap->number + 1, "lines with no value are skipped, and take up no time");
}

void add_time(const Text& text, std::size_t line, double time, Record& record) {
  if (!record.times.empty() && time <= record.times.back()) {
    text.fail(line, fmt::format("time does not increase: {} follows {}", time, record.times.back()));
  }
  record.times.push_back(time);
}

}  // namespace

bool names_time(std::string_view title) {
  const std::string key = column_key(title);
  return key == "t" || key.starts_with("time");
}

std::optional<Record> read_record_columns(const Text& text, std::span<const Line> rows,
                                          const RecordHeader& header, bool has_interval) {
  const std::size_t first = rows.front().number;
  const std::vector<Line> headings = text.headings_above(first);
  Layout layout = find_layout(text, rows, headings, has_interval);
  if (layout.width <= 1) {
    refuse_bare_times(text, headings, first);
  } else if (has_interval && is_run(text, rows, layout, header)) {
    return std::nullopt;
  } else {
    choose_columns(text, rows.front(), layout);
  }
  Record record{{}, {}, unit_of(headings, layout, layout.value)};
  NumberReader numbers(text, layout.separator == ';');
  for (const Line& row : rows) {
    Fields fields = split_row(row.text, layout.separator);
    // A further column may hold a remark. After a mere blank, it could be part of the number.
    if (fields.size() > layout.width && (layout.separator == ' ' || parse_number(fields[layout.width]))) {
      text.fail(row.number, fmt::format("the row has {} columns, but line {} has {}", fields.size(),
                                        rows.front().number, layout.width));
    }
    fields.resize(std::max<std::size_t>(layout.width, 1));
    if (layout.time)
      add_time(text, row.number, numbers.read(row.number, fields[*layout.time], "the time"), record);
    record.values.push_back(numbers.read(row.number, fields[layout.value], "the value"));
  }
  numbers.finish();
  if (layout.time) warn_unless_seconds(text, first, unit_of(headings, layout, *layout.time));
  if (!layout.time && has_interval) warn_of_gap(text, rows);
  return record;
}

}  // namespace obrechkoff::formats::detail
