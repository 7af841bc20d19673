// In the eigenvectors of A^-1, with eigenvalues r_j, the stages part into (r_j^2 / h^2) M - (r_j / h) D - J.
// Conjugate systems have conjugate solutions, which leaves half.

#include <algorithm>
#include <list>

#include "sparse/complex_lu.hpp"
#include "stiff/stage_solver.hpp"
#include "sundials/solvers/matrices.hpp"

namespace obrechkoff::detail {

bool factors_stages(SUNMatrix jacobian) {
  return OBRECHKOFF_HAVE_KLU && jacobian != nullptr && is_stock_matrix(jacobian);
}

#if OBRECHKOFF_HAVE_KLU
namespace {

using Complex = std::complex<double>;
using Shifts = std::array<Complex, most_stages / 2>;

class DirectStageSolver final : public StageSolver {
 public:
  explicit DirectStageSolver(LinearModel& model) : model_(model), space_(model.context.space) {}

  Setup setup(const Point& point, const StiffWeights& weights, double h) override {
    weights_ = &weights;
    const bool renew = model_.stale();
    if (renew) {
      for (Factors& factors : recent_) factors.shifts = {};
      if (const Failure failure = model_.move_to(point); failure != Failure::none) return {failure, true};
      analyse();
      model_.mark_renewed();
    }
    Shifts shifts{};
    for (std::size_t j = 0; j < systems(); ++j) {
      shifts[j] = weights.eigenvalues[j] / h;
      right_[j].resize(space_.local_size());
    }
    // Steps between stop times differ in their last bits.
    const auto match = std::find_if(recent_.begin(), recent_.end(), [&](const Factors& factors) {
      return std::equal(shifts.begin(), shifts.end(), factors.shifts.begin(),
                        [](Complex a, Complex b) { return std::norm(a - b) <= 1e-18 * std::norm(a); });
    });
    if (match != recent_.end()) {
      recent_.splice(recent_.begin(), recent_, match);
      return {Failure::none, renew};
    }
    if (factor(shifts)) return {Failure::none, renew};
    model_.mark_stale();
    return {Failure::solver_refused, true};
  }

  Failure solve(Parts b) override {
    with_fixed_count(b.size(), [&](auto count) {
      each_component([&](std::size_t k) {
        const auto modes = mix(weights_->to_modes, StageValues<double, decltype(count)>(
                                                       count, [&](std::size_t i) { return b[i].data()[k]; }));
        for (std::size_t j = 0; j < count / 2; ++j) right_[j][k] = {modes[2 * j], modes[2 * j + 1]};
      });
      each_system([&](std::size_t j) { recent_.front().lu[j].solve(*analysis_, right_[j]); });
      each_component([&](std::size_t k) {
        const StageValues<double, decltype(count)> modes(count, [&](std::size_t i) {
          return i % 2 == 0 ? right_[i / 2][k].real() : right_[i / 2][k].imag();
        });
        const auto values = mix(weights_->from_modes, modes);
        for (std::size_t i = 0; i < count; ++i) b[i].data()[k] = values[i];
      });
    });
    return Failure::none;
  }

 private:
  [[nodiscard]] std::size_t systems() const { return weights_->stages / 2; }
  struct Factors {
    Shifts shifts{};  // Zero while they hold nothing of use.
    std::array<ComplexLu, most_stages / 2> lu;
  };

  template <class Work>
  void each_component(const Work& work) {
    const std::size_t size = space_.local_size();
#pragma omp parallel for schedule(static) num_threads(space_.threads()) if (parallel \
                                                                            : size >= least_threaded_size)
    for (std::size_t k = 0; k < size; ++k) work(k);
  }

  template <class Work>
  void each_system(const Work& work) {
    const int threads =
        analysis_->entries() > 2e4 ? std::min(static_cast<int>(systems()), space_.threads()) : 1;
#pragma omp parallel for schedule(dynamic) num_threads(threads) if (threads > 1)
    for (std::size_t j = 0; j < systems(); ++j) work(j);
  }

  void analyse() {
    if (analysed_ == model_.matrices.pattern_version()) return;
    recent_.clear();
    analysis_.reset();
    pattern_ = model_.matrices.pencil().pattern();
    analysis_.emplace(pattern_);
    analysed_ = model_.matrices.pattern_version();
  }

  // Adaptive steps move among a few sizes, whose factors are kept as far as a gigabyte goes.
  bool factor(const Shifts& shifts) {
    ++model_.statistics.setups;
    const double bytes = 3 * (20 * analysis_->entries() + 100.0 * pattern_.size());
    const auto most = static_cast<std::size_t>(std::clamp(1e9 / bytes, 2.0, 8.0));
    if (recent_.size() >= most || (!recent_.empty() && recent_.back().shifts == Shifts{})) {
      recent_.splice(recent_.begin(), recent_, std::prev(recent_.end()));
    } else {
      recent_.emplace_front();
    }
    Factors& factors = recent_.front();
    factors.shifts = {};
    std::array<std::vector<Complex>, most_stages / 2> values;
    for (std::vector<Complex>& entries : values) entries.reserve(pattern_.rows.size());
    std::array<ComplexLu::Result, most_stages / 2> results{};
    each_system([&](std::size_t j) {
      model_.matrices.pencil().combine({shifts[j] * shifts[j], -shifts[j], Complex(-1)}, values[j]);
      results[j] = factors.lu[j].factor(*analysis_, values[j]);
    });
    const ComplexLu::Result worst = *std::max_element(results.begin(), results.end());
    if (worst == ComplexLu::Result::out_of_memory) fail(OBR_MEM_FAIL, "KLU has no room for the factors");
    if (worst == ComplexLu::Result::factored) factors.shifts = shifts;
    return worst == ComplexLu::Result::factored;
  }

  LinearModel& model_;
  NVectorSpace& space_;
  const StiffWeights* weights_ = nullptr;
  Pattern pattern_;
  std::optional<Analysis> analysis_;
  std::int64_t analysed_ = -1;
  std::list<Factors> recent_;  // The latest first.
  std::array<std::vector<Complex>, most_stages / 2> right_;
};

}  // namespace

std::unique_ptr<StageSolver> make_direct_stage_solver(LinearModel& model) {
  return std::make_unique<DirectStageSolver>(model);
}
#endif

}  // namespace obrechkoff::detail
