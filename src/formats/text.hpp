#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace obrechkoff::formats {

inline constexpr std::size_t npos = std::string_view::npos;

using Warn = std::function<void(const std::string&)>;

struct ReadOptions {
  /// An iconv name, for files that mark no encoding and are not UTF-8.
  std::string encoding;
  /// Receives every assumption that a reader had to make.
  Warn warn;
};

struct Line {
  std::string_view text;
  std::size_t number = 0;
};

/// The one place where faults and warnings get their file and line. Line 0 stands for the whole file.
class Source {
 public:
  Source(std::string name, Warn warn) : name_(std::move(name)), warn_(std::move(warn)) {}

  const std::string& name() const { return name_; }
  /// Throws InputError.
  [[noreturn]] void fail(std::size_t line, std::string_view cause) const;
  void warn(std::size_t line, std::string_view what) const;

 private:
  std::string name_;
  Warn warn_;
};

/// A decoded file: the one place where bytes become lines.
class Text : public Source {
 public:
  Text(std::string name, std::string bytes, const ReadOptions& options);
  Text(const Text&) = delete;
  Text& operator=(const Text&) = delete;
  static Text load(const std::string& path, const ReadOptions& options);

  std::size_t size() const { return content_.size(); }
  /// The lines that hold data or a title; never empty. They keep their padding.
  std::span<const Line> lines() const { return lines_; }
  /// The comment lines, without their marks.
  std::span<const Line> comments() const { return comments_; }
  /// The lines and comments above a line, nearest first.
  std::vector<Line> headings_above(std::size_t line) const;
  /// Whether `field` ends at the last byte of the file, with no line end after it.
  bool ends_with(std::string_view field) const;

  /// Fails at the last line, having found fewer of `what` than the header promises.
  [[noreturn]] void fail_truncated(std::size_t found, std::size_t promised, std::string_view what) const;

 private:
  void split_lines(std::size_t first_guess);
  void add_line(Line line);

  std::string content_;
  std::vector<Line> lines_;
  std::vector<Line> comments_;
};

/// "file:line: what", or "file: what" for line 0.
std::string located(std::string_view file, std::size_t line, std::string_view what);
/// Removes blanks from both ends, wide and zero-width ones too.
std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}
/// Replaces control characters, which could drive a terminal, by spaces.
std::string printable(std::string_view text);
/// A short printable piece of input in quotes, for a message.
std::string excerpt(std::string_view text);

}  // namespace obrechkoff::formats
