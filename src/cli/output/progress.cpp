#include "cli/output/progress.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <utility>

namespace obrechkoff::cli {
namespace {

constexpr std::size_t line_width = 60;

void overwrite_line(const std::string& text) {
  std::fputs(fmt::format("\r{:<{}}\r", text, line_width).c_str(), stderr);
}

}  // namespace

Progress::Progress(bool wanted) : enabled_(wanted && isatty(STDERR_FILENO) == 1) {}

void Progress::show(double fraction, double seconds) {
  if (enabled_) overwrite_line(progress_line(fraction, seconds));
  visible_ = enabled_;
}

void Progress::erase() {
  if (std::exchange(visible_, false)) overwrite_line("");
}

std::string format_duration(double seconds) {
  if (seconds < 0.9995) return fmt::format("{:.3g} ms", 1000 * seconds);
  if (seconds < 59.95) return fmt::format("{:.3g} s", seconds);
  if (seconds > 1000 * 86400.0) return "years";
  const long whole = std::lround(seconds);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

std::string progress_line(double fraction, double seconds) {
  constexpr double bar_width = 30;
  fraction = std::clamp(fraction, 0.0, 1.0);
  const std::string bar(static_cast<std::size_t>(fraction * bar_width), '#');
  const std::string left =
      fraction > 0 ? format_duration(std::ceil(seconds * (1 - fraction) / fraction)) + " left" : "";
  return fmt::format("[{:.<30}] {:3.0f}%  {}", bar, std::floor(100 * fraction), left);
}

}  // namespace obrechkoff::cli
