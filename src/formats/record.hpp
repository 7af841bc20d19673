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
  std::string file{};
  std::string kind{};  ///< in lower case, such as "acceleration"; empty unless the file names one
  std::optional<double> stated_interval{};  ///< by a header that stands in for a column of times

  double mean_spacing() const {
    return (times.back() - times.front()) / static_cast<double>(times.size() - 1);
  }
};

/// Reads any format of docs/input-files.md; the content decides which. `interval` spaces the samples of a
/// file that has no times and states no interval.
Record read_record(const Text& text, std::optional<double> interval);

/// Whether the unit of a record is the acceleration of gravity.
bool is_in_g(std::string_view unit);

/// Unless one of the records has used `interval`: throws InputError if a header states another, or else
/// warns.
void check_interval(double interval, const std::vector<const Record*>& records, const Warn& warn);

}  // namespace obrechkoff::formats
