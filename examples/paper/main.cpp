// Repeats the experiments of Shokri and Saadat's paper and draws the methods' properties. See docs/paper.md.
#include <fmt/core.h>

#include <cstddef>
#include <cstdio>
#include <exception>
#include <filesystem>
#include <string_view>

#include "figures.hpp"
#include "tables.hpp"

int main(int argc, char** argv) try {
  std::filesystem::path folder = DEFAULT_FIGURE_FOLDER;
  std::size_t most_rows = 6;
  for (int i = 1; i < argc; ++i) {
    const std::string_view argument = argv[i];
    if (argument == "--quick") {
      most_rows = 1;
    } else if (argument == "--figures" && i + 1 < argc) {
      folder = argv[++i];
    } else {
      const bool asked = argument == "--help" || argument == "-h";
      if (!asked) fmt::print(stderr, "paper: {} is not an option, or lacks its value\n", argument);
      fmt::print(asked ? stdout : stderr,
                 "usage: paper [--quick] [--figures FOLDER]\n"
                 "  --quick           only the first row of each table\n"
                 "  --figures FOLDER  where the figures go; by default, figures in the build folder\n");
      return asked ? 0 : 2;
    }
  }
  std::filesystem::create_directories(folder);  // Before the long part, in case it fails.
  paper::print_tables(most_rows);
  paper::draw_figures(folder);
  fmt::print("The figures are in {}: weights.png, phase-lag.png, periodicity.png\n", folder.string());
} catch (const std::exception& error) {
  fmt::print(stderr, "paper: {}\n", error.what());
  return 1;
}
