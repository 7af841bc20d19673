#pragma once

#include <obrechkoff/detail/saving/archive.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "cli/output/output_file.hpp"

namespace obrechkoff::cli {

/// Gathers rows of CSV until they are flushed. The file is not touched before then.
class CsvWriter {
 public:
  /// The rows that a file has been given.
  struct Mark {
    std::int64_t size = 0;
    std::uint32_t checksum = 0;

    void add(std::string_view rows);
    void transfer(detail::Archive& archive) {
      archive(size, checksum);
      archive.expect(size >= 0);
    }
  };

  /// Only a writer that is `marked` keeps the checksum that `mark` needs.
  explicit CsvWriter(std::string path, bool marked = false) : path_(std::move(path)), marked_(marked) {}

  /// Adds the shortest digits that read back as the same double.
  void add(double value);
  /// Adds a field that a spreadsheet will not run as a formula.
  void add(std::string_view text);
  void end_row() { buffer_.back() = '\n'; }
  std::size_t pending_bytes() const { return buffer_.size(); }
  /// Call these between rows.
  void flush();
  void sync();
  void close();

  bool has_failed() const { return failed_; }
  /// With the rows that are still to be flushed.
  Mark mark() const;
  /// Before any row: if the file begins with the rows of `mark`, goes on behind them and says so. Throws
  /// InputError if a named file holds something else.
  bool continue_from(const Mark& mark);

 private:
  std::string path_;
  bool marked_;
  std::optional<OutputFile> file_;
  std::string buffer_;
  Mark written_;
  bool failed_ = false;
};

}  // namespace obrechkoff::cli
