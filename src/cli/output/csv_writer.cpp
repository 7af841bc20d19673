#include "cli/output/csv_writer.hpp"

#include <fmt/compile.h>

#include <array>

#include "formats/numbers.hpp"

namespace obrechkoff::cli {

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
  if (!file_) file_.emplace(path_);
  file_->write(rows);
  rows.clear();
  buffer_.swap(rows);
}

void CsvWriter::close() {
  flush();
  file_->close();
}

}  // namespace obrechkoff::cli
