#pragma once

#include <string>
#include <vector>

#include "cli/output/envelope.hpp"

namespace obrechkoff::cli {

struct Curve {
  enum class Style { line, dots };

  std::string label;  ///< empty to leave it out of the key
  std::vector<Point> points;
  Style style = Style::line;
  bool muted = false;  ///< grey, for a background of many curves or for an input
};

struct Panel {
  std::string x_label;
  std::string y_label;
  std::vector<Curve> curves;
  int height = 250;     ///< in pixels
  bool is_map = false;  ///< equal scales on both axes, and a mark at the end of each curve
  std::string key_title{};
};

/// Throws InputError if the name, the folder or a missing gnuplot would make `write_plot` fail after the run.
void check_plot(const std::string& path);

/// Draws the panels one above the other. The file is touched only once the picture exists.
void write_plot(const std::string& path, const std::vector<Panel>& panels);

}  // namespace obrechkoff::cli
