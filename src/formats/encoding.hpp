#pragma once

#include <cstddef>
#include <string>

namespace obrechkoff::formats {

struct Decoded {
  std::string utf8;
  /// Offset in `utf8` of the first character that had to be taken as Windows-1252, or npos.
  std::size_t first_guess = std::string::npos;
};

/// Converts a file's bytes to UTF-8. A Unicode form that the file marks wins over `encoding`, an iconv name
/// that may be empty. Throws InputError for anything that is not text.
Decoded decode(std::string bytes, const std::string& encoding);

}  // namespace obrechkoff::formats
