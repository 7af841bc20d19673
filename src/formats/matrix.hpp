#pragma once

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

/// Both triangles, sorted by column and then row, with repeated entries summed and zeros dropped.
struct Matrix {
  std::string file;
  std::size_t size_line = 0;
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<Entry> entries;

  /// The entry at this place, or null for a zero.
  const Entry* find(std::uint32_t row, std::uint32_t column) const;
  double at(std::uint32_t row, std::uint32_t column) const;
};

/// Puts entries into the form that a Matrix has.
void sort_and_sum(std::vector<Entry>& entries);

/// Reads Matrix Market, Harwell-Boeing or Rutherford-Boeing. The content decides which.
Matrix read_matrix(const Text& text);

/// Reads a matrix with one row or column, or a plain list of numbers, that must hold `length` values.
std::vector<double> read_vector(const Text& text, std::size_t length);

}  // namespace obrechkoff::formats
