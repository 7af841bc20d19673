// Numbers and tables as the report prints them.
#pragma once

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <ostream>
#include <sstream>
#include <string>
#include <vector>

namespace bench {

// Three digits, or all those before the point.
inline std::string rounded(double value) {
  std::ostringstream text;
  const int magnitude = value > 0 ? static_cast<int>(std::floor(std::log10(value))) : 0;
  text << std::fixed << std::setprecision(std::max(0, 2 - magnitude)) << value;
  return text.str();
}

// Two digits, as in 2.5e-11; a power of ten is 1e-6.
inline std::string scientific(double value) {
  std::ostringstream stream;
  stream << std::scientific << std::setprecision(1) << value;
  std::string text = stream.str();
  if (const auto zero = text.find("e-0"); zero != std::string::npos) text.erase(zero + 2, 1);
  if (const auto point = text.find(".0e"); point != std::string::npos) text.erase(point, 2);
  return text;
}

inline std::string verdict(bool met) { return met ? "met" : "**missed**"; }

using Row = std::vector<std::string>;

// The first row holds the headings. Prints nothing if there is no other.
inline void print_table(std::ostream& out, const std::string& title, std::vector<Row> rows) {
  if (rows.size() < 2) return;
  std::vector<std::size_t> widths(rows[0].size(), 3);
  for (Row& row : rows) {
    row.resize(widths.size());
    for (std::size_t k = 0; k < row.size(); ++k) widths[k] = std::max(widths[k], row[k].size());
  }
  Row rule;
  for (const std::size_t width : widths) rule.emplace_back(width, '-');
  rows.insert(rows.begin() + 1, rule);

  out << "\n## " << title << "\n\n";
  for (const Row& row : rows) {
    for (std::size_t k = 0; k < row.size(); ++k) {
      out << "| " << row[k] << std::string(widths[k] - row[k].size() + 1, ' ');
    }
    out << "|\n";
  }
  out.flush();
}

}  // namespace bench
