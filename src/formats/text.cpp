#include "formats/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <utility>

#include "formats/encoding.hpp"
#include "formats/input_error.hpp"
#include "formats/limits.hpp"

namespace obrechkoff::formats {
namespace {

/// Padding leaves a few zero bytes in text. A long run of them is a binary file or a failed copy.
bool has_run_of_zeros(std::string_view bytes) { return bytes.find(std::string(64, '\0')) != npos; }

/// A failed spreadsheet cell starts like a comment, but skipping it would drop a sample.
bool is_spreadsheet_error(std::string_view text) {
  constexpr std::array errors{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"};
  return std::any_of(errors.begin(), errors.end(), [text](const char* e) { return text.starts_with(e); });
}

bool is_comment(std::string_view text) {
  return (text.find_first_of("#%!") == 0 && !is_spreadsheet_error(text)) || text.starts_with("//") ||
         text.starts_with("```");
}

/// `offset` stays with its character.
void replace_no_break_spaces(std::string& text, std::size_t& offset) {
  constexpr std::string_view wide = "\u00a0";
  std::size_t kept = std::min(text.find(wide), text.size());
  for (std::size_t at = kept; at < text.size(); ++at) {
    if (at == offset) offset = kept;
    const bool is_space = text.compare(at, wide.size(), wide) == 0;
    text[kept++] = is_space ? ' ' : text[at];
    at += is_space ? wide.size() - 1 : 0;
  }
  text.resize(kept);
}

bool has_too_many_fields(std::string_view line) {
  if (line.size() <= limits::fields_in_line) return false;
  std::size_t fields = 0;
  char last = ',';
  for (const char c : line) {
    const bool after_field = last != ' ' && last != ',' && last != ';' && last != '\t';
    if ((c == ',' || c == ';' || c == '\t' || (c == ' ' && after_field)) &&
        ++fields >= limits::fields_in_line)
      return true;
    last = c;
  }
  return false;
}

}  // namespace

void Source::fail(std::size_t line, std::string_view cause) const {
  throw InputError(located(name_, line, cause));
}

void Source::warn(std::size_t line, std::string_view what) const {
  if (warn_) warn_(located(name_, line, what));
}

Text::Text(std::string name, std::string bytes, const ReadOptions& options)
    : Source(std::move(name), options.warn) {
  Decoded decoded;
  try {
    decoded = decode(std::move(bytes), options.encoding);
  } catch (const InputError& error) {
    fail(0, error.what());
  }
  content_ = std::move(decoded.utf8);
  if (has_run_of_zeros(content_)) fail(0, "the file holds a run of zero bytes: it is binary or damaged");
  std::replace(content_.begin(), content_.end(), '\0', ' ');
  replace_no_break_spaces(content_, decoded.first_guess);
  if (content_.ends_with('\x1a')) content_.back() = '\n';  // the end-of-file mark of DOS
  split_lines(decoded.first_guess);
  if (lines_.empty()) fail(0, comments_.empty() ? "the file is empty" : "the file holds only comments");
}

Text Text::load(const std::string& path, const ReadOptions& options) {
  const auto unreadable = [&path] {
    return InputError(located(path, 0, fmt::format("cannot be read: {}", std::strerror(errno))));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) throw unreadable();
  std::string bytes;
  std::array<char, 1 << 16> chunk{};
  while (const std::size_t count = std::fread(chunk.data(), 1, chunk.size(), file.get())) {
    bytes.append(chunk.data(), count);
    if (has_run_of_zeros({chunk.data(), count})) break;  // refused below, without reading all of it
    if (bytes.size() > limits::file_bytes) {
      throw InputError(located(path, 0, fmt::format("is larger than {} GiB", limits::file_bytes >> 30)));
    }
  }
  if (std::ferror(file.get()) != 0) throw unreadable();
  return {path, std::move(bytes), options};
}

void Text::split_lines(std::size_t first_guess) {
  const std::string_view all = content_;
  std::size_t number = 0;
  for (std::size_t start = 0; start < all.size();) {
    std::size_t end = start;
    while (end < all.size() && all[end] != '\n' && all[end] != '\r') ++end;
    add_line({all.substr(start, end - start), ++number});
    if (start <= first_guess && first_guess < end) {
      warn(number, "this is not UTF-8, so it is read as Windows-1252; --encoding names another code page");
    }
    start = end + (all.substr(end, 2) == "\r\n" ? 2 : 1);
  }
}

void Text::add_line(Line line) {
  if (has_too_many_fields(line.text))
    fail(line.number, fmt::format("the line has over {} fields, which is the limit", limits::fields_in_line));
  const std::string_view text = trim(line.text);
  if (text.find_first_not_of(" \t,;\"") == npos) return;
  // A spreadsheet quotes a comment that holds its separator.
  const std::string_view bare = text.substr(text.starts_with("\"# ") || text.starts_with("\"%") ? 1 : 0);
  if (is_comment(bare)) {
    comments_.push_back({bare.substr(std::min(bare.find_first_not_of("#%!/"), bare.size())), line.number});
  } else {
    lines_.push_back(line);
  }
}

bool Text::ends_with(std::string_view field) const {
  return field.data() + field.size() == content_.data() + content_.size();
}

std::vector<Line> Text::headings_above(std::size_t line) const {
  std::vector<Line> headings;
  for (const std::span<const Line> kind : {lines(), comments()}) {
    for (std::size_t i = 0; i < kind.size() && kind[i].number < line; ++i) headings.push_back(kind[i]);
  }
  std::sort(headings.begin(), headings.end(), [](auto& a, auto& b) { return a.number > b.number; });
  return headings;
}

void Text::fail_truncated(std::size_t found, std::size_t promised, std::string_view what) const {
  fail(lines_.back().number,
       fmt::format("the file is truncated: it ends after {} of the {} {} that its header promises", found,
                   promised, what));
}

std::string located(std::string_view file, std::size_t line, std::string_view what) {
  return line == 0 ? fmt::format("{}: {}", file, what) : fmt::format("{}:{}: {}", file, line, what);
}

std::string_view trim(std::string_view text) {
  constexpr std::array<std::string_view, 6> blanks{" ", "\t", "\f", "\u200b", "\u3000", "\ufeff"};
  const auto is_plain = [](char c) { return c > ' ' && c <= '~'; };
  for (std::size_t before = 0; before != text.size() && !text.empty();) {
    if (is_plain(text.front()) && is_plain(text.back())) break;
    before = text.size();
    for (const std::string_view blank : blanks) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return result;
}

std::string printable(std::string_view text) {
  std::string result(text);
  std::replace_if(
      result.begin(), result.end(), [](unsigned char c) { return c < 0x20 || c == 0x7f; }, ' ');
  return result;
}

std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length < text.size() && (text[length] & 0xc0) == 0x80) ++length;
  return fmt::format("'{}{}'", printable(text.substr(0, length)), length < text.size() ? "..." : "");
}

}  // namespace obrechkoff::formats
