#pragma once

#include <filesystem>
#include <fstream>
#include <stdexcept>

namespace bench {

// `write` is given the stream.
void write_file(const std::filesystem::path& path, const auto& write) {
  std::ofstream file(path);
  write(file);
  if (!file.flush()) throw std::runtime_error("cannot write " + path.string());
}

}  // namespace bench
