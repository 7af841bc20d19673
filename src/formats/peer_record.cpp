#include "formats/peer_record.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "formats/fields.hpp"
#include "formats/limits.hpp"
#include "formats/numbers.hpp"
#include "formats/time_grid.hpp"

namespace obrechkoff::formats::detail {
namespace {

constexpr auto npos = std::string_view::npos;

/// The number that follows `key` and an equals sign.
std::string_view value_after(std::string_view line, std::string_view key) {
  line.remove_prefix(lower_case(line).find(key) + key.size());
  line.remove_prefix(std::min(line.find_first_not_of(" \t=:"), line.size()));
  line = line.substr(0, line.find_first_not_of("0123456789.,+-eE"));
  return line.substr(0, line.find_last_not_of(",eE") + 1);
}

/// Newer files have "NPTS= 5372, DT= .0100 SEC", and older ones "5372 .0100 NPTS, DT".
Fields count_and_interval(std::string_view line) {
  Fields words = split_words(line, false);
  if (words.size() > 2 && parse_number(words[0]) && parse_number(words[1])) return words;
  return {value_after(line, "npts"), value_after(line, "dt")};
}

/// Fixed-width columns leave no blank before a minus sign.
std::size_t first_value_length(std::string_view word) {
  if (parse_number(word)) return word.size();
  for (std::size_t at = 1; at < word.size(); ++at) {
    if (word[at] == '-' && word[at - 1] >= '0' && word[at - 1] <= '9') return at;
  }
  return word.size();
}

Record read_samples(const Text& text, const Line& header, std::span<const Line> rows) {
  const Fields sizes = count_and_interval(header.text);
  const std::size_t count = read_count(text, header.number, sizes[0], "NPTS", limits::file_bytes);
  const double interval = NumberReader(text).read(header.number, sizes[1], "DT");
  if (interval <= 0) text.fail(header.number, fmt::format("DT is {}, so time does not increase", interval));

  Record record;
  NumberReader numbers(text);
  const bool commas = !rows.empty() && rows.front().text.find('.') != npos;
  for (const Line& row : rows) {
    for (std::string_view word : split_words(row.text, commas)) {
      while (!word.empty()) {
        const std::size_t length = first_value_length(word);
        record.values.push_back(numbers.read(row.number, word.substr(0, length), "the value"));
        word.remove_prefix(length);
      }
    }
    if (record.values.size() > count) {
      text.fail(row.number, fmt::format("there are more values than NPTS = {}", count));
    }
  }
  if (record.values.size() < count) text.fail_truncated(record.values.size(), count, "values");
  numbers.finish();
  space_evenly(text, record, interval);
  return record;
}

}  // namespace

std::optional<Record> read_peer_record(const Text& text) {
  const std::span<const Line> lines = text.lines();
  std::string unit;
  for (std::size_t i = 0; i < std::min<std::size_t>(lines.size(), 50); ++i) {
    const std::string line = lower_case(trim(lines[i].text));
    if (line.find("npts") == npos || line.find("dt") == npos) {
      if (unit.empty()) unit = stated_unit(line);
      continue;
    }
    for (const Line& title : lines.first(i)) {
      const std::string kind = lower_case(trim(title.text));
      if (kind.starts_with("velocity time") || kind.starts_with("displacement time")) {
        text.fail(title.number, "this PEER file does not hold accelerations; give the .AT2 file");
      }
    }
    Record record = read_samples(text, lines[i], lines.subspan(i + 1));
    record.unit = unit;
    return record;
  }
  return std::nullopt;
}

void space_evenly(const Text& text, Record& record, double interval) {
  const TimeGrid grid(interval);
  if (!std::isfinite(grid[static_cast<double>(record.values.size())]))
    text.fail(0, "the record's times overflow");
  for (std::size_t i = 0; i < record.values.size(); ++i) record.times.push_back(grid[static_cast<double>(i)]);
}

std::string stated_unit(std::string_view line) {
  const std::string lower = lower_case(line);
  for (const std::string_view lead : {"units", "unit"}) {
    const std::size_t at = lower.find(lead);
    if (at == npos) continue;
    const std::string_view rest = trim(line.substr(at + lead.size()));
    const bool colon = rest.starts_with(':');
    const Fields words = split_words(rest.substr(colon ? 1 : 0), true);
    if (words.size() < (colon ? 1 : 2) || (!colon && lower_case(words[0]) != "of")) continue;
    const std::string_view unit = words[colon ? 0 : 1];
    return printable(unit.substr(0, unit.find_last_not_of(".)") + 1));
  }
  return {};
}

}  // namespace obrechkoff::formats::detail
