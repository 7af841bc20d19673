#include "formats/encoding.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <string_view>
#include <utility>

#include "formats/input_error.hpp"

namespace obrechkoff::formats {
namespace {

using namespace std::string_view_literals;

class Converter {
 public:
  explicit Converter(const std::string& from) : handle_(iconv_open("UTF-8", from.c_str())) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1) {
      throw InputError(fmt::format("the encoding '{}' is unknown; 'iconv --list' prints the names", from));
    }
  }
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() { iconv_close(handle_); }

  /// Appends as much as is valid, and says whether that was everything.
  bool append(char* bytes, std::size_t size, std::string& out) {
    std::array<char, 256> chunk{};
    while (size > 0) {
      char* end = chunk.data();
      std::size_t room = chunk.size();
      const bool failed = iconv(handle_, &bytes, &size, &end, &room) == SIZE_MAX && errno != E2BIG;
      out.append(chunk.data(), end);
      if (failed) return false;
    }
    return true;
  }

 private:
  iconv_t handle_;
};

void refuse_binary(std::string_view bytes) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 8> signatures{{
      {"\x1f\x8b", "is compressed with gzip; unpack it first"},
      {"BZh91AY", "is compressed with bzip2; unpack it first"},
      {"\xfd\x37zXZ", "is compressed with xz; unpack it first"},
      {"PK\x03\x04", "is a zip archive or a workbook; unpack it, or save the sheet as CSV"},
      {"\xd0\xcf\x11\xe0", "is an Excel workbook; save the sheet as CSV"},
      {"MATLAB 5.0 MAT", "is a MAT-file; export it as text"},
      {"MATLAB 7.3 MAT", "is a MAT-file; export it as text"},
      {"version https://git-lfs", "is a Git LFS pointer; run 'git lfs pull' to get its contents"},
  }};
  for (const auto& [signature, what] : signatures) {
    if (bytes.starts_with(signature)) throw InputError(fmt::format("the file {}", what));
  }
}

/// Removes a byte-order mark and returns the encoding that the first bytes show, if any.
std::string take_marked_encoding(std::string& bytes) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 5> marks{{
      {"\xef\xbb\xbf", "UTF-8"},
      {"\xff\xfe\0\0"sv, "UTF-32LE"},
      {"\0\0\xfe\xff"sv, "UTF-32BE"},
      {"\xff\xfe", "UTF-16LE"},
      {"\xfe\xff", "UTF-16BE"},
  }};
  for (const auto& [mark, name] : marks) {
    if (!bytes.starts_with(mark)) continue;
    bytes.erase(0, mark.size());
    return std::string(name);
  }
  // Unmarked UTF-16 is mostly ASCII here, so every other byte is zero.
  const std::size_t pairs = std::min<std::size_t>(bytes.size() / 2, 500);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < 2 * pairs; ++i) zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  if (2 * zeros[1] > pairs && 8 * zeros[0] < pairs) return "UTF-16LE";
  if (2 * zeros[0] > pairs && 8 * zeros[1] < pairs) return "UTF-16BE";
  return {};
}

/// The length of the well-formed UTF-8 sequence that starts `s`, or 0 (Unicode, table 3-7).
std::size_t sequence_length(std::string_view s) {
  const auto byte = [s](std::size_t i) { return static_cast<unsigned char>(s[i]); };
  const unsigned lead = byte(0);
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if (lead < 0xc2 || lead > 0xf4 || s.size() < length) return 0;
  const unsigned low = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
  const unsigned high = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
  if (byte(1) < low || byte(1) > high) return 0;
  for (std::size_t i = 2; i < length; ++i) {
    if ((byte(i) & 0xc0) != 0x80) return 0;
  }
  return length;
}

std::size_t valid_prefix(std::string_view s) {
  std::size_t end = 0;
  while (end < s.size()) {
    const std::size_t length = sequence_length(s.substr(end));
    if (length == 0) break;
    end += length;
  }
  return end;
}

Decoded repair_utf8(std::string bytes) {
  std::size_t at = valid_prefix(bytes);
  if (at == bytes.size()) return {std::move(bytes)};
  Decoded result{bytes.substr(0, at), at};
  Converter western("CP1252");
  while (at < bytes.size()) {
    if (!western.append(&bytes[at++], 1, result.utf8)) result.utf8 += "\uFFFD";
    const std::size_t valid = valid_prefix(std::string_view(bytes).substr(at));
    result.utf8.append(bytes, at, valid);
    at += valid;
  }
  return result;
}

}  // namespace

Decoded decode(std::string bytes, const std::string& encoding) {
  refuse_binary(bytes);
  std::string source = take_marked_encoding(bytes);
  if (source.empty()) source = encoding;
  if (source.empty() || source == "UTF-8") return repair_utf8(std::move(bytes));
  Decoded result;
  if (!Converter(source).append(bytes.data(), bytes.size(), result.utf8)) {
    throw InputError(fmt::format("line {} is not valid {}, or the file is cut short there",
                                 std::count(result.utf8.begin(), result.utf8.end(), '\n') + 1, source));
  }
  return result;
}

}  // namespace obrechkoff::formats
