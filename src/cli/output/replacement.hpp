#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "cli/output/output_file.hpp"

namespace obrechkoff::cli {

/// New contents for a file, which take its place whole or not at all, even if the power fails.
class Replacement {
 public:
  /// The file behind any links. Throws InputError if it could not be replaced.
  static std::string target_of(const std::string& path);
  static std::string draft_of(const std::string& target) { return target + ".partial"; }

  explicit Replacement(const std::string& target) : target_(target), draft_(draft_of(target)) {}
  Replacement(const Replacement&) = delete;
  Replacement& operator=(const Replacement&) = delete;
  ~Replacement();

  /// Both throw RunError. `last_of_all` runs once the new contents are on disk, just before they take over.
  void write(std::string_view bytes) { draft_.write(bytes); }
  void commit(const std::function<void()>& last_of_all);

 private:
  std::string target_;
  OutputFile draft_;
};

}  // namespace obrechkoff::cli
