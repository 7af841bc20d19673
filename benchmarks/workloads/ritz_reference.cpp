#include "workloads/ritz_reference.hpp"

#include <iostream>
#include <numeric>

#include "cli/modal_solution.hpp"
#include "markdown.hpp"
#include "peers/cholesky.hpp"

namespace bench {
namespace {

namespace formats = obrechkoff::formats;
using Values = std::vector<double>;

// The basis is doubled until the response changes by less than this share of its peak: a thousandth of the
// tightest error that it judges. The larger basis is better still.
constexpr double settled = 1e-9;
constexpr std::size_t smallest_basis = 32, largest_basis = 1024;

double dot(const Values& a, const Values& b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

void add_multiple(double factor, const Values& x, double* sum) {
  for (std::size_t i = 0; i < x.size(); ++i) sum[i] += factor * x[i];
}

// An M-orthonormal basis of r, S r, S^2 r, ..., with S = (K + shift M)^-1 M, and the structure projected on
// it.
class RitzBasis {
 public:
  // The shift is the square of a frequency among those that the record excites.
  explicit RitzBasis(const Structure& structure)
      : structure_(structure), factors_(structure.combined(1, std::pow(structure.interval, -2))) {}

  void grow_to(std::size_t size) {
    while (vectors_.size() < size) append(next_vector());
  }

  obrechkoff::cli::ModalSolution modes() const { return {stiffness_, mass_}; }

  Values history() const {
    formats::Record record;
    record.values = structure_.record;
    for (std::size_t k = 0; k < record.values.size(); ++k)
      record.times.push_back(static_cast<double>(k) * structure_.interval);
    const auto amplitudes = modes().response(load_, record, {structure_.a0, structure_.a1});
    Values history(structure_.intervals() * structure_.size());
    for (std::size_t sample = 1; sample < amplitudes.size(); ++sample) {
      for (std::size_t k = 0; k < vectors_.size(); ++k)
        add_multiple(amplitudes[sample][k], vectors_[k], &history[(sample - 1) * structure_.size()]);
    }
    return history;
  }

 private:
  Values next_vector() {
    if (vectors_.empty()) return structure_.direction;
    Values x = weighted_.back();
    factors_.solve(x);
    // A second pass removes what rounding left of the first.
    for (int pass = 0; pass < 2; ++pass) {
      for (std::size_t k = 0; k < vectors_.size(); ++k)
        add_multiple(-dot(weighted_[k], x), vectors_[k], x.data());
    }
    return x;
  }

  void append(Values x) {
    const double norm = std::sqrt(dot(x, structure_.mass.times(x)));
    for (double& entry : x) entry /= norm;
    const Values force = structure_.stiffness.times(x);
    const auto row = static_cast<std::uint32_t>(vectors_.size());
    weighted_.push_back(structure_.mass.times(x));
    vectors_.push_back(std::move(x));
    for (std::uint32_t column = 0; column <= row; ++column)
      stiffness_.entries.push_back({row, column, dot(vectors_[column], force)});
    mass_.entries.push_back({row, row, 1});
    stiffness_.rows = mass_.rows = vectors_.size();
    load_.push_back(-dot(weighted_.back(), structure_.direction));
  }

  const Structure& structure_;
  Cholesky factors_;
  std::vector<Values> vectors_, weighted_;  // x and M x
  formats::Matrix stiffness_, mass_;        // the lower triangles, which are all that LAPACK reads
  Values load_;
};

}  // namespace

Workload with_ritz_reference(Workload workload) {
  RitzBasis basis(*workload.structure);
  Values previous(workload.structure->intervals() * workload.size());
  for (std::size_t size = smallest_basis; size <= largest_basis; size *= 2) {
    basis.grow_to(std::min(size, workload.size()));
    Values history = basis.history();
    double peak = 0, change = 0;
    for (std::size_t i = 0; i < history.size(); ++i) {
      peak = std::max(peak, std::abs(history[i]));
      change = std::max(change, std::abs(history[i] - previous[i]));
    }
    if (change < settled * peak) {
      std::cerr << "The reference has " << std::min(size, workload.size())
                << " Ritz vectors, and half as many differ by " << scientific(change / peak)
                << "; omega_1 = " << basis.modes().frequency(0) << '\n';
      workload.reference = std::move(history);
      workload.scale = workload.atol_ratio = peak;
      return workload;
    }
    previous = std::move(history);
  }
  throw std::runtime_error("the reference solution of the structure did not converge");
}

}  // namespace bench
