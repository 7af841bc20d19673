// What a record says about itself in words: ESM's "KEY: value" lines, and the like as people type them.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "formats/fields.hpp"
#include "formats/input_error.hpp"
#include "formats/limits.hpp"
#include "formats/numbers.hpp"
#include "formats/record_formats.hpp"
#include "formats/units.hpp"

namespace obrechkoff::formats::detail {
namespace {

// In lower case, without blanks and underscores.
constexpr std::string_view interval_keys =
    " dt delta deltat timestep timeincrement timeinterval interval sampleinterval samplinginterval "
    "samplingperiod ";
constexpr std::string_view rate_keys = " fs samplerate samplingrate samplingfrequency samplingfreq ";
constexpr std::string_view count_keys =
    " npts ndata npoints nsamples points samples numberofdata numberofpoints numberofsamples ";

bool is_among(std::string_view key, std::string_view keys) {
  return contains(keys, fmt::format(" {} ", key));
}

class HeaderReader {
 public:
  HeaderReader(const Text& text, RecordHeader& header) : text_(text), header_(header) {}

  void read(const Line& line) {
    line_ = line.number;
    std::string_view rest = line.text;
    for (std::size_t mark = 0; (mark = rest.find_first_of(":=")) != npos; rest.remove_prefix(mark + 1)) {
      const std::string_view before = rest.substr(0, mark);
      const std::string_view title = trim(before.substr(before.find_last_of(",;\"") + 1));
      const std::string_view value =
          rest.substr(std::min(rest.find_first_not_of(" \t,;\"", mark + 1), rest.size()));
      // In "N = 1559 dt = 0.02" the key follows a value.
      if (!read_pair(title, value) && !leading_number(title).empty())
        read_pair(title.substr(title.rfind(' ') + 1), value);
    }
    read_sentence(lower_case(line.text));
  }

 private:
  /// Says whether the key is known.
  bool read_pair(std::string_view title, std::string_view value) {
    std::string unit = column_unit(title);
    if (const std::size_t cut = title.rfind('_');
        cut != npos && is_among(lower_case(title.substr(cut + 1)), " s sec ms hz ")) {
      unit = title.substr(cut + 1);
      title = title.substr(0, cut);
    }
    const std::string key = column_key(title);
    if (key == "datatype" || key == "quantity")
      header_.kind = lower_case(trim(printable(value.substr(0, value.find_first_of(",;\"")))));
    const std::string_view number = leading_number(value);
    if (number.empty()) return false;
    if (unit.empty()) unit = unit_after(value.substr(number.size()));
    if (is_among(key, count_keys)) {
      state_count(number);
    } else if (is_among(key, interval_keys) || is_among(key, rate_keys)) {
      state_sampling(number, unit, is_among(key, rate_keys));
    } else {
      return false;
    }
    return true;
  }

  /// "1559 points at equal spacing of 0.02 sec"
  void read_sentence(const std::string& line) {
    const Fields words = split_words(line, false);
    if (words.size() < 4 || !parse_number(words[0]) || (words[1] != "points" && words[1] != "samples") ||
        !(contains(line, "spac") || contains(line, "interval")))
      return;
    const auto number = std::find_if(words.begin() + 2, words.end() - 1, parse_number);
    const std::optional<double> unit =
        number + 1 != words.end() ? unit_size(number[1], Quantity::time) : std::nullopt;
    if (!unit) return;
    state_count(words[0]);
    state_interval(positive(*number) * *unit);
  }

  double positive(std::string_view number) const {
    const double value = NumberReader(text_).read(line_, number, "the sampling");
    if (value <= 0) text_.fail(line_, fmt::format("the sampling is {}, so time does not increase", value));
    return value;
  }

  void state_count(std::string_view number) {
    const std::size_t count = read_count(text_, line_, number, "the number of samples", limits::file_bytes);
    if (header_.count.value_or(count) != count)
      text_.fail(line_,
                 fmt::format("the header gives two numbers of samples, {} and {}", count, *header_.count));
    header_.count = count;
  }

  /// People write "sample rate: 5 ms" too, so a unit overrules the key.
  void state_sampling(std::string_view number, const std::string& unit, bool is_rate) {
    const std::string name = lower_case(unit);
    const bool is_inverse =
        unit.find_first_of("/-") != npos || contains(unit, "\u207b");  // as 1/s and s-1 are
    if (const std::optional<double> size = unit_size(unit, Quantity::time); size && !is_inverse) {
      state_interval(positive(number) * *size);
    } else if (is_rate || name == "hz" || name == "khz") {
      state_interval((name == "khz" ? 1e-3 : 1) / positive(number));
    } else if (unit.find_first_of("/-*") != 0) {  // A fraction or a range would be misread.
      state_interval(positive(number));
    }
  }

  void state_interval(double interval) {
    if (!std::isnormal(interval)) text_.fail(line_, "the interval is out of range");
    if (!same_interval(header_.interval.value_or(interval), interval))
      text_.fail(line_,
                 fmt::format("the header gives two intervals, {} and {}", interval, *header_.interval));
    header_.interval = interval;
  }

  const Text& text_;
  RecordHeader& header_;
  std::size_t line_ = 0;
};

}  // namespace

RecordHeader read_record_header(const Text& text, std::size_t line) {
  RecordHeader header;
  HeaderReader reader(text, header);
  for (const Line& heading : text.headings_above(line)) {
    try {
      reader.read(heading);
    } catch (const InputError&) {
      if (!header.fault) header.fault = std::current_exception();
    }
    if (header.unit.empty()) header.unit = stated_unit(heading.text);
  }
  return header;
}

std::string unit_after(std::string_view rest) {
  constexpr std::size_t longest = 20;
  const Fields words = split_words(rest.substr(0, longest), true);
  const bool is_key = words.empty() || words[0].find_first_of(":=") != npos ||
                      (words.size() > 1 && words[1].find_first_of(":=") == 0);
  return is_key ? "" : printable(words[0]);
}

void warn_unless_seconds(const Text& text, std::size_t line, const std::string& unit) {
  if (unit_size(unit, Quantity::time).value_or(1) != 1)
    text.warn(line, fmt::format("the times are in {}, and are not converted", unit));
}

std::string stated_unit(std::string_view line) {
  const std::string lower = lower_case(line);
  for (const std::string_view lead : {"units", "unit"}) {
    const std::size_t at = lower.find(lead);
    if (at == npos) continue;
    const std::string_view rest = trim(line.substr(at + lead.size()));
    const bool colon = rest.find_first_of(":=") == 0;
    const Fields words = split_words(rest.substr(colon ? 1 : 0), true);
    if (words.size() < (colon ? 1 : 2) || (!colon && !is_among(lower_case(words[0]), " of are is ")))
      continue;
    std::string_view unit = words[colon ? 0 : 1];
    if (unit.starts_with('(')) unit.remove_prefix(1);
    return printable(unit.substr(0, unit.find_last_not_of(".)") + 1));
  }
  return {};
}

}  // namespace obrechkoff::formats::detail
