#pragma once

#include <optional>
#include <string_view>

#include "formats/fields.hpp"
#include "formats/matrix.hpp"

namespace obrechkoff::formats::detail {

enum class Wanted { matrix, vector };

/// Each returns nothing if the file does not have the header of its format.
std::optional<Matrix> read_matrix_market(const Text& text);
std::optional<Matrix> read_harwell_boeing(const Text& text, Wanted wanted);
std::optional<Matrix> read_dmig(const Text& text, std::string_view name);

/// Rows of numbers with no header that names their format.
struct BareTable {
  Line heading;  ///< the line above the rows, if there is one
  std::span<const Line> rows;
  char separator = ' ';
  std::size_t width = 0;

  /// Fails unless the row has `width` fields.
  Fields split(const Text& text, const Line& row) const;
};

Matrix read_bare_matrix(const Text& text);
/// Row, column and value; or node and component of the row, the same of the column, and the value.
Matrix read_triplets(const Text& text, const BareTable& table);
/// Returns nothing unless the table is square, labels aside.
std::optional<Matrix> read_dense(const Text& text, const BareTable& table);

enum class Symmetry { general, symmetric, skew };

/// What the formats share. Memory grows with the entries that are read, never with those promised.
class MatrixBuilder {
 public:
  MatrixBuilder(const Text& text, Symmetry symmetry, std::size_t size_line, std::string_view rows,
                std::string_view columns);
  MatrixBuilder(const Text& text, Symmetry symmetry, std::size_t size_line, std::size_t rows,
                std::size_t columns);

  std::size_t rows() const { return matrix_.rows; }
  std::size_t columns() const { return matrix_.columns; }
  std::uint32_t read_row(std::size_t line, std::string_view field) const;
  std::uint32_t read_column(std::size_t line, std::string_view field) const;
  void add(const Entry& entry);
  Matrix finish();

 private:
  const Text& text_;
  Symmetry symmetry_;
  Matrix matrix_;
  std::optional<bool> stores_lower_;
};

/// Reads an index that counts from 1, and returns it counted from 0.
std::uint32_t read_index(const Text& text, std::size_t line, std::string_view field, std::string_view what,
                         std::size_t size);

struct LabelledEntry {
  Label row;
  Label column;
  double value = 0;
  std::size_t line = 0;
};

/// Numbers the labels in rising order, which they are left in.
std::vector<Entry> number_labels(std::span<const LabelledEntry> entries, std::vector<Label>& labels);

/// The first entry off the diagonal whose mirror image is given too.
std::optional<Entry> find_mirrored(std::span<const Entry> entries);

/// A square matrix as large as its indices. If `symmetric`, each entry stands for its mirror image too.
Matrix from_entries(const Text& text, std::span<const Entry> entries, bool symmetric);

[[noreturn]] void refuse_complex(const Text& text, std::size_t line);
[[noreturn]] void refuse_pattern(const Text& text, std::size_t line);

}  // namespace obrechkoff::formats::detail
