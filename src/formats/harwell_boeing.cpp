// Harwell-Boeing and Rutherford-Boeing files: a title, a line of line counts, the type and sizes, the Fortran
// formats, and then column pointers, row indices, values and perhaps right-hand sides in fixed-width fields.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "formats/fields.hpp"
#include "formats/limits.hpp"
#include "formats/matrix_formats.hpp"
#include "formats/numbers.hpp"

namespace obrechkoff::formats::detail {
namespace {

/// A descriptor such as (16I5) or (1P,4D20.12).
struct Format {
  std::size_t per_line = 1;
  std::size_t width = 0;
  int decimals = 0;
  int scale = 0;
};

int take_integer(std::string_view& text, int fallback) {
  int value = fallback;
  text.remove_prefix(std::from_chars(text.data(), text.data() + text.size(), value).ptr - text.data());
  return value;
}

Format parse_format(const Text& text, std::size_t line, std::string_view source) {
  std::string plain = lower_case(source);
  std::erase_if(plain, [](char c) { return c == ' ' || c == '(' || c == ')' || c == ','; });
  std::string_view rest = plain;
  const auto take = [&rest](std::string_view letters) {
    const bool found = rest.find_first_of(letters) == 0;
    if (found) rest.remove_prefix(1);
    return found;
  };
  int scale = 0;
  int repeat = take_integer(rest, 1);
  if (take("p")) {
    scale = repeat;
    repeat = take_integer(rest, 1);
  }
  const bool known = take("iedfg");
  take("sn");
  const int width = take_integer(rest, 0);
  const int decimals = take(".") ? take_integer(rest, 0) : 0;
  if (take("e")) take_integer(rest, 0);
  if (!known || !rest.empty() || repeat < 1 || width < 1 || scale < -20 || scale > 20) {
    text.fail(line, fmt::format("the Fortran format {} is not understood", excerpt(source)));
  }
  return {static_cast<std::size_t>(repeat), static_cast<std::size_t>(width), decimals, scale};
}

std::vector<Format> read_formats(const Text& text, const Line& line, std::size_t count) {
  std::vector<Format> formats;
  std::size_t start = 0;
  std::ptrdiff_t depth = 0;
  for (std::size_t at = 0; at < line.text.size() && formats.size() < count; ++at) {
    if (line.text[at] == '(' && depth++ == 0) start = at;
    if (line.text[at] == ')' && --depth == 0) {
      formats.push_back(parse_format(text, line.number, line.text.substr(start, at + 1 - start)));
    }
  }
  if (formats.size() < count)
    text.fail(line.number, fmt::format("{} Fortran formats in brackets belong on this line", count));
  return formats;
}

/// Blanks part the fields where they can, since many writers miss the declared width; else the width does.
Fields split_fixed(const Text& text, const Line& line, const Format& format, std::size_t count) {
  Fields fields = split_words(line.text, false);
  if (fields.size() == count && std::all_of(fields.begin(), fields.end(), parse_number)) return fields;
  const std::size_t length = count * format.width;
  // Punched cards had a label from column 73 on.
  const bool fits =
      line.text.size() >= length && trim(line.text.substr(length, length <= 72 ? 72 - length : npos)).empty();
  if (!fits) {
    if (fields.size() == count) return fields;
    const bool cut = line.text.size() < length && line.number == text.lines().back().number;
    text.fail(line.number, fmt::format("{}the line should hold {} fields of {} characters",
                                       cut ? "the file is truncated: " : "", count, format.width));
  }
  fields.resize(count);
  for (std::size_t i = 0; i < count; ++i) fields[i] = trim(line.text.substr(i * format.width, format.width));
  return fields;
}

/// Takes one block of `count` fields from the front of `lines`.
std::vector<Line> take_block(const Text& text, std::span<const Line>& lines, const Format& format,
                             std::size_t count, std::string_view what) {
  std::vector<Line> block;
  for (; block.size() < count; lines = lines.subspan(1)) {
    if (lines.empty()) text.fail_truncated(block.size(), count, what);
    const std::size_t here = std::min(format.per_line, count - block.size());
    for (const std::string_view field : split_fixed(text, lines.front(), format, here)) {
      block.push_back({field, lines.front().number});
    }
  }
  return block;
}

double read_value(const Text& text, const Line& field, const Format& format, NumberReader& numbers) {
  const double value = numbers.read(field.number, field.text, "the value");
  if (value != 0 && format.decimals > 0 && field.text.find_first_of(".,") == npos) {
    text.fail(field.number, fmt::format("{} is ambiguous: Fortran would take its last {} digits as decimals; "
                                        "write the decimal point",
                                        excerpt(field.text), format.decimals));
  }
  // Fortran applies the scale factor only to a field with no exponent.
  const bool has_exponent = field.text.find_first_of("eEdD+-", 1) != npos;
  const double scaled = has_exponent ? value : value / std::pow(10.0, format.scale);
  if (!std::isfinite(scaled)) text.fail(field.number, "the value overflows under the format's scale factor");
  return scaled;
}

bool is_type_line(const Line& line) {
  const Fields words = split_words(line.text, false);
  if (words.size() < 4 || words[0].size() != 3) return false;
  const std::string type = lower_case(words[0]);
  return type.find_first_of("ricpq") == 0 && type.find_first_of("suhzr", 1) == 1 &&
         type.find_first_of("ae", 2) == 2 && std::all_of(words.begin() + 1, words.begin() + 4, parse_number);
}

Symmetry read_type(const Text& text, std::size_t line, const std::string& type) {
  if (type[0] == 'c') refuse_complex(text, line);
  if (type[0] == 'p' || type[0] == 'q') refuse_pattern(text, line);
  if (type[2] == 'e') text.fail(line, "the file holds element matrices; assemble them first");
  if (type[1] == 'z') return Symmetry::skew;
  return type[1] == 's' || type[1] == 'h' ? Symmetry::symmetric : Symmetry::general;
}

std::vector<std::size_t> read_pointers(const Text& text, const std::vector<Line>& fields, std::size_t count) {
  std::vector<std::size_t> pointers;
  for (const Line& field : fields) {
    const std::size_t pointer = read_count(text, field.number, field.text, "the column pointer", count + 1);
    const bool in_order = pointers.empty() ? pointer == 1 : pointer > pointers.back();
    if (!in_order || (&field == &fields.back() && pointer != count + 1)) {
      text.fail(field.number, fmt::format("the column pointer {} is out of order: they must run from 1 to {} "
                                          "and never fall",
                                          pointer, count + 1));
    }
    pointers.push_back(pointer - 1);
  }
  return pointers;
}

/// Takes `count` entries in compressed columns from the front of `lines`.
void take_columns(const Text& text, std::span<const Line>& lines, const std::array<Format, 3>& formats,
                  std::size_t count, MatrixBuilder& builder) {
  const std::vector<std::size_t> pointers = read_pointers(
      text, take_block(text, lines, formats[0], builder.columns() + 1, "column pointers"), count);
  const std::vector<Line> rows = take_block(text, lines, formats[1], count, "row indices");
  const std::vector<Line> values = take_block(text, lines, formats[2], count, "values");
  NumberReader numbers(text);
  for (std::uint32_t column = 0; column < builder.columns(); ++column) {
    for (std::size_t k = pointers[column]; k < pointers[column + 1]; ++k) {
      builder.add({builder.read_row(rows[k].number, rows[k].text), column,
                   read_value(text, values[k], formats[2], numbers), values[k].number});
    }
  }
  numbers.finish();
}

/// The header is "F" for full or "M" for compressed, the number of vectors, and that of their entries.
Matrix read_first_right_side(const Text& text, const Line& header, std::span<const Line> lines,
                             const std::vector<Format>& formats, std::size_t length) {
  Fields words = split_words(header.text, false);
  std::erase_if(words, [](std::string_view word) { return !parse_number(word); });
  words.resize(2);
  const std::size_t vectors =
      read_count(text, header.number, words[0], "the number of right-hand sides", limits::matrix_order);
  MatrixBuilder builder(text, Symmetry::general, header.number, length, vectors);
  if (vectors > 1)
    text.warn(header.number, fmt::format("of {} right-hand sides, the first is taken", vectors));
  if (lower_case(trim(header.text)).starts_with('m')) {
    take_columns(
        text, lines, {formats[0], formats[1], formats[3]},
        read_count(text, header.number, words[1], "the number of their entries", limits::matrix_entries),
        builder);
  } else {
    const std::vector<Line> values =
        take_block(text, lines, formats[3], length * vectors, "right-hand values");
    NumberReader numbers(text);
    for (std::uint32_t row = 0; row < length; ++row)
      builder.add({row, 0, read_value(text, values[row], formats[3], numbers), values[row].number});
    numbers.finish();
  }
  Matrix first = builder.finish();
  std::erase_if(first.entries, [](const Entry& entry) { return entry.column > 0; });
  first.columns = 1;
  return first;
}

/// `lines` starts at the line counts.
Matrix read_from_counts(const Text& text, std::span<const Line> lines, Wanted wanted) {
  const Fields line_counts = split_words(lines[0].text, false);
  const bool has_right_sides = line_counts.size() > 4 && parse_number(line_counts[4]).value_or(0) > 0;
  const std::size_t size_line = lines[1].number;
  const Fields sizes = split_words(lines[1].text, false);
  MatrixBuilder builder(text, read_type(text, size_line, lower_case(sizes[0])), size_line, sizes[1],
                        sizes[2]);
  const std::size_t count =
      read_count(text, size_line, sizes[3], "the number of entries", limits::matrix_entries);
  const std::size_t header_length = has_right_sides ? 4 : 3;
  if (lines.size() < header_length) text.fail(lines.back().number, "the file is truncated in its header");
  const bool wants_right_side =
      wanted == Wanted::vector && has_right_sides && std::min(builder.rows(), builder.columns()) > 1;
  const std::vector<Format> formats = read_formats(text, lines[2], wants_right_side ? 4 : 3);
  const Line last_header = lines[header_length - 1];
  lines = lines.subspan(header_length);

  take_columns(text, lines, {formats[0], formats[1], formats[2]}, count, builder);
  if (wants_right_side) return read_first_right_side(text, last_header, lines, formats, builder.rows());
  if (!lines.empty() && !has_right_sides) {
    text.fail(lines.front().number, fmt::format("there is more than the {} entries of the header", count));
  }
  return builder.finish();
}

}  // namespace

std::optional<Matrix> read_harwell_boeing(const Text& text, Wanted wanted) {
  const std::span<const Line> lines = text.lines();
  for (std::size_t i = 1; i < std::min<std::size_t>(lines.size(), 50); ++i) {
    if (is_type_line(lines[i])) return read_from_counts(text, lines.subspan(i - 1), wanted);
  }
  return std::nullopt;
}

}  // namespace obrechkoff::formats::detail
