#include "formats/matrix.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <tuple>
#include <utility>

#include "formats/fields.hpp"
#include "formats/foreign.hpp"
#include "formats/matrix_formats.hpp"
#include "formats/numbers.hpp"

namespace obrechkoff::formats {
namespace {

bool precedes(const Entry& a, const Entry& b) {
  return std::tie(a.column, a.row) < std::tie(b.column, b.row);
}

/// Those that a header gives away.
std::optional<Matrix> read_known_format(const Text& text, std::string_view name, detail::Wanted wanted) {
  detail::refuse_foreign(text);
  if (std::optional<Matrix> matrix = detail::read_matrix_market(text)) return matrix;
  if (std::optional<Matrix> matrix = detail::read_harwell_boeing(text, wanted)) return matrix;
  return detail::read_dmig(text, name);
}

std::vector<double> read_list(const Text& text, std::size_t length) {
  std::span<const Line> rows = text.lines();
  for (; rows.size() > 1; rows = rows.subspan(1)) {
    const Fields words = split_words(rows.front().text, true);
    if (!words.empty() && parse_number(words[0])) break;
  }
  std::vector<double> values;
  NumberReader numbers(text);
  for (const Line& row : rows) {
    Fields words = split_words(row.text.substr(0, row.text.find_last_not_of(", ") + 1), false);
    const bool commas_are_decimal =
        words.size() == length && std::none_of(words.begin(), words.end(), [](std::string_view word) {
          return word.starts_with(',') || word.ends_with(',');
        });
    if (rows.size() == 1 && !commas_are_decimal) words = split_words(row.text, true);
    if (rows.size() > 1 && words.size() != 1) {
      text.fail(row.number, "a plain vector has one value a line, or all its values on one line");
    }
    for (const std::string_view word : words) values.push_back(numbers.read(row.number, word, "the value"));
  }
  numbers.finish();
  if (values.size() != length) {
    text.fail(rows.back().number, fmt::format("the sizes disagree: there are {} values for {} degrees of "
                                              "freedom",
                                              values.size(), length));
  }
  return values;
}

}  // namespace

double Matrix::at(std::uint32_t row, std::uint32_t column) const {
  const auto found = std::lower_bound(entries.begin(), entries.end(), Entry{row, column}, precedes);
  return found != entries.end() && found->row == row && found->column == column ? found->value : 0;
}

void sort_and_sum(std::vector<Entry>& entries) {
  std::stable_sort(entries.begin(), entries.end(), precedes);
  std::size_t kept = 0;
  for (Entry entry : entries) {
    if (kept > 0 && !precedes(entries[kept - 1], entry)) entry.value += entries[--kept].value;
    entries[kept++] = entry;
  }
  entries.resize(kept);
  std::erase_if(entries, [](const Entry& entry) { return entry.value == 0; });
}

Matrix read_matrix(const Text& text, std::string_view name) {
  std::optional<Matrix> matrix = read_known_format(text, name, detail::Wanted::matrix);
  return matrix ? std::move(*matrix) : detail::read_bare_matrix(text);
}

std::string matrix_file(const std::string& path) {
  std::error_code ignored;
  const std::string file = path.substr(0, path.rfind(':'));
  return !std::filesystem::exists(path, ignored) && std::filesystem::is_regular_file(file, ignored) ? file
                                                                                                    : path;
}

Matrix load_matrix(const std::string& path, std::string_view name, const ReadOptions& options) {
  const Text text = Text::load(matrix_file(path), options);
  if (text.name() == path) return read_matrix(text, name);
  std::optional<Matrix> matrix = detail::read_dmig(text, path.substr(text.name().size() + 1));
  if (!matrix) text.fail(0, "only a file of DMIG entries has matrices to choose from by name");
  return std::move(*matrix);
}

std::vector<double> read_vector(const Text& text, std::size_t length) {
  const std::optional<Matrix> matrix = read_known_format(text, "", detail::Wanted::vector);
  if (!matrix) return read_list(text, length);
  if (std::min(matrix->rows, matrix->columns) != 1 || std::max(matrix->rows, matrix->columns) != length) {
    text.fail(matrix->size_line, fmt::format("the sizes disagree: this is {} x {}, not a vector for {} "
                                             "degrees of freedom",
                                             matrix->rows, matrix->columns, length));
  }
  std::vector<double> values(length);
  for (const Entry& entry : matrix->entries) values[std::max(entry.row, entry.column)] = entry.value;
  return values;
}

}  // namespace obrechkoff::formats
