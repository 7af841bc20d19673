#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "cli/output/output_file.hpp"

namespace obrechkoff::cli {

/// Gathers rows of CSV until they are flushed. The file is not touched before then.
class CsvWriter {
 public:
  explicit CsvWriter(std::string path) : path_(std::move(path)) {}

  /// Adds the shortest digits that read back as the same double.
  void add(double value);
  /// Adds a field that a spreadsheet will not run as a formula.
  void add(std::string_view text);
  void end_row() { buffer_.back() = '\n'; }
  std::size_t pending_bytes() const { return buffer_.size(); }
  /// Call these between rows.
  void flush();
  void close();

 private:
  std::string path_;
  std::optional<OutputFile> file_;
  std::string buffer_;
};

}  // namespace obrechkoff::cli
