#include "models/modes.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <numbers>
#include <vector>

#include "formats/input_error.hpp"

#if OBRECHKOFF_HAVE_SPECTRA
#include <Spectra/SymEigsSolver.h>

#include <Eigen/SparseCholesky>
#endif

namespace obrechkoff::models {
namespace {

using formats::InputError, formats::Matrix;

struct Mode {
  double square;    ///< of the frequency
  double softness;  ///< x' K x beside the sum of the sizes of its terms
};

#if OBRECHKOFF_HAVE_SPECTRA

using Sparse = Eigen::SparseMatrix<double>;

Sparse sparse_of(const Matrix& matrix) {
  const auto n = static_cast<Eigen::Index>(matrix.rows);
  Sparse result(n, n);
  result.reserve(static_cast<Eigen::Index>(matrix.entries.size()));
  auto entry = matrix.entries.begin();
  for (Eigen::Index column = 0; column < n; ++column) {
    result.startVec(column);
    for (; entry != matrix.entries.end() && entry->column == column; ++entry)
      result.insertBack(entry->row, column) = entry->value;
  }
  result.finalize();
  return result;
}

/// The median of K / M on the diagonal, which the penalties that stand for supports do not disturb.
double typical_square(const Matrix& stiffness, const Matrix& mass) {
  std::vector<double> ratios;
  for (std::uint32_t i = 0; i < mass.rows; ++i) {
    if (mass.at(i, i) > 0 && stiffness.at(i, i) > 0) ratios.push_back(stiffness.at(i, i) / mass.at(i, i));
  }
  if (ratios.empty()) return 1;
  const auto middle = ratios.begin() + (std::ssize(ratios) - 1) / 2;
  std::nth_element(ratios.begin(), middle, ratios.end());
  return *middle;
}

/// I + scale L^-1 M L^-T, where L L^T = K + shift M. Its largest eigenvalues are those of the lowest modes,
/// and unknowns without mass get the smallest. The identity goes on beyond a small structure, as Lanczos'
/// method needs more unknowns than modes.
class Flexibility {
 public:
  using Scalar = double;

  Flexibility(const Sparse& stiffness, const Sparse& mass, double scale, Eigen::Index least_size)
      : mass_(mass), scale_(scale), size_(std::max(mass.rows(), least_size)) {
    // Just enough to cover the rounding of a free structure, in a file of 16 digits or of 7.
    for (const double shift : {1e-9, 1e-5}) {
      factors_.compute(stiffness + shift * scale * mass);
      if (factors_.info() == Eigen::Success) return;
    }
    throw InputError(
        "the modes cannot be found: the stiffness is indefinite, or some part has neither mass nor support");
  }

  Eigen::Index rows() const { return size_; }

  Eigen::VectorXd shape(const double* vector) const {
    Eigen::VectorXd x = Eigen::Map<const Eigen::VectorXd>(vector, mass_.rows());
    factors_.matrixU().solveInPlace(x);
    return factors_.permutationPinv() * x;
  }

  void perform_op(const double* in, double* out) const {
    Eigen::VectorXd x = factors_.permutationP() * Eigen::VectorXd(mass_ * shape(in));
    factors_.matrixL().solveInPlace(x);
    for (Eigen::Index i = 0; i < size_; ++i) out[i] = in[i] + (i < x.size() ? scale_ * x[i] : 0);
  }

