#include "cli/output/replacement.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>

#include "cli/errors.hpp"

namespace obrechkoff::cli {

namespace fs = std::filesystem;

std::string Replacement::target_of(const std::string& path) {
  std::error_code error;
  if (fs::exists(path, error) && !fs::is_regular_file(path, error))
    throw InputError(fmt::format("{}: cannot be replaced, as it is no regular file", path));
  OutputFile::check_writable(path);
  const fs::path target = fs::weakly_canonical(fs::absolute(path, error), error);
  OutputFile::check_writable(draft_of(error ? path : target.string()));
  return error ? path : target.string();
}

Replacement::~Replacement() { unlink(draft_of(target_).c_str()); }

void Replacement::commit(const std::function<void()>& last_of_all) {
  draft_.sync();
  draft_.close();
  last_of_all();
  std::error_code error;
  fs::rename(draft_of(target_), target_, error);
  if (error) throw RunError(fmt::format("{}: cannot be replaced: {}", target_, error.message()));
  // If the folder cannot be synced, a power failure only brings back the old file.
  const int folder = open((fs::path(target_).parent_path() / ".").c_str(), O_RDONLY | O_CLOEXEC);
  if (folder < 0) return;
  fsync(folder);
  close(folder);
}

}  // namespace obrechkoff::cli
