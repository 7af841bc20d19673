#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace obrechkoff::cli {

/// An unbuffered file in which no failure goes unreported.
class OutputFile {
 public:
  /// Creates or empties the file, or goes on behind its first `kept` bytes. An empty path is standard output.
  explicit OutputFile(const std::string& path, std::int64_t kept = 0);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  /// Throws InputError if the file could not be opened later. Changes nothing on disk.
  static void check_writable(const std::string& path);

  /// Throws RunError on failure, having taken back any part of a line that reached a regular file.
  void write(std::string_view bytes);
  void sync();  ///< Waits for the disk, if there is one.
  void close();

 private:
  [[noreturn]] void fail(int error) const;

  std::string name_;
  int descriptor_;
  bool owned_;
};

}  // namespace obrechkoff::cli
