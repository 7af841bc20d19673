#include "machine.hpp"

#include <dlfcn.h>

#include <cstdio>
#include <fstream>
#include <stdexcept>
#include <thread>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace bench {
namespace {

// The value in the first line of the form "key: value".
std::optional<std::string> field(const char* path, const std::string& key) {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    const std::size_t value = line.find_first_not_of(" \t:", key.size());
    if (line.starts_with(key) && value != std::string::npos) return line.substr(value);
  }
  return {};
}

std::string quoted_for_shell(const std::string& word) {
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return quoted + "' ";
}

}  // namespace

std::string describe_processor() {
  return field("/proc/cpuinfo", "model name").value_or("Unknown processor") + ", " +
         std::to_string(std::thread::hardware_concurrency()) + " hardware threads";
}

std::string describe_blas() {
  const auto configuration = reinterpret_cast<const char* (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_config"));
  if (configuration != nullptr) return configuration();
  return "**Warning: the BLAS is not OpenBLAS.** CHOLMOD is a fair peer only on an optimised one, with one "
         "thread";
}

void keep_blas_on_one_thread() {
  const auto set_threads = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "openblas_set_num_threads"));
  if (set_threads != nullptr) set_threads(1);
}

void reset_peak_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  std::ofstream("/proc/self/clear_refs") << "5";
}

std::optional<double> peak_megabytes() {
  const std::optional<std::string> kibibytes = field("/proc/self/status", "VmHWM");
  if (!kibibytes) return {};
  return std::stod(*kibibytes) * 1024 / 1e6;
}

std::string output_of(const std::vector<std::string>& command) {
  std::string line;
  for (const std::string& word : command) line += quoted_for_shell(word);
  std::FILE* const pipe = popen(line.c_str(), "r");
  if (pipe == nullptr) throw std::runtime_error("cannot start " + line);
  std::string output;
  for (int letter = 0; (letter = std::fgetc(pipe)) != EOF;) output += static_cast<char>(letter);
  if (pclose(pipe) != 0) throw std::runtime_error("this command failed: " + line);
  return output;
}

}  // namespace bench
