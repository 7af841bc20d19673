#include "formats/record.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "formats/fields.hpp"
#include "formats/numbers.hpp"
#include "formats/peer_record.hpp"

namespace obrechkoff::formats {
namespace {

constexpr auto npos = std::string_view::npos;

/// A damaged row must count as data, so that it is refused; "1940 El Centro" must not.
bool is_data(const Line& line) {
  const Fields words = split_words(line.text, true);
  if (words.empty()) return false;
  if (words[0].starts_with('#') || lower_case(words[0]) == "n/a") return true;
  return parse_number(words[0]) && (words.size() <= 2 || parse_number(words[1]));
}

char separator_of(std::string_view row) {
  row = trim(row.substr(0, row.find(" #")));
  if (row.find(';') != npos) return ';';
  if (row.find(',') == npos) return ' ';
  // In "0,02 0,0063" the commas are decimal.
  const Fields words = split_row(row, ' ');
  return words.size() > 1 && std::all_of(words.begin(), words.begin() + 2, parse_number) &&
                 !words[0].ends_with(',') && !words[1].starts_with(',')
             ? ' '
             : ',';
}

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

bool only_remarks_follow(std::span<const Line> rows, char separator) {
  return std::none_of(rows.begin(), rows.end(), [separator](const Line& row) {
    const Fields fields = split_row(row.text, separator);
    return !fields.empty() && std::any_of(fields.begin() + 1, fields.end(), parse_number);
  });
}

struct Layout {
  char separator = ' ';
  std::size_t width = 0;
  std::optional<std::size_t> time;
  std::size_t value = 0;
  std::string unit;
};

bool names_time(std::string_view title) {
  const std::string key = column_key(title);
  return key == "t" || key.starts_with("time");
}

/// Splits a heading at blanks as if "acc (g)" were one word.
Fields split_titles(std::string_view heading, char separator) {
  if (separator != ' ') return split_row(heading, separator);
  if (trim(heading).find('\t') != npos) return split_row(trim(heading), '\t');
  Fields titles;
  for (const std::string_view word : split_row(heading, ' ')) {
    if (!titles.empty() && word.find_first_of("([") == 0) {
      titles.back() = {titles.back().data(), word.data() + word.size()};
    } else {
      titles.push_back(word);
    }
  }
  return titles;
}

/// The lines above the data, comments too, nearest first.
std::vector<Line> headings_above(const Text& text, std::size_t line) {
  std::vector<Line> headings;
  for (const std::span<const Line> lines : {text.lines(), text.comments()}) {
    for (std::size_t i = 0; i < lines.size() && lines[i].number < line; ++i) headings.push_back(lines[i]);
  }
  std::sort(headings.begin(), headings.end(), [](auto& a, auto& b) { return a.number > b.number; });
  return headings;
}

void choose_columns(const Text& text, const Line& first, const Fields& titles, Layout& layout) {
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
    text.fail(first.number, fmt::format("there are {} columns, and it is not clear which is the record; keep "
                                        "only the time and the value",
                                        fields.size()));
  }
  layout.value = candidates[0];
}

Layout find_layout(const Text& text, std::span<const Line> rows, bool has_interval) {
  Layout layout;
  layout.separator = separator_of(rows.front().text);
  if (layout.separator == ',' && has_interval && is_one_column_with_commas(text, rows)) {
    layout.separator = ' ';
  }
  layout.width = split_row(rows.front().text, layout.separator).size();
  if (has_interval && layout.separator != ' ' && only_remarks_follow(rows, layout.separator))
    layout.width = 1;

  const std::vector<Line> headings = headings_above(text, rows.front().number);
  Fields titles;
  for (const Line& heading : headings) {
    Fields candidate = split_titles(heading.text, layout.separator);
    if (candidate.size() != layout.width) continue;
    const bool has_time = std::any_of(candidate.begin(), candidate.end(), names_time);
    if (has_time || titles.empty()) titles = std::move(candidate);
    if (has_time) break;
  }
  if (layout.width > 1) choose_columns(text, rows.front(), titles, layout);
  if (layout.width == 1 && !titles.empty() && column_key(titles[0]) == "time") {
    text.fail(rows.front().number, "the file has times but no values");
  }
  for (const Line& heading : headings) {
    const Fields cells = split_titles(heading.text, layout.separator);
    if (layout.unit.empty() && cells.size() == layout.width && !cells.empty())
      layout.unit = column_unit(cells[layout.value]);
    if (layout.unit.empty()) layout.unit = detail::stated_unit(heading.text);
  }
  return layout;
}

/// A line just above the data that holds a number may be a damaged sample.
void check_last_title(const Text& text, const Line& title, const Line& first) {
  const Fields words = split_words(title.text, true);
  if (title.number + 1 != first.number || std::none_of(words.begin(), words.end(), parse_number)) return;
  const Fields fields = split_row(title.text, separator_of(first.text));
  if (fields.size() == 2 && parse_number(fields[1]) && !names_time(fields[0]) &&
      separator_of(first.text) != ' ') {
    text.fail(title.number,
              fmt::format("the time is {}, not a number; if the line is a title, start it with #",
                          excerpt(fields[0])));
  }
  text.warn(title.number, fmt::format("{} is taken as a title, not a sample", excerpt(trim(title.text))));
}

std::span<const Line> skip_titles(const Text& text) {
  const std::span<const Line> lines = text.lines();
  const auto first = std::find_if(lines.begin(), lines.end(), is_data);
  if (first == lines.end()) text.fail(0, "no line starts with a number, so there are no samples");
  if (first != lines.begin()) check_last_title(text, *(first - 1), *first);
  return {first, lines.end()};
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

Record read_columns(const Text& text, std::optional<double> interval) {
  const std::span<const Line> rows = skip_titles(text);
  const Layout layout = find_layout(text, rows, interval.has_value());
  Record record{{}, {}, layout.unit, !layout.time};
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
  if (record.uses_interval) {
    if (!interval) {
      text.fail(rows.front().number, "there is one column, so give the time between samples with --interval");
    }
    warn_of_gap(text, rows);
    detail::space_evenly(text, record, *interval);
  }
  return record;
}

}  // namespace

Record read_record(const Text& text, std::optional<double> interval) {
  std::optional<Record> peer = detail::read_peer_record(text);
  Record record = peer ? std::move(*peer) : read_columns(text, interval);
  if (record.values.size() < 2) text.fail(text.lines().back().number, "a record needs at least two samples");
  return record;
}

}  // namespace obrechkoff::formats
