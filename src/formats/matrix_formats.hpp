#pragma once

#include <optional>
#include <string_view>

#include "formats/matrix.hpp"

namespace obrechkoff::formats::detail {

/// Each returns nothing if the file does not have the header of its format.
std::optional<Matrix> read_matrix_market(const Text& text);
std::optional<Matrix> read_harwell_boeing(const Text& text);

enum class Symmetry { general, symmetric, skew };

/// What the formats share. Memory grows with the entries that are read, never with those promised.
class MatrixBuilder {
 public:
  MatrixBuilder(const Text& text, Symmetry symmetry, std::size_t size_line, std::string_view rows,
                std::string_view columns);

  std::size_t rows() const { return matrix_.rows; }
  std::size_t columns() const { return matrix_.columns; }
  /// Reads an index that counts from 1, and returns it counted from 0.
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

[[noreturn]] void refuse_complex(const Text& text, std::size_t line);
[[noreturn]] void refuse_pattern(const Text& text, std::size_t line);

}  // namespace obrechkoff::formats::detail
