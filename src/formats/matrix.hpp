#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "formats/text.hpp"

namespace obrechkoff::formats {

struct Entry {
  std::uint32_t row = 0;  ///< from 0, like the column
  std::uint32_t column = 0;
  double value = 0;
  std::size_t line = 0;
};

/// A degree of freedom as a finite-element program names it.
struct Label {
  std::int64_t node = 0;
  int component = 0;

  auto operator<=>(const Label&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};

/// Both triangles, sorted by column and then row, with repeated entries summed and zeros dropped.
struct Matrix {
  std::string file;
  std::size_t size_line = 0;
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<Entry> entries;
  /// Of the rows and columns, in rising order, if the file has them.
  std::vector<Label> labels{};
  /// Whether the file states the size. If not, it is that of the largest index.
  bool sized = true;

  double at(std::uint32_t row, std::uint32_t column) const;
};

/// Puts entries into the form that a Matrix has.
void sort_and_sum(std::vector<Entry>& entries);

/// Reads any format of docs/input-files.md; the content decides which. Where a file holds several matrices,
/// `name` picks one; K, M and B stand for the only stiffness, mass and damping.
Matrix read_matrix(const Text& text, std::string_view name = "");

/// Reads the file at `path`. A path such as "model.pch:KAAX" overrules `name`.
Matrix load_matrix(const std::string& path, std::string_view name, const ReadOptions& options);

/// `path` without the name of a matrix at its end.
std::string matrix_file(const std::string& path);

/// Reads a matrix with one row or column, the right-hand side in a Harwell-Boeing file, or a plain list of
/// numbers, that must hold `length` values.
std::vector<double> read_vector(const Text& text, std::size_t length);

}  // namespace obrechkoff::formats
