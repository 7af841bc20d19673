#include "formats/record.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "formats/fields.hpp"
#include "formats/foreign.hpp"
#include "formats/input_error.hpp"
#include "formats/limits.hpp"
#include "formats/numbers.hpp"
#include "formats/record_formats.hpp"
#include "formats/time_grid.hpp"

namespace obrechkoff::formats {
namespace {

/// Fixed-width columns leave no blank before a minus sign.
std::size_t first_value_length(std::string_view word) {
  if (parse_number(word)) return word.size();
  for (std::size_t at = 1; at < word.size(); ++at) {
    if (word[at] == '-' && word[at - 1] >= '0' && word[at - 1] <= '9') return at;
  }
  return word.size();
}

bool runs_together(std::string_view word) {
  const std::string_view first = word.substr(0, first_value_length(word));
  return first.size() < word.size() && contains(first, ".") &&
         word.find_first_not_of("0123456789.+-eEdD") == npos;
}

/// A damaged row must count as data, so that it is refused; "1940 El Centro" must not.
bool is_data(const Line& line) {
  const Fields words = split_words(line.text, true);
  if (words.empty()) return false;
  if (words[0].starts_with('#') || lower_case(words[0]) == "n/a") return true;
  const auto starts_run = [](std::string_view word) { return parse_number(word) || runs_together(word); };
  return starts_run(words[0]) && (words.size() <= 2 || starts_run(words[1]));
}

/// A line just above the data that holds a number may be a damaged sample.
void check_last_title(const Text& text, const Line& title, const Line& first) {
  const Fields words = split_words(title.text, true);
  const bool is_pair = title.text.find_first_of(":=") != npos && leading_number(trim(title.text)).empty();
  if (title.number + 1 != first.number || is_pair || std::none_of(words.begin(), words.end(), parse_number))
    return;
  const Fields fields = split_row(title.text, separator_of(first.text));
  if (fields.size() >= 2 && std::all_of(fields.begin() + 1, fields.end(), parse_number) &&
      (fields.size() == 2 || fields.size() == split_row(first.text, separator_of(first.text)).size()) &&
      !detail::names_time(fields[0]) && separator_of(first.text) != ' ') {
    text.fail(title.number, fmt::format("the {} is {}, not a number; if the line is a title, start it with #",
                                        fields.size() == 2 ? "time" : "first cell", excerpt(fields[0])));
  }
  text.warn(title.number, fmt::format("{} is taken as a title, not a sample", excerpt(trim(title.text))));
}

[[noreturn]] void refuse_without_samples(const Text& text) {
  const Line& last = text.lines().back();
  const Fields fields = split_row(last.text, separator_of(last.text));
  const bool has_unit = !fields.empty() && (carries_unit(fields[0]) || carries_unit(trim(last.text)));
  if (!has_unit) text.fail(0, "no line starts with a number, so there are no samples");
  text.fail(last.number,
            fmt::format("{} has a unit in a cell; a unit belongs in the header", excerpt(trim(last.text))));
}

std::span<const Line> skip_titles(const Text& text) {
  const std::span<const Line> lines = text.lines();
  const auto first = std::find_if(lines.begin(), lines.end(), is_data);
  if (first == lines.end()) refuse_without_samples(text);
  if (first != lines.begin()) check_last_title(text, *(first - 1), *first);
  return {first, lines.end()};
}

/// Takes a first row such as "910 0.01", if the rows below cannot continue it as a time and a value.
void take_count_and_interval(const Text& text, std::span<const Line>& rows, detail::RecordHeader& header) {
  if (rows.size() < 2) return;
  const char separator = separator_of(rows[0].text);
  Fields sizes = split_row(rows[0].text, separator);
  const Fields next = split_row(rows[1].text, separator);
  if (sizes.size() != 2 || next.empty()) return;
  const bool continues = next.size() == 2 && !(parse_number(next[0]) <= parse_number(sizes[0]));
  const auto is_count = [](std::string_view field) {
    return field.find_first_not_of("0123456789") == npos && parse_number(field) >= 2;
  };
  if (!is_count(sizes[0])) std::swap(sizes[0], sizes[1]);
  const double interval = parse_number(sizes[1]).value_or(0);
  if (continues || !is_count(sizes[0]) || !std::isnormal(interval) || interval < 0) return;
  const std::size_t count =
      read_count(text, rows[0].number, sizes[0], "the number of samples", limits::file_bytes);
  // Two columns whose times fall are refused as that.
  if (next.size() == 2 && count != rows.size() - 1 && (count + 1) / 2 != rows.size() - 1) return;
  if (!detail::same_interval(header.interval.value_or(interval), interval) ||
      header.count.value_or(count) != count)
    text.fail(rows[0].number, "this count and interval differ from those above");
  header.count = count;
  header.interval = interval;
  rows = rows.subspan(1);
}

void add_times(const Text& text, std::size_t line, const detail::RecordHeader& header,
               std::optional<double> interval, Record& record) {
  if (header.fault) std::rethrow_exception(header.fault);
  if (header.count) detail::require_count(text, record, *header.count, "the header's");
  record.stated_interval = header.interval;
  record.uses_interval = !header.interval;
  if (header.interval) interval = header.interval;
  if (!interval) text.fail(line, "there is one column, so give the time between samples with --interval");
  detail::space_evenly(text, record, *interval);
}

Record read_table(const Text& text, std::optional<double> interval) {
  std::span<const Line> rows = detail::before_end_marker(skip_titles(text));
  if (rows.empty()) refuse_without_samples(text);
  detail::RecordHeader header = detail::read_record_header(text, rows.front().number);
  take_count_and_interval(text, rows, header);
  const bool spaced = interval || header.interval;
  const bool is_run = spaced && std::ranges::any_of(split_words(rows.front().text, false), runs_together) &&
                      detail::read_run(text, rows.first(1)).size() > 2;  // Two may be a time and a value.
  std::optional<Record> columns =
      is_run ? std::nullopt : detail::read_record_columns(text, rows, header, spaced);
  Record record = columns ? std::move(*columns) : Record{{}, detail::read_run(text, rows), {}};
  if (!header.unit.empty() && (record.unit.empty() || header.interval)) record.unit = header.unit;
  record.kind = header.kind;
  if (record.times.empty()) {
    add_times(text, rows.front().number, header, interval, record);
  } else if (header.count && header.count != record.values.size()) {
    text.warn(0, fmt::format("the header promises {} samples, but there are {}", *header.count,
                             record.values.size()));
  }
  return record;
}

}  // namespace

std::vector<double> detail::read_run(const Text& text, std::span<const Line> rows) {
  std::vector<double> values;
  if (rows.empty()) return values;
  const char separator = separator_of(rows.front().text);
  const bool points = contains(rows.front().text, ".");
  NumberReader numbers(text, separator == ';');
  for (const Line& row : rows) {
    // An empty cell is a missing sample.
    const bool cells = separator == ';' || (separator == ',' && (points || !contains(trim(row.text), " ")));
    for (const std::string_view cell : cells ? split_row(row.text, separator) : Fields{row.text}) {
      const Fields words = split_words(cell, points);
      if (words.empty()) text.fail(row.number, "a value is missing");
      for (std::string_view word : words) {
        for (std::size_t length = 0; !word.empty(); word.remove_prefix(length)) {
          length = first_value_length(word);
          values.push_back(numbers.read(row.number, word.substr(0, length), "the value"));
        }
      }
    }
  }
  numbers.finish();
  return values;
}

std::span<const Line> detail::before_end_marker(std::span<const Line> rows) {
  if (rows.empty()) return rows;
  const std::string last = lower_case(rows.back().text);
  const std::size_t word = last.find_first_not_of(" \t\"*-=_/<[(.");
  const bool marks_end =
      word != npos && (last.compare(word, 3, "end") == 0 || last.compare(word, 3, "eof") == 0);
  return rows.first(rows.size() - (marks_end ? 1 : 0));
}

void detail::space_evenly(const Text& text, Record& record, double interval) {
  const TimeGrid grid(interval);
  if (!std::isfinite(grid[static_cast<double>(record.values.size())]))
    text.fail(0, "the record's times overflow");
  for (std::size_t i = 0; i < record.values.size(); ++i) record.times.push_back(grid[static_cast<double>(i)]);
}

void detail::require_count(const Text& text, const Record& record, std::size_t count, std::string_view name) {
  if (record.values.size() < count) text.fail_truncated(record.values.size(), count, "values");
  if (record.values.size() > count)
    text.fail(text.lines().back().number, fmt::format("there are more values than {} {}", name, count));
}

bool detail::same_interval(double a, double b) { return std::abs(a - b) <= 1e-5 * a; }

Record read_record(const Text& text, std::optional<double> interval) {
  detail::refuse_foreign(text);
  std::optional<Record> peer = detail::read_peer_record(text);
  Record record = peer ? std::move(*peer) : read_table(text, interval);
  if (record.values.size() < 2) text.fail(text.lines().back().number, "a record needs at least two samples");
  record.file = text.name();
  return record;
}

bool is_in_g(std::string_view unit) { return lower_case(unit) == "g" || lower_case(unit) == "g's"; }

void check_interval(double interval, const std::vector<const Record*>& records, const Warn& warn) {
  if (std::ranges::any_of(records, &Record::uses_interval)) return;
  bool differs = false;
  for (const Record* record : records) {
    if (detail::same_interval(record->stated_interval.value_or(record->mean_spacing()), interval)) continue;
    differs = true;
    if (record->stated_interval)
      throw InputError(
          located(record->file, 0,
                  fmt::format("the file states the interval {}, but --interval is {}; leave the option out",
                              *record->stated_interval, interval)));
  }
  warn(fmt::format("--interval is not used, since no record lacks times of its own{}",
                   differs ? "; theirs differ from it" : ""));
}

}  // namespace obrechkoff::formats
