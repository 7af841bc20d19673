// The format: Boisvert, Pozo and Remington, The Matrix Market Exchange Formats, NISTIR 5935 (1996).
#include <fmt/core.h>

#include <algorithm>

#include "formats/fields.hpp"
#include "formats/limits.hpp"
#include "formats/matrix_formats.hpp"
#include "formats/numbers.hpp"

namespace obrechkoff::formats::detail {
namespace {

struct Banner {
  bool is_vector = false;
  bool is_array = false;
  Symmetry symmetry = Symmetry::general;
};

Banner read_banner(const Text& text, const Line& line) {
  const std::string lower = lower_case(line.text);
  Fields words = split_words(lower, true);
  words.resize(5);
  const auto expect = [&](std::string_view word, std::initializer_list<std::string_view> allowed) {
    if (std::find(allowed.begin(), allowed.end(), word) != allowed.end()) return;
    text.fail(line.number, fmt::format("the banner has {} where a word such as '{}' belongs",
                                       word.empty() ? "nothing" : excerpt(word), *allowed.begin()));
  };
  if (words[3] == "complex") refuse_complex(text, line.number);
  if (words[3] == "pattern") refuse_pattern(text, line.number);
  expect(words[1], {"matrix", "vector"});
  expect(words[2], {"coordinate", "array"});
  expect(words[3], {"real", "double", "integer", "unsigned-integer"});
  expect(words[4], {"general", "symmetric", "skew-symmetric", "hermitian"});
  return {words[1] == "vector", words[2] == "array",
          words[4] == "general"          ? Symmetry::general
          : words[4] == "skew-symmetric" ? Symmetry::skew
                                         : Symmetry::symmetric};
}

class Reader {
 public:
  Reader(const Text& text, Banner banner, std::span<const Line> lines)
      : text_(text),
        banner_(banner),
        commas_(lines.front().text.find(',') != npos),
        index_count_(banner.is_vector ? 1 : 2),
        sizes_(split(lines.front(), index_count_ + (banner.is_array ? 0 : 1), "the size line")),
        builder_(text, banner.symmetry, lines.front().number, sizes_[0], banner.is_vector ? "1" : sizes_[1]),
        numbers_(text, lines.front().text.find(';') != npos),
        size_line_(lines.front().number),
        rows_(lines.subspan(1)) {}

  Matrix read() {
    if (banner_.is_array) {
      read_array();
    } else {
      read_coordinates();
    }
    numbers_.finish();
    return builder_.finish();
  }

 private:
  Fields split(const Line& line, std::size_t count, std::string_view what) const {
    Fields words = split_words(line.text, commas_);
    if (words.size() != count) {
      const bool cut = words.size() < count && line.number == text_.lines().back().number;
      text_.fail(line.number, fmt::format("{}{} needs {} numbers, but has {}",
                                          cut ? "the file is truncated: " : "", what, count, words.size()));
    }
    return words;
  }

  void check_count(std::size_t found, std::size_t promised, std::size_t surplus_line) const {
    if (found < promised) text_.fail_truncated(found, promised, "entries");
    if (found > promised) {
      text_.fail(surplus_line, fmt::format("there is more than the {} entries that line {} promises",
                                           promised, size_line_));
    }
  }

  void read_coordinates() {
    const std::size_t promised =
        read_count(text_, size_line_, sizes_.back(), "the number of entries", limits::matrix_entries);
    for (const Line& line : rows_.first(std::min(promised, rows_.size()))) {
      const Fields words = split(line, index_count_ + 1, "an entry");
      builder_.add({builder_.read_row(line.number, words[0]),
                    banner_.is_vector ? 0 : builder_.read_column(line.number, words[1]),
                    numbers_.read(line.number, words.back(), "the value"), line.number});
    }
    check_count(rows_.size(), promised, rows_.size() > promised ? rows_[promised].number : 0);
  }

  std::uint32_t first_row_of(std::uint32_t column) const {
    if (banner_.symmetry == Symmetry::general) return 0;
    return banner_.symmetry == Symmetry::skew ? column + 1 : column;
  }

  void read_array() {
    const std::size_t n = builder_.rows();
    const std::size_t promised = banner_.symmetry == Symmetry::general ? n * builder_.columns()
                                 : banner_.symmetry == Symmetry::skew  ? n * (n - 1) / 2
                                                                       : n * (n + 1) / 2;
    Entry next{first_row_of(0), 0};
    std::size_t found = 0;
    for (const Line& line : rows_) {
      const Fields words = split_words(line.text, commas_);
      if (words.size() > 1 && std::min(n, builder_.columns()) > 1) {
        text_.fail(line.number,
                   "an array has one value a line, column by column; with several, it is not "
                   "clear whether a line is a row or a column");
      }
      for (const std::string_view word : words) {
        if (++found > promised) check_count(found, promised, line.number);
        builder_.add({next.row, next.column, numbers_.read(line.number, word, "the value"), line.number});
        if (++next.row == n) next.row = first_row_of(++next.column);
      }
    }
    check_count(found, promised, 0);
  }

  const Text& text_;
  Banner banner_;
  bool commas_;
  std::size_t index_count_;
  Fields sizes_;
  MatrixBuilder builder_;
  NumberReader numbers_;
  std::size_t size_line_;
  std::span<const Line> rows_;
};

}  // namespace

std::optional<Matrix> read_matrix_market(const Text& text) {
  const std::span<const Line> comments = text.comments();
  const auto banner = std::find_if(comments.begin(), comments.end(), [](const Line& line) {
    return lower_case(line.text).starts_with("matrixmarket");
  });
  if (banner == comments.end()) return std::nullopt;
  std::span<const Line> lines = text.lines();
  while (!lines.empty() && lines.front().number < banner->number) lines = lines.subspan(1);
  if (lines.empty()) text.fail(banner->number, "the file is truncated: no sizes follow the banner");
  return Reader(text, read_banner(text, *banner), lines).read();
}

}  // namespace obrechkoff::formats::detail
