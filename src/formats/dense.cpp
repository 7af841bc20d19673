// A square table, as spreadsheets, NumPy, pandas and R write it: with or without labels above and to the
// left.
#include <algorithm>
#include <cmath>
#include <set>

#include "formats/matrix_formats.hpp"
#include "formats/numbers.hpp"

namespace obrechkoff::formats::detail {
namespace {

/// Whether they are 0, 1, 2, ... or 1, 2, 3, ...
bool counts_up(std::span<const std::string_view> fields) {
  const double first = parse_number(fields.front()).value_or(-1);
  for (std::size_t i = 0; i < fields.size(); ++i) {
    if (parse_number(fields[i]) != first + static_cast<double>(i)) return false;
  }
  return first == 0 || first == 1;
}

/// The first row of a symmetric matrix equals its first column too, but is hardly such a list.
bool are_distinct_numbers(std::span<const std::string_view> fields) {
  std::set<double> seen;
  return std::all_of(fields.begin(), fields.end(), [&seen](std::string_view field) {
    const double number = parse_number(field).value_or(-1);
    return number >= 0 && number == std::floor(number) && seen.insert(number).second;
  });
}

bool is_name(std::string_view field) { return !field.empty() && !parse_number(field); }

/// A table that has lost its last row must not pass for one with labels.
bool are_row_labels(const Text& text, const Line& heading, Fields above, const Fields& left) {
  const bool named = std::all_of(left.begin(), left.end(), is_name);
  if (above.size() >= left.size() && (named || are_distinct_numbers(left))) {
    above.erase(above.begin(), above.end() - std::ssize(left));
    if (above == left) return true;
    if (std::is_permutation(above.begin(), above.end(), left.begin()))
      text.fail(heading.number, "the labels of the columns are not in the order of those of the rows");
  }
  return named || counts_up(left);
}

}  // namespace

std::optional<Matrix> read_dense(const Text& text, const BareTable& table) {
  std::span<const Line> rows = table.rows;
  if (rows.empty() || rows.size() > table.width + 1 || rows.size() + 1 < table.width) return std::nullopt;
  Fields left;
  for (const Line& row : rows) left.push_back(table.split(text, row)[0]);
  const Fields top = table.split(text, rows.front());

  // Labels that are numbers have not been skipped as a title.
  const bool corner = rows.size() == table.width && rows.size() > 1 &&
                      are_distinct_numbers(std::span(top).subspan(1)) &&
                      (is_name(left[1]) || (parse_number(top[0]) == 0 && top == left && counts_up(top)));
  const bool top_labels = corner || rows.size() > table.width;
  const bool left_labels = corner || rows.size() < table.width;
  if (top_labels && !corner && (top.size() == 1 || !counts_up(top))) return std::nullopt;
  if (corner) left.erase(left.begin());
  const Line& heading = top_labels ? rows.front() : table.heading;
  if (left_labels && !are_row_labels(text, heading, split_row(heading.text, table.separator), left))
    return std::nullopt;
  if (top_labels) rows = rows.subspan(1);

  MatrixBuilder builder(text, Symmetry::general, rows.front().number, rows.size(), rows.size());
  NumberReader numbers(text, table.separator == ';');
  for (std::uint32_t i = 0; i < rows.size(); ++i) {
    const Fields fields = table.split(text, rows[i]);
    for (std::uint32_t j = 0; j < rows.size(); ++j)
      builder.add(
          {i, j, numbers.read(rows[i].number, fields[left_labels ? j + 1 : j], "the value"), rows[i].number});
  }
  numbers.finish();
  return builder.finish();
}

}  // namespace obrechkoff::formats::detail
