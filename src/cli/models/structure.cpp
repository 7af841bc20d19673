#include "cli/models/structure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "cli/console.hpp"
#include "cli/errors.hpp"

namespace obrechkoff::cli {
namespace {

Matrix read_square(const std::string& path, const CommonOptions& options, const Matrix* stiffness = nullptr) {
  Matrix matrix = read_matrix(load_text(path, options));
  const auto refuse = [&matrix](std::string_view cause) {
    throw InputError(
        located(matrix.file, matrix.size_line,
                fmt::format("the sizes disagree: this is {} x {}, {}", matrix.rows, matrix.columns, cause)));
  };
  if (matrix.rows != matrix.columns) refuse("but a square matrix is needed");
  if (stiffness != nullptr && matrix.rows != stiffness->rows) {
    refuse(fmt::format("but {0} is {1} x {1}", stiffness->file, stiffness->rows));
  }
  return matrix;
}

/// No entry of a positive semidefinite matrix exceeds this.
double diagonal_scale(const Matrix& matrix, const Entry& entry) {
  return std::sqrt(std::abs(matrix.at(entry.row, entry.row))) *
         std::sqrt(std::abs(matrix.at(entry.column, entry.column)));
}

void warn_if_indefinite(const Matrix& matrix) {
  for (const Entry& entry : matrix.entries) {
    const double mean = (entry.value + matrix.at(entry.column, entry.row)) / 2;
    if (entry.row == entry.column ? entry.value > 0 : std::abs(mean) <= 1.001 * diagonal_scale(matrix, entry))
      continue;
    print_warning(located(matrix.file, entry.line,
                          "this entry makes the matrix indefinite, so the motion may grow without bound"));
    return;
  }
}

/// One triangle saved as a general matrix is a common slip, and gives a plausible but wrong response.
void warn_if_unsymmetric(const Matrix& matrix) {
  for (const Entry& entry : matrix.entries) {
    const double mirror = matrix.at(entry.column, entry.row);
    if (mirror == entry.value) continue;
    if (std::abs(mirror - entry.value) <= 1e-6 * diagonal_scale(matrix, entry)) continue;
    print_warning(
        located(matrix.file, entry.line,
                fmt::format("the matrix is not symmetric: ({0}, {1}) is {2} but ({1}, {0}) is {3}; if "
                            "the file holds one triangle, mark it as symmetric",
                            entry.row + 1, entry.column + 1, entry.value, mirror)));
    return;
  }
}

/// Runs before anything of the promised order is allocated, but for one bit a row.
void refuse_empty_rows(const Matrix& stiffness, const Matrix& mass, const Matrix& damping) {
  std::vector<bool> used(stiffness.rows);
  for (const Matrix* matrix : {&stiffness, &mass, &damping}) {
    for (const Entry& entry : matrix->entries) used[entry.row] = true;
  }
  const auto empty = std::find(used.begin(), used.end(), false);
  if (empty == used.end()) return;
  throw InputError(
      located(stiffness.file, 0,
              fmt::format("degree of freedom {} has no stiffness, mass or damping; remove its row "
                          "and column",
                          empty - used.begin() + 1)));
}

/// a0 M + a1 K
std::vector<Entry> rayleigh_damping(const Matrix& mass, const Matrix& stiffness, std::array<double, 2> a) {
  std::vector<Entry> entries;
  for (const auto& [matrix, factor] : {std::pair{&mass, a[0]}, std::pair{&stiffness, a[1]}}) {
    if (factor == 0) continue;
    for (const Entry& entry : matrix->entries)
      entries.push_back({entry.row, entry.column, factor * entry.value});
  }
  sort_and_sum(entries);
  if (std::any_of(entries.begin(), entries.end(), [](const Entry& e) { return !std::isfinite(e.value); })) {
    throw InputError("--rayleigh makes the damping matrix overflow");
  }
  return entries;
}

}  // namespace

Structure read_structure(const VibrateOptions& options) {
  const Matrix stiffness = read_square(options.stiffness, options.common);
  const Matrix mass = read_square(options.mass, options.common, &stiffness);
  Matrix damping;
  if (!options.damping.empty()) damping = read_square(options.damping, options.common, &stiffness);
  if (options.damping.empty()) damping.entries = rayleigh_damping(mass, stiffness, options.rayleigh);

  if (mass.entries.empty()) throw InputError(located(mass.file, 0, "every mass is zero"));
  for (const Entry& entry : mass.entries) {
    if (entry.row != entry.column || entry.value > 0) continue;
    throw InputError(located(mass.file, entry.line, fmt::format("the mass is negative ({})", entry.value)));
  }
  refuse_empty_rows(stiffness, mass, damping);
  for (const Matrix* matrix : std::array<const Matrix*, 3>{&stiffness, &mass, &damping}) {
    if (matrix->file.empty()) continue;
    warn_if_indefinite(*matrix);
    warn_if_unsymmetric(*matrix);
  }
  return {{mass.rows, mass.entries}, {mass.rows, damping.entries}, {mass.rows, stiffness.entries}};
}

Excitation read_excitation(const VibrateOptions& options, const Structure& structure) {
  const std::size_t n = structure.order();
  const auto vector = [&](const std::string& path, double fallback) {
    return path.empty() ? std::vector<double>(n, fallback) : read_vector(load_text(path, options.common), n);
  };
  const auto record = [&](const std::string& path) {
    return read_record(load_text(path, options.common), options.interval);
  };
  Excitation result{{}, vector(options.initial_displacement, 0), vector(options.initial_velocity, 0)};
  if (!options.ground_motion.empty()) {
    const std::vector<double> direction = vector(options.direction, 1);
    std::vector<double> shape(n);
    for (std::size_t i = 0; i < n; ++i)
      shape[i] = -options.scale * structure.mass.row_times(i, direction.data());
    result.loads.push_back({"ground motion", std::move(shape), record(options.ground_motion)});
  }
  if (!options.load.empty())
    result.loads.push_back({"load history", vector(options.load, 0), record(options.history)});
  if (options.interval && std::none_of(result.loads.begin(), result.loads.end(),
                                       [](const Load& load) { return load.record.uses_interval; })) {
    print_warning("--interval is not used, since no record lacks times of its own");
  }
  return result;
}

}  // namespace obrechkoff::cli
