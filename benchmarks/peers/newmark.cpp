#include "peers/newmark.hpp"

#include <klu.h>

#include <stdexcept>

#include "peers/cholesky.hpp"
#include "solver.hpp"
#include "workloads/products.hpp"

namespace bench {
namespace {

class Klu {
 public:
  explicit Klu(SparseMatrix matrix) : size_(static_cast<int>(matrix.size())) {
    klu_defaults(&common_);
    common_.scale = 0;  // The matrix is positive definite, and scaling would cost a division in every solve.
    symbolic_ = klu_analyze(size_, matrix.starts.data(), matrix.indices.data(), &common_);
    numeric_ =
        klu_factor(matrix.starts.data(), matrix.indices.data(), matrix.values.data(), symbolic_, &common_);
  }
  Klu(const Klu&) = delete;
  Klu& operator=(const Klu&) = delete;
  ~Klu() {
    klu_free_numeric(&numeric_, &common_);
    klu_free_symbolic(&symbolic_, &common_);
  }

  void solve(std::vector<double>& x) {
    if (klu_solve(symbolic_, numeric_, size_, 1, x.data(), &common_) == 0) {
      throw std::runtime_error("KLU could not solve Newmark's system");
    }
  }

 private:
  int size_;
  klu_common common_{};
  klu_symbolic* symbolic_ = nullptr;
  klu_numeric* numeric_ = nullptr;
};

// In terms of a step's mean velocity w, with A = 2/h M + C + h/2 K = alpha M + beta K:
//   A w = M (2/h v - r a(t + h/2)) - K u,   u <- u + h w,   v <- 2 w - v.
// As K = (A - alpha M) / beta, the product with K can be traded for a longer vector in that with M:
//   A (w + u / beta) = M (2/h v - r a(t + h/2) + alpha / beta u).
// That is faster, but rounding then moves omega^2 by epsilon alpha / beta, which only damping keeps small.
enum class Products { mass_only, mass_and_stiffness };

template <class Real, class Factors, Products Form>
std::vector<Real> newmark(const Workload& workload, long steps) {
  const Structure& structure = *workload.structure;
  const double h = structure.interval / static_cast<double>(steps);
  const double rate = 2 / h, alpha = structure.a0 + rate, beta = structure.a1 + h / 2;
  const double shift = Form == Products::mass_only ? 1 / beta : 0;
  Factors factors(structure.combined(beta, alpha));

  std::vector<Real> u(workload.y0.begin(), workload.y0.end());
  std::vector<Real> v(workload.yp0.begin(), workload.yp0.end());
  std::vector<double> for_mass(u.size()), x(u.size());
  std::vector<Real> history;
  history.reserve(structure.intervals() * u.size());
  for (long k = 0; k < steps * static_cast<long>(structure.intervals()); ++k) {
    const double ground = structure.ground_acceleration((static_cast<double>(k) + 0.5) * h);
    for (std::size_t i = 0; i < u.size(); ++i)
      for_mass[i] = rate * v[i] - ground * structure.direction[i] + alpha * shift * u[i];
    mass_times(structure, for_mass.data(), x.data());
    if constexpr (Form == Products::mass_and_stiffness) {
      for (std::size_t i = 0; i < u.size(); ++i) x[i] -= structure.stiffness.row_times(i, u.data());
    }
    factors.solve(x);
    for (std::size_t i = 0; i < u.size(); ++i) {
      const Real w = x[i] - shift * u[i];
      u[i] += h * w;
      v[i] = 2 * w - v[i];
    }
    if ((k + 1) % steps == 0) history.insert(history.end(), u.begin(), u.end());
  }
  return history;
}

template <class Factors>
Variant variant_with(const Workload& workload) {
  const Structure& structure = *workload.structure;
  const auto method = structure.a1 > 0 ? newmark<double, Factors, Products::mass_only>
                                       : newmark<double, Factors, Products::mass_and_stiffness>;
  const auto run = [&workload, method,
                    intervals = static_cast<long>(structure.intervals())](Setting setting) {
    return Outcome{method(workload, setting.steps), {setting.steps * intervals}};
  };
  return {.name = "", .control = Control::fixed_step, .run = run, .order = 2};
}

// KLU is hopeless with the fill of a large solid, and supernodes are no use in the narrow band of the beam.
std::vector<Variant> klu_variants(const Workload& workload) {
  if (!workload.structure || workload.large) return {};
  return {variant_with<Klu>(workload)};
}

std::vector<Variant> cholmod_variants(const Workload& workload) {
  if (workload.force) return {};
  return {variant_with<Cholesky>(workload)};
}

}  // namespace

std::vector<long double> extended_newmark(const Workload& workload, long steps) {
  return newmark<long double, Klu, Products::mass_and_stiffness>(workload, steps);
}

std::vector<Solver> newmark_solvers() {
  return {{"newmark-klu", Family::other_peer, klu_variants},
          {"newmark-cholmod", Family::other_peer, cholmod_variants}};
}

}  // namespace bench
