#include "cli/output/csv_writer.hpp"

#include <fmt/compile.h>

#include <array>
#include <filesystem>
#include <fstream>
#include <obrechkoff/detail/saving/checksum.hpp>

#include "cli/errors.hpp"
#include "formats/numbers.hpp"

namespace obrechkoff::cli {

void CsvWriter::Mark::add(std::string_view rows) {
  size += static_cast<std::int64_t>(rows.size());
  checksum = detail::Checksum(checksum).add(std::as_bytes(std::span(rows))).value();
}

CsvWriter::Mark CsvWriter::mark() const {
  Mark mark = written_;
  mark.add(buffer_);
  return mark;
}

bool CsvWriter::continue_from(const Mark& mark) {
  const std::string path = path_.empty() ? "/dev/stdout" : path_;
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored) || std::filesystem::is_empty(path, ignored))
    return false;
  std::ifstream in(path, std::ios::binary);
  Mark found;
  for (std::string block(1 << 16, '\0'); found.size < mark.size && in;) {
    in.read(block.data(), std::min(std::ssize(block), mark.size - found.size));
    found.add(std::string_view(block).substr(0, in.gcount()));
  }
  if (found.size == mark.size && found.checksum == mark.checksum) {
    written_ = mark;
    return mark.size > 0;
  }
  if (path_.empty()) return false;
  throw InputError(
      fmt::format("{} does not begin with the {} bytes of rows that the checkpoint follows; name "
                  "the first run's output, or a new file for the remaining rows",
                  path_, mark.size));
}

void CsvWriter::add(double value) {
  std::array<char, 32> digits{};
  buffer_.append(digits.data(), fmt::format_to(digits.data(), FMT_COMPILE("{},"), value));
}

void CsvWriter::add(std::string_view text) {
  const bool quoted =
      text.find_first_of(",;\"#\t\r\n") != std::string_view::npos || formats::parse_number(text);
  if (quoted) buffer_ += '"';
  if (text.find_first_of("=+-@") == 0) buffer_ += '\'';
  for (const char c : text) buffer_.append(c == '"' ? 2 : 1, c);
  buffer_ += quoted ? "\"," : ",";
}

void CsvWriter::flush() {
  std::string rows;
  rows.swap(buffer_);  // a failed block must not be tried again
  failed_ = true;
  if (!file_) file_.emplace(path_, written_.size);
  file_->write(rows);
  failed_ = false;
  if (marked_) written_.add(rows);
  rows.clear();
  buffer_.swap(rows);
}

void CsvWriter::sync() {
  flush();
  failed_ = true;  // The system reports a loss only once.
  file_->sync();
  failed_ = false;
}

void CsvWriter::close() {
  flush();
  file_->close();
}

}  // namespace obrechkoff::cli
