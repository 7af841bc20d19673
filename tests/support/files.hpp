#pragma once

#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#define SKIP_WITHOUT_SHARED_DATA() \
  if (!std::filesystem::exists(shared_file(""))) GTEST_SKIP() << "no public test data in " << shared_file("")

namespace obrechkoff {

using Cases = std::vector<std::pair<std::string, std::string>>;

inline std::string shared_file(const std::string& name) { return OBRECHKOFF_SHARED_DIR "/data/" + name; }

inline std::string contents_of(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

/// A folder that lasts as long as the test.
class Scratch {
 public:
  Scratch() : folder_(testing::TempDir() + "obrechkoff-XXXXXX") {
    if (mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot make " + folder_);
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }

  std::string path(const std::string& name) const { return folder_ + "/" + name; }
  std::string write(const std::string& name, const std::string& bytes) const {
    std::ofstream(path(name), std::ios::binary) << bytes;
    return path(name);
  }

 private:
  std::string folder_;
};

}  // namespace obrechkoff