 private:
  const Sparse& mass_;
  double scale_;
  Eigen::Index size_;
  Eigen::SimplicialLLT<Sparse> factors_;
};

/// In rising order.
std::vector<Mode> lowest_modes(const Matrix& stiffness, const Matrix& mass) {
  constexpr Eigen::Index wanted = 12;  // Six may be rigid, and the others may come in pairs.
  constexpr Eigen::Index basis = 40;
  constexpr double massless = 1e-8;  // Beside the identity, less has no digits.
  const Sparse k = sparse_of(stiffness), m = sparse_of(mass);
  Flexibility flexibility(k, m, typical_square(stiffness, mass), basis);
  Spectra::SymEigsSolver<Flexibility> solver(flexibility, wanted, basis);
  solver.init();
  solver.compute();
  if (solver.info() != Spectra::CompInfo::Successful)
    throw InputError("the search for the lowest modes did not converge");
  const Eigen::VectorXd values = solver.eigenvalues();
  const Eigen::MatrixXd vectors = solver.eigenvectors();
  std::vector<Mode> modes;
  for (Eigen::Index j = 0; j < values.size() && values[j] - 1 > std::max(massless, 1e-14 * values[0]); ++j) {
    const Eigen::VectorXd x = flexibility.shape(vectors.col(j).data());
    long double energy = 0, terms = 0;
    for (const formats::Entry& entry : stiffness.entries) {
      const long double term = static_cast<long double>(x[entry.row]) * entry.value * x[entry.column];
      energy += term;
      terms += std::abs(term);
    }
    modes.push_back({static_cast<double>(energy) / x.dot(m * x),
                     terms > 0 ? static_cast<double>(std::abs(energy) / terms) : 0});
  }
  std::sort(modes.begin(), modes.end(), [](const Mode& a, const Mode& b) { return a.square < b.square; });
  return modes;
}

#else

std::vector<Mode> lowest_modes(const Matrix&, const Matrix&) {
  throw InputError("damping by a ratio needs Spectra, and this copy was built without it");
}

#endif

/// The relative error of the entries, by the digits to which they were written.
double rounding_of(const Matrix& matrix) {
  constexpr int fewest = 7;  // Shorter numbers are rather exact.
  constexpr int most = 15;   // The rest is the noise of their assembly.
  int digits = fewest;
  for (auto entry = matrix.entries.begin(); entry != matrix.entries.end() && digits < most; ++entry) {
    std::array<char, 32> text{};
    std::to_chars(text.begin(), text.end(), std::abs(entry->value), std::chars_format::scientific);
    digits = std::clamp(static_cast<int>(std::find(text.begin(), text.end(), 'e') - text.begin()) - 1, digits,
                        most);
  }
  return 5 * std::pow(10.0, -digits);
}

/// A rigid mode owes its stiffness to rounding. A fine mesh may have modes as soft, but no gap above them: a
/// cantilever's is 39.
std::size_t count_rigid(const std::vector<Mode>& modes, double rounding) {
  constexpr double gap = 100;
  std::size_t rigid = 0;
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const double own = modes[i].square, next = i + 1 < modes.size() ? modes[i + 1].square : 0;
    if (modes[i].softness > rounding && std::abs(own) > next * std::numeric_limits<double>::epsilon()) break;
    // Rounding errs both ways, so a negative stiffness shows its size.
    if (own <= std::max(0.0, -modes[0].square) || next > gap * own) rigid = i + 1;
  }
  return rigid;
}

}  // namespace

RayleighFit fit_rayleigh(const Matrix& stiffness, const Matrix& mass, double ratio) {
  constexpr double distinct = 1 + 1e-6;  // The twin modes of a symmetric structure differ by less.
  const std::vector<Mode> modes = lowest_modes(stiffness, mass);
  const auto lowest = modes.begin() + static_cast<std::ptrdiff_t>(count_rigid(modes, rounding_of(stiffness)));
  if (lowest == modes.end() || !(lowest->square > 0))
    throw InputError("the structure has no mode of vibration to damp");
  const auto next = std::find_if(lowest, modes.end(),
                                 [&](const Mode& mode) { return mode.square > distinct * lowest->square; });
  const double first = std::sqrt(lowest->square),
               second = next != modes.end() ? std::sqrt(next->square) : first;
  return {{2 * std::numbers::pi / first, 2 * std::numbers::pi / second},
          {2 * ratio * first * second / (first + second), 2 * ratio / (first + second)}};
}

}  // namespace obrechkoff::models
