#include "cli/output/plot.hpp"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <limits>
#include <memory>

#include "cli/errors.hpp"
#include "cli/output/output_file.hpp"
#include "formats/text.hpp"

extern "C" char** environ;  // NOLINT(readability-redundant-declaration): POSIX leaves it to the program

namespace obrechkoff::cli {
namespace {

constexpr int width = 1000;
constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000",
                             "#882255", "#999933", "#332288", "#44aa99", "#aa4499", "#8c510a", "#117733"};

using TemporaryFile = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

TemporaryFile temporary_file(std::string_view contents = "") {
  TemporaryFile file(std::tmpfile(), std::fclose);
  if (!file || std::fwrite(contents.data(), 1, contents.size(), file.get()) != contents.size() ||
      std::fseek(file.get(), 0, SEEK_SET) != 0) {
    throw RunError(fmt::format("a temporary file for the plot cannot be written: {}", std::strerror(errno)));
  }
  return file;
}

std::string contents_of(const TemporaryFile& file) {
  std::rewind(file.get());
  std::string bytes;
  for (int c = 0; (c = std::getc(file.get())) != EOF;) bytes += static_cast<char>(c);
  return bytes;
}

/// Returns what gnuplot prints for a script. No shell and no file name is involved.
std::string run_gnuplot(const std::string& script) {
  const std::array streams{temporary_file(script), temporary_file(), temporary_file()};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int i = 0; i < 3; ++i) posix_spawn_file_actions_adddup2(&actions, fileno(streams[i].get()), i);
  std::string program = "gnuplot";
  std::string no_startup_files = "--default-settings";
  const std::array<char*, 3> arguments{program.data(), no_startup_files.data(), nullptr};
  pid_t child = 0;
  const int error = posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    throw RunError(fmt::format("--plot needs gnuplot (package gnuplot-nox), which could not be started: {}",
                               std::strerror(error)));
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  if (status != 0)
    throw RunError("gnuplot failed: " +
                   std::string(formats::trim(formats::printable(contents_of(streams[2])))));
  return contents_of(streams[1]);
}

/// Every byte is escaped, so that no name can end the string or run a command in backquotes.
std::string literal(std::string_view text) {
  std::string result = "\"";
  for (const unsigned char c : text) result += fmt::format("\\{:03o}", c);
  return result + '"';
}

std::string set_terminal(const std::string& path, int height) {
  const std::string extension = formats::lower_case(std::filesystem::path(path).extension().string());
  std::string terminal;
  if (extension == ".png") terminal = fmt::format("pngcairo size {},{}", width, height);
  if (extension == ".svg") terminal = fmt::format("svg background 'white' size {},{}", width, height);
  if (extension == ".pdf") terminal = fmt::format("pdfcairo size {}in,{}in", width / 100.0, height / 100.0);
  if (terminal.empty())
    throw InputError(fmt::format("--plot {}: the name must end in .png, .svg or .pdf", path));
  return fmt::format("set encoding utf8\nset terminal {} noenhanced font 'sans,11'\n", terminal);
}

struct Range {
  double low = std::numeric_limits<double>::infinity();
  double high = -low;

  double length() const { return high - low; }
  void widen_to(double new_length) {
    const double margin = (new_length - length()) / 2;
    low -= margin;
    high += margin;
  }
};

/// Never empty, which gnuplot would refuse.
Range range_of(const std::vector<Curve>& curves, double Point::*axis) {
  Range range;
  for (const Curve& curve : curves) {
    for (const Point& point : curve.points) {
      range = {std::min(range.low, point.*axis), std::max(range.high, point.*axis)};
    }
  }
  if (range.length() < 0) return {0, 1};
  if (range.length() <= 1e-12 * std::abs(range.high))
    range.widen_to(range.high == 0 ? 2 : std::abs(range.high));
  return range;
}

std::string draw_curves(const Panel& panel) {
  std::string command = "plot NaN notitle";
  std::string data;
  std::size_t coloured = 0;
  for (const Curve& curve : panel.curves) {
    if (curve.points.empty()) continue;
    const char* colour = curve.muted ? "#808080" : colours[coloured++ % colours.size()];
    const std::string title = "title " + literal(curve.label);
    command += fmt::format(", '-' with {} linecolor '{}' {}",
                           curve.style == Curve::Style::dots ? "dots" : "lines linewidth 1.3", colour,
                           panel.is_map ? "notitle" : title);
    for (const Point& point : curve.points) data += fmt::format("{} {}\n", point.x, point.y);
    data += "e\n";
    if (!panel.is_map) continue;
    command += fmt::format(", '-' with points pointtype 7 pointsize {} linecolor '{}' {}",
                           curve.muted ? 0.4 : 1.0, colour, title);
    data += fmt::format("{} {}\ne\n", curve.points.back().x, curve.points.back().y);
  }
  return command + '\n' + data;
}

/// In pixels. A label that is longer still is cut off.
double room_for_keys(const std::vector<Panel>& panels) {
  constexpr double sample = 50, letter = 8.5;
  std::size_t longest = 0;
  for (const Panel& panel : panels) {
    for (const Curve& curve : panel.curves) longest = std::max(longest, curve.label.size());
  }
  return std::clamp(sample + letter * static_cast<double>(longest), 170.0, width / 3.0);
}

std::string draw_panel(const Panel& panel, double right, int top, int total_height) {
  constexpr double left = 115;
  const double upper = total_height - top - 20;
  const double lower = total_height - top - panel.height + 60;
  Range x = range_of(panel.curves, &Point::x);
  Range y = range_of(panel.curves, &Point::y);
  y.widen_to(1.1 * y.length());
  if (panel.is_map) {
    const double per_pixel = std::max(1.1 * x.length() / (right - left), y.length() / (upper - lower));
    x.widen_to(per_pixel * (right - left));
    y.widen_to(per_pixel * (upper - lower));
  }
  return fmt::format(
      "set margins at screen {}, at screen {}, at screen {}, at screen {}\n"
      "set key at screen {}, {} left top Left reverse samplen 1.5 title {}\n"
      "set xrange [{:.16e}:{:.16e}]\nset yrange [{:.16e}:{:.16e}]\nset xlabel {}\nset ylabel {}\n{}",
      left / width, right / width, lower / total_height, upper / total_height, (right + 5) / width,
      upper / total_height, literal(panel.key_title), x.low, x.high, y.low, y.high, literal(panel.x_label),
      literal(panel.y_label), draw_curves(panel));
}

}  // namespace

void check_plot(const std::string& path) {
  if (path.empty()) return;
  OutputFile::check_writable(path);
  try {
    run_gnuplot(set_terminal(path, width));
  } catch (const RunError& error) {
    throw InputError(error.what());
  }
}

void write_plot(const std::string& path, const std::vector<Panel>& panels) {
  int height = 0;
  for (const Panel& panel : panels) height += panel.height;
  std::string script = set_terminal(path, height);
  script += "set grid linetype 1 linecolor '#e4e4e4'\nset tics nomirror\nset format '%g'\nset multiplot\n";
  int top = 0;
  for (const Panel& panel : panels) {
    script += draw_panel(panel, width - room_for_keys(panels), top, height);
    top += panel.height;
  }
  const std::string picture = run_gnuplot(script + "unset multiplot\n");
  OutputFile file(path);
  file.write(picture);
  file.close();
}

}  // namespace obrechkoff::cli
