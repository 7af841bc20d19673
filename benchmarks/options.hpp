#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sweep.hpp"

namespace bench {

struct Options {
  std::vector<std::string> workloads;  // beginnings of names; all if empty
  std::vector<std::string> solvers;    // likewise
  Inputs inputs;
  SweepOptions sweep;
  std::optional<Setting> setting;  // run this one in place of a sweep
  double seconds = 1;              // how long that setting is repeated
  std::filesystem::path matrices;  // if given, only write those of the solid there
  std::filesystem::path bodies;    // if given, only write the tables of bodies there
  bool help = false;
};

// Throws std::invalid_argument.
Options parse_options(int argc, char** argv);

std::string usage();

// Keeps the items whose names begin with one of the prefixes, or all if there is none.
template <class Named>
std::vector<Named> selected(std::vector<Named> items, const std::vector<std::string>& prefixes) {
  std::erase_if(items, [&](const Named& item) {
    return !prefixes.empty() && std::ranges::none_of(prefixes, [&](const std::string& start) {
      return item.name.starts_with(start);
    });
  });
  return items;
}

}  // namespace bench
