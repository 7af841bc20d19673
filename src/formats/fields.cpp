#include "formats/fields.hpp"

#include <algorithm>
#include <array>

#include "formats/numbers.hpp"

namespace obrechkoff::formats {
namespace {

struct Brackets {
  std::string_view open;
  std::string_view close;
};
constexpr std::array<Brackets, 4> brackets{
    {{"(", ")"}, {"[", "]"}, {"\uff08", "\uff09"}, {"\uff3b", "\uff3d"}}};

/// The quote that closes the one at the start of `text`, passing over doubled ones.
std::size_t closing_quote(std::string_view text) {
  std::size_t at = text.find('"', 1);
  while (at != npos && text.substr(at).starts_with("\"\"")) at = text.find('"', at + 2);
  return at;
}

}  // namespace

Fields split_row(std::string_view row, char separator) {
  const std::string_view ends = separator == ' ' ? " \t" : std::string_view(&separator, 1);
  const std::string_view padding = separator == '\t' ? " " : " \t";
  Fields fields;
  while (true) {
    row.remove_prefix(std::min(row.find_first_not_of(padding), row.size()));
    if (row.empty() || (!fields.empty() && row.starts_with("# "))) break;
    const std::size_t close = row.starts_with('"') ? closing_quote(row) : npos;
    const std::size_t end = row.find_first_of(ends, close == npos ? 0 : close);
    const std::string_view field = trim(row.substr(0, end));
    // After a number, # starts a comment; in "Comet #5" it does not.
    const std::string_view before_comment = trim(field.substr(0, field.find(" #")));
    if (before_comment.size() < field.size() && parse_number(before_comment)) {
      fields.push_back(before_comment);
      break;
    }
    fields.push_back(close != npos && close + 1 == field.size() ? trim(field.substr(1, close - 1)) : field);
    if (end == npos) break;
    row.remove_prefix(end + 1);
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

Fields split_words(std::string_view text, bool at_commas) {
  const auto separates = [at_commas](char c) {
    return c == ' ' || c == '\t' || c == ';' || c == '"' || (at_commas && c == ',');
  };
  Fields words;
  words.reserve(4);
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::size_t start = at;
    while (at < text.size() && !separates(text[at])) ++at;
    const std::string_view word = trim(text.substr(start, at - start));
    if (!words.empty() && word.find_first_of("#%!") == 0) break;
    if (!word.empty()) words.push_back(word);
  }
  return words;
}

char separator_of(std::string_view row) {
  row = trim(row.substr(0, row.find(" #")));
  if (contains(row, ";")) return ';';
  if (!contains(row, ",")) return ' ';
  // In "0,02 0,0063" the commas are decimal.
  const Fields words = split_row(row, ' ');
  return words.size() > 1 && std::all_of(words.begin(), words.begin() + 2, parse_number) &&
                 !words[0].ends_with(',') && !words[1].starts_with(',')
             ? ' '
             : ',';
}

Fields split_titles(std::string_view heading, char separator) {
  if (separator != ' ') return split_row(heading, separator);
  if (contains(trim(heading), "\t")) return split_row(trim(heading), '\t');
  Fields titles;
  for (const std::string_view word : split_row(heading, ' ')) {
    if (!titles.empty() && !titles.back().empty() && word.find_first_of("([") == 0) {
      titles.back() = {titles.back().data(), word.data() + word.size()};
    } else {
      titles.push_back(word);
    }
  }
  return titles;
}

std::string_view bare_title(std::string_view title) {
  for (const Brackets& pair : brackets) title = title.substr(0, title.find(pair.open));
  return trim(title);
}

std::string column_key(std::string_view title) {
  std::string key = lower_case(bare_title(title));
  std::erase_if(key, [](char c) { return c == ' ' || c == '\t' || c == '_'; });
  return key;
}

std::string column_unit(std::string_view title) {
  std::string_view widest;
  for (const Brackets& pair : brackets) {
    const std::size_t open = title.find(pair.open);
    const std::size_t close = title.rfind(pair.close);
    if (open >= close || close == npos) continue;
    const std::string_view inside = title.substr(0, close).substr(open + pair.open.size());
    if (inside.size() > widest.size()) widest = inside;
  }
  return printable(trim(widest));
}

}  // namespace obrechkoff::formats
