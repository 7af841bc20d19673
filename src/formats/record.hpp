#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formats/text.hpp"

namespace obrechkoff::formats {

/// At least two samples, at increasing times.
struct Record {
  std::vector<double> times;
  std::vector<double> values;
  std::string unit;  ///< empty unless the file names one
  bool uses_interval = false;

  double mean_spacing() const {
    return (times.back() - times.front()) / static_cast<double>(times.size() - 1);
  }
};

/// Reads a PEER .AT2 file, two columns, or one column with its samples `interval` apart. The content decides
/// which, not the file's name.
Record read_record(const Text& text, std::optional<double> interval);

}  // namespace obrechkoff::formats
