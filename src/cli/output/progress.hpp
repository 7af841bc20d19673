#pragma once

#include <chrono>
#include <string>

namespace obrechkoff::cli {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// A bar with the time left, on standard error if that is a terminal. It erases itself.
class Progress {
 public:
  explicit Progress(bool wanted);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { erase(); }

  void show(double fraction, double seconds);
  void erase();

 private:
  bool enabled_;
  bool visible_ = false;
};

/// Such as "2.31 ms", "45 s" or "2 h 05 min".
std::string format_duration(double seconds);
std::string progress_line(double fraction, double seconds);

}  // namespace obrechkoff::cli
