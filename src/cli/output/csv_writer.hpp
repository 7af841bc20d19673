#pragma once

#include <string>
#include <string_view>

#include "cli/output/output_file.hpp"

namespace obrechkoff::cli {

/// Streams CSV in constant memory. Only whole rows reach the file, so an interrupted run leaves a valid one.
class CsvWriter {
 public:
  explicit CsvWriter(const std::string& path) : file_(path) {}

  /// Adds the shortest digits that read back as the same double.
  void add(double value);
  /// Adds a field that a spreadsheet will not run as a formula.
  void add(std::string_view text);
  void end_row();
  /// Call these between rows.
  void flush();
  void close();

 private:
  OutputFile file_;
  std::string buffer_;
};

}  // namespace obrechkoff::cli
