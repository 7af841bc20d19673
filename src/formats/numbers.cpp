#include "formats/numbers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>

namespace obrechkoff::formats {
namespace {

constexpr std::string_view digits = "0123456789";
constexpr std::string_view minus_sign = "\u2212";

bool all_digits(std::string_view text) { return text.find_first_not_of(digits) == npos; }

/// Fortran drops the letter from an exponent of three digits: 1.5-100.
bool starts_bare_exponent(std::string_view field, std::size_t at) {
  return at > 0 && field.size() == at + 4 && (field[at] == '-' || field[at] == '+') &&
         digits.find(field[at - 1]) != npos && field.find('.') < at && all_digits(field.substr(at + 1));
}

bool may_group_thousands(std::string_view field, std::size_t mark) {
  const std::size_t first = field.find_first_of(digits);
  return first < mark && mark - first <= 3 && field[first] != '0' && field.size() == mark + 4 &&
         all_digits(field.substr(mark + 1));
}

}  // namespace

std::optional<double> parse_number(std::string_view field) {
  std::array<char, 512> plain{};
  if (field.starts_with('+') && !field.starts_with("+-")) field.remove_prefix(1);
  if (field.size() + 2 > plain.size()) return std::nullopt;
  char* end = plain.data();
  for (std::size_t i = 0; i < field.size(); ++i) {
    const char c = field[i];
    if (starts_bare_exponent(field, i)) *end++ = 'e';
    if (field.substr(i).starts_with(minus_sign)) {
      *end++ = '-';
      i += minus_sign.size() - 1;
    } else if (field.substr(i).starts_with("\xef\xbc") && i + 2 < field.size()) {
      i += 2;  // U+FF01 onward are the full-width forms of ASCII, as East Asian keyboards type them
      *end++ = static_cast<char>(field[i] - 0x60);
    } else {
      *end++ = c == ',' ? '.' : (c == 'D' || c == 'd') ? 'e' : c;
    }
  }
  double value = 0;
  const auto [stop, error] = std::from_chars(plain.data(), end, value);
  if (stop != end || error == std::errc::invalid_argument) return std::nullopt;
  // from_chars does not tell overflow from underflow.
  return error == std::errc::result_out_of_range ? std::strtod(plain.data(), nullptr) : value;
}

std::string_view leading_number(std::string_view text) {
  constexpr std::size_t longest = 64;
  text = text.substr(0, std::min(longest, text.find_first_not_of("0123456789.,+-eEdD")));
  while (!text.empty() && (text.ends_with(',') || !parse_number(text))) text.remove_suffix(1);
  return text;
}

bool carries_unit(std::string_view field) {
  const std::string_view number = leading_number(field);
  const std::string rest = lower_case(trim(field.substr(number.size())));
  return !number.empty() && !rest.empty() && rest[0] >= 'a' && rest[0] <= 'z' && rest != "e" &&
         !rest.starts_with("e-") && !rest.starts_with("e+");
}

std::size_t read_count(const Text& text, std::size_t line, std::string_view field, std::string_view what,
                       std::size_t limit) {
  const std::optional<double> value = parse_number(field);
  const std::size_t mark = field.find_first_of(".,");
  if (!value || !(*value >= 0) || *value != std::floor(*value) ||
      (mark != npos && may_group_thousands(field, mark))) {
    text.fail(line, fmt::format("{} is {}, not a plain whole number", what, excerpt(field)));
  }
  if (*value > static_cast<double>(limit)) {
    text.fail(line, fmt::format("{} is {}, out of range: it can be at most {}", what, excerpt(field), limit));
  }
  return static_cast<std::size_t>(*value);
}

double NumberReader::read(std::size_t line, std::string_view field, std::string_view what) {
  if (field.empty()) text_.fail(line, fmt::format("{} is missing", what));
  const std::optional<double> value = parse_number(field);
  if (!value) {
    text_.fail(line, fmt::format("{} is {}, not a number{}", what, excerpt(field),
                                 carries_unit(field) ? "; a unit belongs in the header" : ""));
  }
  if (!std::isfinite(*value)) {
    text_.fail(line, fmt::format("{} is {}, not a finite number", what, excerpt(field)));
  }
  note_decimal_mark(line, field);
  refuse_cut_value(line, field);
  return *value;
}

void NumberReader::note_decimal_mark(std::size_t line, std::string_view field) {
  const std::size_t at = field.find_first_of(".,");
  if (at == npos) return;
  Mark& mark = field[at] == '.' ? point_ : comma_;
  if (!may_group_thousands(field, at)) {
    mark.certain = true;
  } else if (mark.line == 0) {
    mark.doubtful = field;
    mark.line = line;
  }
}

// A file cut inside its last value still has the right count, and 5.31e+09 would be read as 5.31.
void NumberReader::refuse_cut_value(std::size_t line, std::string_view field) {
  const std::size_t exponent = field.size() - std::min(field.find_first_of("eEdD"), field.size());
  if (text_.ends_with(field) && count_ >= 3 && exponent < shortest_exponent_ && field != "0") {
    text_.fail(line, fmt::format("the file seems truncated: {} lacks the full exponent of the other values; "
                                 "if it is whole, add a line end after it",
                                 excerpt(field)));
  }
  shortest_exponent_ = std::min(shortest_exponent_, exponent);
  ++count_;
}

void NumberReader::finish() const {
  const auto refuse = [this](const Mark& mark, std::string_view name) {
    if (mark.line == 0) return;
    text_.fail(mark.line,
               fmt::format("{} is ambiguous: the {} may mark decimals or group thousands; write every "
                           "value with a decimal point and no grouping",
                           excerpt(mark.doubtful), name));
  };
  if (point_.certain || !(comma_.certain || semicolons_)) refuse(comma_, "comma");
  if (comma_.certain || comma_.line != 0) refuse(point_, "point");
}

}  // namespace obrechkoff::formats
