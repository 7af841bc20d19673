#include "cli/output/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <utility>

#include "cli/errors.hpp"

namespace obrechkoff::cli {
namespace {

std::string cannot_write(const std::string& name, int error) {
  return fmt::format("{}: cannot be written: {}", name, std::strerror(error));
}

void drop_partial_line(int descriptor, std::string_view written) {
  const auto excess = static_cast<off_t>(written.size() - (written.rfind('\n') + 1));
  const off_t end = lseek(descriptor, 0, SEEK_CUR);
  if (excess > 0 && end >= excess && ftruncate(descriptor, end - excess) == 0) {
    lseek(descriptor, end - excess, SEEK_SET);
  }
}

}  // namespace

OutputFile::OutputFile(const std::string& path, std::int64_t kept)
    : name_(path.empty() ? "standard output" : path),
      descriptor_(path.empty()
                      ? STDOUT_FILENO
                      : open(path.c_str(), O_WRONLY | O_CREAT | (kept == 0 ? O_TRUNC : 0) | O_CLOEXEC, 0666)),
      owned_(!path.empty()) {
  if (descriptor_ < 0) fail(errno);
  if (kept > 0 && (ftruncate(descriptor_, kept) != 0 || lseek(descriptor_, kept, SEEK_SET) < 0)) fail(errno);
}

OutputFile::~OutputFile() {
  if (owned_) ::close(descriptor_);
}

void OutputFile::check_writable(const std::string& path) {
  if (path.empty()) return;
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) throw InputError(cannot_write(path, EISDIR));
  if (access(path.c_str(), W_OK) == 0) return;
  if (errno != ENOENT) throw InputError(cannot_write(path, errno));
  const std::filesystem::path folder = std::filesystem::path(path).parent_path() / ".";
  if (access(folder.c_str(), W_OK) != 0) throw InputError(cannot_write(path, errno));
}

void OutputFile::write(std::string_view bytes) {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count = ::write(descriptor_, bytes.data() + done, bytes.size() - done);
    const int error = errno;
    if (count >= 0) {
      done += static_cast<std::size_t>(count);
    } else if (error == EAGAIN) {  // an inherited pipe may be non-blocking
      pollfd until_ready{descriptor_, POLLOUT, 0};
      poll(&until_ready, 1, -1);
    } else if (error != EINTR) {
      drop_partial_line(descriptor_, bytes.substr(0, done));
      fail(error);
    }
  }
}

void OutputFile::sync() {
  if (fsync(descriptor_) != 0 && errno != EINVAL && errno != EROFS && errno != ENOTSUP) fail(errno);
}

void OutputFile::close() {
  if (std::exchange(owned_, false) && ::close(descriptor_) != 0) fail(errno);
}

void OutputFile::fail(int error) const { throw RunError(cannot_write(name_, error)); }

}  // namespace obrechkoff::cli
