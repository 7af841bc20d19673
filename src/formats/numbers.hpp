#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "formats/text.hpp"

namespace obrechkoff::formats {

/// Reads a whole field as C, Fortran or a spreadsheet writes it, with a decimal point or comma. NaN and
/// infinity count as numbers here.
std::optional<double> parse_number(std::string_view field);

/// The number that `text` starts with, such as 0.02 in "0.02s, at most", or nothing.
std::string_view leading_number(std::string_view text);

/// Whether a field is a number and a word, such as "0.02 s".
bool carries_unit(std::string_view field);

/// Reads a size or an index, which must be whole and at most `limit`. `what` names it in a message.
std::size_t read_count(const Text& text, std::size_t line, std::string_view field, std::string_view what,
                       std::size_t limit);

/// Reads the finite values of one file, and watches for faults that only show across them.
class NumberReader {
 public:
  /// Semicolons between fields are themselves a sign of decimal commas.
  explicit NumberReader(const Text& text, bool semicolons = false) : text_(text), semicolons_(semicolons) {}

  double read(std::size_t line, std::string_view field, std::string_view what);
  /// Refuses a value such as 1,234 where the other values do not show what its mark means.
  void finish() const;

 private:
  struct Mark {
    bool certain = false;  ///< some value can only have it as its decimal mark
    std::string doubtful;  ///< the first value in which it may group thousands
    std::size_t line = 0;  ///< of that value
  };
  void note_decimal_mark(std::size_t line, std::string_view field);
  void refuse_cut_value(std::size_t line, std::string_view field);

  const Text& text_;
  bool semicolons_;
  Mark point_;
  Mark comma_;
  std::size_t count_ = 0;
  std::size_t shortest_exponent_ = std::string_view::npos;
};

}  // namespace obrechkoff::formats
