// Nastran's DMIG entries, in small, large or free fields. A header "DMIG name 0 form type" comes before the
// columns, each "DMIG name grid component blank" and then groups of "grid component real imaginary".
#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "formats/matrix_formats.hpp"
#include "formats/numbers.hpp"

namespace obrechkoff::formats::detail {
namespace {

constexpr std::size_t small_field = 8;
constexpr std::size_t group = 4;  // Of fields.

/// The fields of an entry and its continuations, without the keyword and the marks that join them.
using Card = std::vector<Line>;

/// Takes a field of fixed width from the front. A tab ends it early.
std::string_view take_field(std::string_view& rest, std::size_t width) {
  const std::string_view field = rest.substr(0, std::min(width, rest.find('\t')));
  rest.remove_prefix(field.size());
  if (field.size() < width && !rest.empty()) rest.remove_prefix(1);
  return trim(field);
}

/// The keyword or continuation mark, and then eight fields, or four large ones.
Fields split_card_line(const Text& text, const Line& line) {
  std::string_view rest = line.text.substr(0, line.text.find('$'));
  const bool free = contains(rest.substr(0, 2 * small_field), ",");
  Fields fields = free ? split_row(rest, ',') : Fields{take_field(rest, small_field)};
  if (fields.empty()) fields.emplace_back();
  const std::size_t count = contains(fields[0], "*") ? group : 2 * group;
  while (!free && fields.size() <= count) fields.push_back(take_field(rest, 8 * small_field / count));
  if (fields.size() > count + 1 && (fields.size() > count + 2 || parse_number(fields.back())))
    text.fail(line.number, fmt::format("the line has more than {} fields; continue it on the next", count));
  fields.resize(count + 1);
  return fields;
}

bool starts_dmig(const Line& line) {
  const std::string start = lower_case(trim(line.text).substr(0, 5));
  return start.starts_with("dmig") && start.find_first_of(" \t*,") == 4;
}

std::vector<Card> read_cards(const Text& text) {
  std::vector<Card> cards;
  bool within = false;
  for (const Line& line : text.lines()) {
    if (trim(line.text).starts_with('$')) continue;
    if (starts_dmig(line)) {
      within = true;
      cards.emplace_back();
    } else {
      const std::string_view mark =
          trim(line.text.substr(0, std::min(small_field, line.text.find_first_of(",\t"))));
      within = within && (mark.empty() || mark.find_first_of("+*") == 0);
    }
    if (!within) continue;
    const Fields fields = split_card_line(text, line);
    for (std::size_t i = 1; i < fields.size(); ++i) cards.back().push_back({fields[i], line.number});
  }
  return cards;
}

int read_whole(const Text& text, const Line& field, std::string_view what) {
  return static_cast<int>(read_count(text, field.number, field.text, what, std::numeric_limits<int>::max()));
}

Label read_label(const Text& text, const Line& grid, const Line& component) {
  return {read_whole(text, grid, "the grid point"),
          component.text.empty() ? 0 : read_whole(text, component, "the component")};
}

/// Nastran may leave out the letter of any exponent: 1.5-3.
double read_real(const Line& field, NumberReader& numbers) {
  const std::size_t sign = field.text.find_first_of("+-", 1);
  if (sign == npos || parse_number(field.text)) return numbers.read(field.number, field.text, "the value");
  const std::string spelt = fmt::format("{}e{}", field.text.substr(0, sign), field.text.substr(sign));
  return numbers.read(field.number, parse_number(spelt) ? std::string_view(spelt) : field.text, "the value");
}

bool is_header(const Card& card) { return card[1].text == "0"; }
bool is_square(const Card& header) { return header[2].text == "1" || header[2].text == "6"; }

const Card& choose_matrix(const Text& text, const std::vector<Card>& cards, std::string_view wanted) {
  const std::string key = lower_case(wanted);
  std::vector<const Card*> square, fitting;
  std::vector<std::string> names;
  for (const Card& card : cards) {
    if (!is_header(card)) continue;
    const std::string name = lower_case(card[0].text);
    if (name == key) return card;
    if (!is_square(card)) continue;
    square.push_back(&card);
    names.push_back(excerpt(card[0].text));
    // K4 is structural damping.
    if (key.size() <= 1 && name.starts_with(key) && !name.starts_with("k4")) fitting.push_back(&card);
  }
  if (fitting.size() == 1) return *fitting[0];
  if (square.empty()) text.fail(0, "no DMIG header announces a square matrix");
  if (square.size() == 1 && key.size() <= 1 && lower_case(square[0]->front().text).find_first_of("kmb") != 0)
    return *square[0];
  text.fail(0, fmt::format("it is not clear which matrix is meant by {}; choose among {}, as in {}:{}",
                           key.empty() ? "this file" : excerpt(wanted), fmt::join(names, ", "), text.name(),
                           printable(square[0]->front().text)));
}

std::vector<LabelledEntry> read_columns(const Text& text, const std::vector<Card>& cards,
                                        const Card& header) {
  const std::string name = lower_case(header[0].text);
  std::vector<LabelledEntry> entries;
  NumberReader numbers(text);
  for (const Card& card : cards) {
    if (&card == &header || lower_case(card[0].text) != name) continue;
    if (is_header(card))
      text.fail(card[0].number, fmt::format("a second matrix is named {}", excerpt(card[0].text)));
    const Label column = read_label(text, card[1], card[2]);
    if (card.size() == group) text.fail(card[0].number, "the file is truncated: this column has no values");
    for (auto at = card.begin() + group; at != card.end(); at += group) {
      if (std::all_of(at, at + group, [](const Line& field) { return field.text.empty(); })) continue;
      entries.push_back({read_label(text, at[0], at[1]), column, read_real(at[2], numbers), at->number});
      if (!at[3].text.empty() && read_real(at[3], numbers) != 0) refuse_complex(text, at->number);
    }
  }
  return entries;
}

}  // namespace

std::optional<Matrix> read_dmig(const Text& text, std::string_view name) {
  if (std::none_of(text.lines().begin(), text.lines().end(), starts_dmig)) return std::nullopt;
  const std::vector<Card> cards = read_cards(text);
  const Card& header = choose_matrix(text, cards, name);
  const std::size_t line = header[0].number;
  if (!is_square(header)) text.fail(line, "the matrix is rectangular, but a square one is needed");
  if (read_whole(text, header[3], "the type") > 2) refuse_complex(text, line);

  std::vector<Label> labels;
  const std::vector<Entry> entries = number_labels(read_columns(text, cards, header), labels);
  if (entries.empty()) text.fail(line, "no columns follow this header");
  const bool symmetric = header[2].text == "6";
  if (const std::optional<Entry> twice = symmetric ? find_mirrored(entries) : std::nullopt)
    text.fail(twice->line, "the matrix is symmetric, so this entry must not be given in both triangles");
  Matrix matrix = from_entries(text, entries, symmetric);
  matrix.size_line = line;
  matrix.labels = std::move(labels);
  return matrix;
}

}  // namespace obrechkoff::formats::detail
