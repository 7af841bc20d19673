#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "formats/limits.hpp"
#include "formats/matrix_formats.hpp"
#include "formats/numbers.hpp"

namespace obrechkoff::formats::detail {

std::uint32_t read_index(const Text& text, std::size_t line, std::string_view field, std::string_view what,
                         std::size_t size) {
  const std::size_t index = read_count(text, line, field, what, size);
  if (index == 0) text.fail(line, fmt::format("{} is 0, out of range: indices count from 1", what));
  return static_cast<std::uint32_t>(index - 1);
}

MatrixBuilder::MatrixBuilder(const Text& text, Symmetry symmetry, std::size_t size_line,
                             std::string_view rows, std::string_view columns)
    : MatrixBuilder{text, symmetry, size_line,
                    read_count(text, size_line, rows, "the number of rows", limits::matrix_order),
                    read_count(text, size_line, columns, "the number of columns", limits::matrix_order)} {}

MatrixBuilder::MatrixBuilder(const Text& text, Symmetry symmetry, std::size_t size_line, std::size_t rows,
                             std::size_t columns)
    : text_(text), symmetry_(symmetry), matrix_{text.name(), size_line, rows, columns, {}} {
  if (matrix_.rows == 0 || matrix_.columns == 0) text.fail(size_line, "the matrix has no rows or no columns");
  if (symmetry != Symmetry::general && matrix_.rows != matrix_.columns) {
    text.fail(size_line, fmt::format("a {} x {} matrix cannot be symmetric", matrix_.rows, matrix_.columns));
  }
}

std::uint32_t MatrixBuilder::read_row(std::size_t line, std::string_view field) const {
  return read_index(text_, line, field, "the row index", matrix_.rows);
}

std::uint32_t MatrixBuilder::read_column(std::size_t line, std::string_view field) const {
  return read_index(text_, line, field, "the column index", matrix_.columns);
}

void MatrixBuilder::add(const Entry& entry) {
  if (entry.value == 0) return;
  matrix_.entries.push_back(entry);
  if (symmetry_ == Symmetry::general) return;
  const bool skew = symmetry_ == Symmetry::skew;
  if (entry.row == entry.column) {
    if (skew) text_.fail(entry.line, "a skew-symmetric matrix cannot have a value on its diagonal");
    return;
  }
  const bool lower = entry.row > entry.column;
  if (stores_lower_.value_or(lower) != lower) {
    text_.fail(entry.line,
               "the header says that one triangle is stored, but there are entries in both, which could "
               "count twice; store one, or mark the matrix as general");
  }
  stores_lower_ = lower;
  matrix_.entries.push_back({entry.column, entry.row, skew ? -entry.value : entry.value, entry.line});
}

Matrix MatrixBuilder::finish() {
  sort_and_sum(matrix_.entries);
  for (const Entry& entry : matrix_.entries) {
    if (!std::isfinite(entry.value))
      text_.fail(entry.line, "the sum of this entry and its repeats overflows");
  }
  return std::move(matrix_);
}

std::vector<Entry> number_labels(std::span<const LabelledEntry> entries, std::vector<Label>& labels) {
  std::map<Label, std::uint32_t> numbers;
  for (const LabelledEntry& entry : entries) numbers[entry.row] = numbers[entry.column] = 0;
  for (auto& [label, number] : numbers) {
    number = static_cast<std::uint32_t>(labels.size());
    labels.push_back(label);
  }
  std::vector<Entry> numbered;
  numbered.reserve(entries.size());
  for (const LabelledEntry& entry : entries)
    numbered.push_back({numbers[entry.row], numbers[entry.column], entry.value, entry.line});
  return numbered;
}

std::optional<Entry> find_mirrored(std::span<const Entry> entries) {
  std::vector<std::pair<std::uint32_t, std::uint32_t>> upper;
  for (const Entry& entry : entries) {
    if (entry.row < entry.column) upper.emplace_back(entry.row, entry.column);
  }
  std::sort(upper.begin(), upper.end());
  for (const Entry& entry : entries) {
    if (entry.row > entry.column &&
        std::binary_search(upper.begin(), upper.end(), std::pair(entry.column, entry.row)))
      return entry;
  }
  return std::nullopt;
}

Matrix from_entries(const Text& text, std::span<const Entry> entries, bool symmetric) {
  std::size_t order = 0;
  for (const Entry& entry : entries) order = std::max<std::size_t>({order, entry.row + 1, entry.column + 1});
  MatrixBuilder builder(text, symmetric ? Symmetry::symmetric : Symmetry::general, 0, order, order);
  for (Entry entry : entries) {
    if (symmetric && entry.row < entry.column) std::swap(entry.row, entry.column);
    builder.add(entry);
  }
  Matrix matrix = builder.finish();
  matrix.sized = false;
  return matrix;
}

void refuse_complex(const Text& text, std::size_t line) {
  text.fail(line, "the matrix is complex, but real values are needed");
}

void refuse_pattern(const Text& text, std::size_t line) {
  text.fail(line, "the file holds only a pattern, but values are needed");
}

}  // namespace obrechkoff::formats::detail
