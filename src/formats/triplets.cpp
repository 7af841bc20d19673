// One entry a line, as Abaqus, CalculiX and MATLAB write them.
#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "formats/limits.hpp"
#include "formats/matrix_formats.hpp"
#include "formats/numbers.hpp"

namespace obrechkoff::formats::detail {
namespace {

/// Abaqus counts the nodes within an element downward from -1.
Label read_label(const Text& text, std::size_t line, std::string_view node, std::string_view component) {
  constexpr int largest = std::numeric_limits<int>::max();
  const std::size_t sign = node.starts_with('-') ? 1 : node.starts_with("\u2212") ? 3 : 0;
  const auto number =
      static_cast<std::int64_t>(read_count(text, line, node.substr(sign), "the node", largest));
  return {sign > 0 ? -number : number,
          static_cast<int>(read_index(text, line, component, "the dof", largest)) + 1};
}

/// "n n count" heads a Matrix Market file that has lost its banner, and would pass for an entry.
void drop_size_line(const Text& text, std::string_view count, std::vector<Entry>& entries) {
  const Entry first = entries.front();
  const auto beyond = [&first](const Entry& e) { return std::max(e.row, e.column) > first.row; };
  const auto same_place = [&first](const Entry& e) { return e.row == first.row && e.column == first.row; };
  if (first.row != first.column || count != std::to_string(entries.size() - 1) || entries.size() == 1 ||
      std::any_of(entries.begin(), entries.end(), beyond))
    return;
  if (std::none_of(entries.begin() + 1, entries.end(), same_place)) {
    text.fail(first.line,
              "this is ambiguous: the line may be the sizes or an entry; add a %%MatrixMarket "
              "banner for the first, or write the value with a decimal point for the second");
  }
  text.warn(first.line, "this line is taken as the sizes, not as an entry");
  entries.erase(entries.begin());
}

}  // namespace

Matrix read_triplets(const Text& text, const BareTable& table) {
  NumberReader numbers(text, table.separator == ';');
  std::vector<Entry> entries;
  std::vector<LabelledEntry> labelled;
  for (const Line& row : table.rows) {
    const Fields fields = table.split(text, row);
    const std::size_t line = row.number;
    const double value = numbers.read(line, fields.back(), "the value");
    if (fields.size() == 3) {
      entries.push_back({read_index(text, line, fields[0], "the row index", limits::matrix_order),
                         read_index(text, line, fields[1], "the column index", limits::matrix_order), value,
                         line});
    } else {
      labelled.push_back({read_label(text, line, fields[0], fields[1]),
                          read_label(text, line, fields[2], fields[3]), value, line});
    }
  }
  numbers.finish();
  std::vector<Label> labels;
  if (labelled.empty()) {
    drop_size_line(text, table.split(text, table.rows.front()).back(), entries);
  } else {
    entries = number_labels(labelled, labels);
  }
  Matrix matrix = from_entries(text, entries, !find_mirrored(entries));
  matrix.labels = std::move(labels);
  return matrix;
}

}  // namespace obrechkoff::formats::detail
