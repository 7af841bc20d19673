#include "models/matrices.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "formats/input_error.hpp"

namespace obrechkoff::models {
namespace {

using formats::Entry, formats::InputError, formats::Matrix, formats::Warn;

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
void refuse_empty_rows(const std::vector<Matrix*>& matrices) {
  const Matrix& stiffness = *matrices.front();
  std::vector<bool> used(stiffness.rows);
  for (const Matrix* matrix : matrices) {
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

[[noreturn]] void refuse_size(const Matrix& matrix, std::string_view cause) {
  throw InputError(formats::located(
      matrix.file, matrix.size_line,
      fmt::format("the sizes disagree: this is {} x {}, {}", matrix.rows, matrix.columns, cause)));
}

/// `labels` include the matrix's own, so its entries stay in order.
void relabel(Matrix& matrix, const std::vector<formats::Label>& labels) {
  std::vector<std::uint32_t> places(matrix.labels.size());
  std::transform(matrix.labels.begin(), matrix.labels.end(), places.begin(),
                 [&labels](const formats::Label& label) {
                   return static_cast<std::uint32_t>(std::lower_bound(labels.begin(), labels.end(), label) -
                                                     labels.begin());
                 });
  for (Entry& entry : matrix.entries)
    entry = {places[entry.row], places[entry.column], entry.value, entry.line};
  matrix.labels = labels;
  matrix.rows = matrix.columns = labels.size();
}

void share_labels(const std::vector<Matrix*>& matrices, const Warn& warn) {
  std::set<formats::Label> all;
  for (const Matrix* matrix : matrices) all.insert(matrix->labels.begin(), matrix->labels.end());
  const Matrix& stiffness = *matrices.front();
  if (all.size() > stiffness.labels.size()) {
    warn(formats::located(stiffness.file, 0,
                          fmt::format("{} unknowns of the other matrices have no stiffness here",
                                      all.size() - stiffness.labels.size())));
  }
  const std::vector<formats::Label> labels(all.begin(), all.end());
  for (Matrix* matrix : matrices) {
    if (!matrix->labels.empty()) relabel(*matrix, labels);
  }
}

/// A file that lists entries alone leaves out the unknowns that have none. The stiffness comes first.
void align(const std::vector<Matrix*>& matrices, const Warn& warn) {
  const Matrix& stiffness = *matrices.front();
  if (!stiffness.labels.empty()) share_labels(matrices, warn);
  for (Matrix* matrix : matrices) {
    if (matrix->rows != matrix->columns) refuse_size(*matrix, "but a square matrix is needed");
    if (matrix->rows == stiffness.rows) continue;
    if (matrix->sized || !matrix->labels.empty() || matrix->rows > stiffness.rows)
      refuse_size(*matrix, fmt::format("but {0} is {1} x {1}", stiffness.file, stiffness.rows));
    warn(formats::located(matrix->file, 0,
                          fmt::format("the entries end at unknown {} of {}, and the rest are taken as 0",
                                      matrix->rows, stiffness.rows)));
    matrix->rows = matrix->columns = stiffness.rows;
  }
}

/// a0 M + a1 K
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

void check_masses(const Matrix& mass) {
  if (mass.entries.empty()) throw InputError(formats::located(mass.file, 0, "every mass is zero"));
  for (const Entry& entry : mass.entries) {
    if (entry.row != entry.column || entry.value > 0) continue;
    throw InputError(
        formats::located(mass.file, entry.line, fmt::format("the mass is negative ({})", entry.value)));
  }
}

}  // namespace

Matrices assemble(Matrix stiffness, Matrix mass, Damping damping, const Warn& warn) {
  std::vector given{&stiffness, &mass};
  if (damping.matrix) given.push_back(&*damping.matrix);
  align(given, warn);
  check_masses(mass);
  refuse_empty_rows(given);
  for (const Matrix* matrix : given) {
    warn_if_indefinite(*matrix, warn);
    warn_if_unsymmetric(*matrix, warn);
  }
  std::optional<RayleighFit> fit;
  if (damping.ratio) fit = fit_rayleigh(stiffness, mass, *damping.ratio);
  if (!damping.matrix)
    damping.matrix = rayleigh_damping(mass, stiffness, fit ? fit->coefficients : damping.rayleigh);
  return {std::move(stiffness), std::move(mass), std::move(*damping.matrix), fit};
}

}  // namespace obrechkoff::models
