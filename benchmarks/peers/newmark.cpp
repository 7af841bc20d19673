#include "peers/newmark.hpp"

#include <klu.h>

#include <stdexcept>

#include "solver.hpp"

namespace bench {
namespace {

class Factors {
 public:
  explicit Factors(SparseMatrix matrix) : size_(static_cast<int>(matrix.size())) {
    klu_defaults(&common_);
    common_.scale = 0;  // The matrix is positive definite, and scaling would cost a division in every solve.
    symbolic_ = klu_analyze(size_, matrix.starts.data(), matrix.indices.data(), &common_);
    numeric_ =
        klu_factor(matrix.starts.data(), matrix.indices.data(), matrix.values.data(), symbolic_, &common_);
  }
  Factors(const Factors&) = delete;
  Factors& operator=(const Factors&) = delete;
  ~Factors() {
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

std::vector<Variant> variants(const Workload& workload) {
  if (!workload.structure) return {};
  return {{"", Control::fixed_step, [&workload](Setting setting) {
             return Outcome{newmark<double>(workload, setting.steps),
                            {setting.steps * static_cast<long>(workload.structure->intervals())}};
           }}};
}

}  // namespace

// In terms of a step's mean velocity w, with one product and one solve a step:
//   (2/h M + C + h/2 K) w = M (2/h v - a(t + h/2)) - K u,   u <- u + h w,   v <- 2 w - v.
template <class Real>
std::vector<Real> newmark(const Workload& workload, long steps) {
  const Structure& structure = *workload.structure;
  const double h = structure.interval / static_cast<double>(steps);
  const double rate = 2 / h;
  Factors factors(structure.stiffness.combined(structure.a1 + h / 2, structure.a0 + rate, structure.mass));

  std::vector<Real> u(workload.y0.begin(), workload.y0.end());
  std::vector<Real> v(workload.yp0.begin(), workload.yp0.end());
  std::vector<double> w(u.size());
  std::vector<Real> history;
  for (long k = 0; k < steps * static_cast<long>(structure.intervals()); ++k) {
    const double ground = structure.ground_acceleration((static_cast<double>(k) + 0.5) * h);
    for (std::size_t i = 0; i < u.size(); ++i) {
      w[i] = structure.mass[i] * (rate * v[i] - ground) - structure.stiffness.row_times(i, u.data());
    }
    factors.solve(w);
    for (std::size_t i = 0; i < u.size(); ++i) {
      u[i] += h * static_cast<Real>(w[i]);
      v[i] = 2 * w[i] - v[i];
    }
    if ((k + 1) % steps == 0) history.insert(history.end(), u.begin(), u.end());
  }
  return history;
}

template std::vector<double> newmark(const Workload&, long);
template std::vector<long double> newmark(const Workload&, long);

Solver newmark_solver() { return {"newmark", Family::other_peer, variants}; }

}  // namespace bench
