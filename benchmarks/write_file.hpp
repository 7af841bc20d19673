#pragma once

#include <filesystem>
#include <fstream>
#include <limits>
#include <stdexcept>

namespace bench {

constexpr int exact_digits = std::numeric_limits<double>::max_digits10;

// `write` is given the stream.
void write_file(const std::filesystem::path& path, const auto& write) {
  std::ofstream file(path);
  write(file);
  if (!file.flush()) throw std::runtime_error("cannot write " + path.string());
}

}  // namespace bench
