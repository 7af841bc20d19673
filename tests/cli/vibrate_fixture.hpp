#pragma once

#include <fmt/core.h>
#include <obrechkoff/config.h>

#include <cmath>

#include "cli/modal_solution.hpp"
#include "cli/program.hpp"

namespace obrechkoff::cli {

using Table = ModalSolution::Table;

inline const std::string symmetric = "%%MatrixMarket matrix coordinate real symmetric\n";
inline const std::string vibrate = "vibrate --stiffness k --mass m ";
inline const std::string el_centro = "shared/ground-motion/elcentro_1940_ns.csv";

inline Table displacements(const Outcome& outcome) {
  Table rows = outcome.table();
  for (std::vector<double>& row : rows) row.erase(row.begin());
  return rows;
}

/// The largest difference over all rows and columns, relative to the largest exact value.
inline double relative_error(const Table& found, const Table& exact) {
  if (found.size() != exact.size())
    throw std::runtime_error(fmt::format("{} rows, not {}", found.size(), exact.size()));
  double error = 0;
  double peak = 0;
  for (std::size_t row = 0; row < exact.size(); ++row) {
    for (std::size_t i = 0; i < exact[row].size(); ++i) {
      const double difference = std::abs(found[row].at(i) - exact[row][i]);
      if (std::isnan(difference)) return difference;
      error = std::max(error, difference);
      peak = std::max(peak, std::abs(exact[row][i]));
    }
  }
  return error / peak;
}

/// 2% of critical damping at omega and at 10 omega.
inline std::array<double, 2> rayleigh_for(double omega) { return {0.4 * omega / 11, 0.04 / (11 * omega)}; }

class Vibrate : public Program {
 protected:
  void SetUp() override {
    if (!OBRECHKOFF_HAVE_KLU) GTEST_SKIP() << "vibrate needs KLU";
  }

  formats::Matrix matrix(const std::string& name) const {
    return formats::read_matrix(formats::Text::load(path(name), {}));
  }
  formats::Record record(const std::string& name) const {
    return formats::read_record(formats::Text::load(path(name), {}), {});
  }

  std::vector<double> ground_force(const std::string& mass_file, double scale) const {
    const formats::Matrix mass = matrix(mass_file);
    std::vector<double> force(mass.rows);
    for (const formats::Entry& entry : mass.entries) force[entry.row] -= scale * entry.value;
    return force;
  }

  void write_oscillator(double stiffness, double mass = 1) const {
    write("k", fmt::format("{}1 1 1\n1 1 {}\n", symmetric, stiffness));
    write("m", fmt::format("{}1 1 1\n1 1 {}\n", symmetric, mass));
  }

  /// Three springs in a row, with no mass at the middle node.
  void write_chain_with_massless_node() const {
    write("k", symmetric + "3 3 5\n1 1 900\n2 1 -400\n2 2 700\n3 2 -300\n3 3 300\n");
    write("m", symmetric + "3 3 3\n1 1 2\n3 1 0.25\n3 3 1\n");
  }

  template <class Function>
  static double error_against(const Outcome& outcome, Function exact) {
    Table rows;
    for (const double t : outcome.column(0)) rows.push_back(exact(t));
    return relative_error(displacements(outcome), rows);
  }
};

}  // namespace obrechkoff::cli
