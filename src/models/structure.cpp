#include "models/structure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "formats/input_error.hpp"

namespace obrechkoff::models {
namespace {

using formats::Entry, formats::InputError, formats::Matrix;

/// No entry of a positive semidefinite matrix exceeds this.
double diagonal_scale(const Matrix& matrix, const Entry& entry) {
  return std::sqrt(std::abs(matrix.at(entry.row, entry.row))) *
         std::sqrt(std::abs(matrix.at(entry.column, entry.column)));
}

void warn_if_indefinite(const Matrix& matrix, const Warn& warn) {
  for (const Entry& entry : matrix.entries) {
    const double mean = (entry.value + matrix.at(entry.column, entry.row)) / 2;
    if (entry.row == entry.column ? entry.value > 0 : std::abs(mean) <= 1.001 * diagonal_scale(matrix, entry))
      continue;
    warn(formats::located(matrix.file, entry.line,
                          "this entry makes the matrix indefinite, so the motion may grow without bound"));
    return;
  }
}

/// One triangle saved as a general matrix is a common slip, and gives a plausible but wrong response.
void warn_if_unsymmetric(const Matrix& matrix, const Warn& warn) {
  for (const Entry& entry : matrix.entries) {
    const double mirror = matrix.at(entry.column, entry.row);
    if (mirror == entry.value) continue;
    if (std::abs(mirror - entry.value) <= 1e-6 * diagonal_scale(matrix, entry)) continue;
    warn(formats::located(
        matrix.file, entry.line,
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
      formats::located(stiffness.file, 0,
                       fmt::format("degree of freedom {} has no stiffness, mass or damping; remove its row "
                                   "and column",
                                   empty - used.begin() + 1)));
}

}  // namespace

void require_square(const Matrix& matrix, const Matrix& stiffness) {
  const auto refuse = [&matrix](std::string_view cause) {
    throw InputError(formats::located(
        matrix.file, matrix.size_line,
        fmt::format("the sizes disagree: this is {} x {}, {}", matrix.rows, matrix.columns, cause)));
  };
  if (matrix.rows != matrix.columns) refuse("but a square matrix is needed");
  if (matrix.rows != stiffness.rows)
    refuse(fmt::format("but {0} is {1} x {1}", stiffness.file, stiffness.rows));
}

Matrix rayleigh_damping(const Matrix& mass, const Matrix& stiffness, std::array<double, 2> a) {
  Matrix damping;
  damping.rows = damping.columns = mass.rows;
  std::vector<Entry>& entries = damping.entries;
  for (const auto& [matrix, factor] : {std::pair{&mass, a[0]}, std::pair{&stiffness, a[1]}}) {
    if (factor == 0) continue;
    for (const Entry& entry : matrix->entries)
      entries.push_back({entry.row, entry.column, factor * entry.value});
  }
  formats::sort_and_sum(entries);
  if (std::any_of(entries.begin(), entries.end(), [](const Entry& e) { return !std::isfinite(e.value); })) {
    throw InputError("--rayleigh makes the damping matrix overflow");
  }
  return damping;
}

Structure make_structure(const Matrix& stiffness, const Matrix& mass, const Matrix& damping,
                         const Warn& warn) {
  if (mass.entries.empty()) throw InputError(formats::located(mass.file, 0, "every mass is zero"));
  for (const Entry& entry : mass.entries) {
    if (entry.row != entry.column || entry.value > 0) continue;
    throw InputError(
        formats::located(mass.file, entry.line, fmt::format("the mass is negative ({})", entry.value)));
  }
  refuse_empty_rows(stiffness, mass, damping);
  for (const Matrix* matrix : std::array<const Matrix*, 3>{&stiffness, &mass, &damping}) {
    if (matrix->file.empty()) continue;
    warn_if_indefinite(*matrix, warn);
    warn_if_unsymmetric(*matrix, warn);
  }
  return {{mass.rows, mass.entries}, {mass.rows, damping.entries}, {mass.rows, stiffness.entries}};
}

Load ground_motion(const Structure& structure, const std::vector<double>& direction, double scale,
                   formats::Record record) {
  std::vector<double> shape(structure.order());
  for (std::size_t i = 0; i < shape.size(); ++i)
    shape[i] = -scale * structure.mass.row_times(i, direction.data());
  return {"ground motion", std::move(shape), std::move(record)};
}

}  // namespace obrechkoff::models
