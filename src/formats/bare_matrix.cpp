// Tells the matrices without a header apart: triplets, Abaqus' node and dof form, and dense tables.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "formats/matrix_formats.hpp"
#include "formats/numbers.hpp"

namespace obrechkoff::formats::detail {
namespace {

constexpr std::size_t triplet_width = 3, node_form_width = 5;

bool is_named_row(const Fields& fields) {
  return fields.size() > 1 && !fields[0].empty() && !parse_number(fields[0]) &&
         leading_number(fields[0]).empty() && std::any_of(fields.begin() + 1, fields.end(), parse_number);
}

/// A damaged row must count too, so that it is refused.
bool starts_with_numbers(const Fields& fields) {
  return !fields.empty() && parse_number(fields[0]) &&
         (fields.size() == 1 || fields[1].empty() || parse_number(fields[1]));
}

BareTable find_table(const Text& text) {
  const std::span<const Line> lines = text.lines();
  const auto table_from = [&](auto first, char separator) {
    return BareTable{first == lines.begin() ? Line{} : *(first - 1),
                     {first, lines.end()},
                     separator,
                     split_row(first->text, separator).size()};
  };
  for (const char separator : {';', '\t', ',', ' '}) {
    const Fields last = split_row(lines.back().text, separator);
    if (!is_named_row(last) || contains(last[0], ",")) continue;
    auto first = lines.end() - 1;
    for (; first != lines.begin(); --first) {
      const Fields above = split_row((first - 1)->text, separator);
      if (above.size() != last.size() || !is_named_row(above)) break;
    }
    // One row alone is rather a damaged one.
    if (lines.end() - first > 1 || last.size() == 2) return table_from(first, separator);
  }
  for (auto line = lines.begin(); line != lines.end(); ++line) {
    const char separator = separator_of(line->text);
    const Fields fields = split_row(line->text, separator);
    if (!starts_with_numbers(fields)) continue;
    // Between blanks, the empty corner of a labelled table leaves no trace.
    const Fields last = split_row(lines.back().text, separator);
    const bool labels = lines.end() - line == std::ssize(last) && last.size() == fields.size() + 1 &&
                        last[0] == fields.back();
    return table_from(labels ? line + 1 : line, separator);
  }
  return {};
}

/// A few rows of triplets may also make a square table.
bool may_be_triplets(const BareTable& table) {
  const Fields titles = split_row(table.heading.text, table.separator);
  if (titles.size() == table.width ? titles[0].empty() : starts_with_numbers(titles)) return false;  // labels
  return std::all_of(table.rows.begin(), table.rows.end(), [&table](const Line& row) {
    const Fields fields = split_row(row.text, table.separator);
    for (std::size_t i = 0; i + 1 < std::min(fields.size(), table.width); ++i) {
      const double index = parse_number(fields[i]).value_or(0);
      const bool is_node = table.width == node_form_width && i % 2 == 0;
      if (index != std::floor(index) || (is_node ? index == 0 : index < 1)) return false;
    }
    return true;
  });
}

bool is_symmetric(const Matrix& matrix) {
  return std::all_of(matrix.entries.begin(), matrix.entries.end(), [&matrix](const Entry& entry) {
    return matrix.at(entry.column, entry.row) == entry.value;
  });
}

}  // namespace

Fields BareTable::split(const Text& text, const Line& row) const {
  Fields fields = split_row(row.text, separator);
  if (fields.size() == width) return fields;
  const bool cut = fields.size() < width && &row == &rows.back();
  text.fail(row.number,
            fmt::format("{}the row has {} fields, but line {} has {}",
                        cut ? "the file may be truncated: " : "", fields.size(), rows.front().number, width));
}

Matrix read_bare_matrix(const Text& text) {
  const BareTable table = find_table(text);
  const bool indexed = table.width == triplet_width || table.width == node_form_width;
  std::optional<Matrix> dense = read_dense(text, table);
  if (dense && !(indexed && may_be_triplets(table))) return std::move(*dense);
  if (dense && dense->rows == table.rows.size() && dense->rows == table.width && is_symmetric(*dense)) {
    text.warn(dense->size_line, fmt::format("this is read as a dense {0} x {0} matrix, not as {0} entries "
                                            "with their indices, since it is symmetric",
                                            table.width));
    return std::move(*dense);
  }
  const Fields titles = split_row(table.heading.text, table.separator);
  if (titles.size() == table.width &&
      std::count_if(titles.begin(), titles.end(), parse_number) + 1 == std::ssize(titles) && table.width > 1)
    text.fail(table.heading.number, "this looks like a damaged row; if it is a title, start it with #");
  if (indexed) return read_triplets(text, table);
  if (table.rows.empty())
    text.fail(text.lines().front().number, "the format is unknown: no line is a row of numbers");
  text.fail(
      table.rows.front().number,
      fmt::format("the format is unknown: there is no Matrix Market, Harwell-Boeing or DMIG header, and "
                  "{} rows of {} fields are neither triplets nor a square table",
                  table.rows.size(), table.width));
}

}  // namespace obrechkoff::formats::detail
