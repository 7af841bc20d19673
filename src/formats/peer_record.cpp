// Records of the PEER strong-motion database: titles, a line with NPTS and DT, and a run of values.
#include <fmt/core.h>

#include <algorithm>

#include "formats/fields.hpp"
#include "formats/limits.hpp"
#include "formats/numbers.hpp"
#include "formats/record_formats.hpp"

namespace obrechkoff::formats::detail {
namespace {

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

Record read_samples(const Text& text, const Line& header, std::span<const Line> rows) {
  const Fields sizes = count_and_interval(header.text);
  const std::size_t count = read_count(text, header.number, sizes[0], "NPTS", limits::file_bytes);
  const double interval = NumberReader(text).read(header.number, sizes[1], "DT");
  if (interval <= 0) text.fail(header.number, fmt::format("DT is {}, so time does not increase", interval));
  const std::string unit =
      unit_after(header.text.substr(sizes[1].data() + sizes[1].size() - header.text.data()));
  if (unit.starts_with('/')) text.fail(header.number, "DT is a fraction; write it as a decimal number");
  warn_unless_seconds(text, header.number, unit);

  Record record;
  record.values = read_run(text, before_end_marker(rows));
  require_count(text, record, count, "NPTS =");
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

}  // namespace obrechkoff::formats::detail
