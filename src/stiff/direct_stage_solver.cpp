// In the eigenvectors of A^-1, with eigenvalues r_j, the stages part into (r_j^2 / h^2) M - (r_j / h) D - J.
// Conjugate systems have conjugate solutions, which leaves half.

#include "sparse/shifted_factors.hpp"
#include "stiff/stage_solver.hpp"
#include "sundials/context/phase.hpp"
#include "sundials/solvers/matrices.hpp"

namespace obrechkoff::detail {
namespace {

class DirectStageSolver final : public StageSolver {
 public:
  explicit DirectStageSolver(LinearModel& model)
      : model_(model),
        space_(model.context.space),
        factors_(model.matrices.pencil(), model.callbacks.direct_solver, space_.ranks(), space_.threads()) {
    require_usable(model.callbacks.direct_solver, space_.ranks());
  }
  ~DirectStageSolver() override { model_.statistics.direct_solver = nullptr; }

  Setup setup(const Point& point, const StiffWeights& weights, double h) override {
    weights_ = &weights;
    const std::size_t systems = weights.stages / 2;
    if (systems > provided_) {
      space_.ranks().together([&] {
        for (std::size_t j = 0; j < systems; ++j) right_[j].resize(space_.local_size());
      });
      provided_ = systems;
    }
    const bool renew = model_.stale();
    if (renew) {
      factors_.forget();
      if (const Failure failure = model_.move_to(point); failure != Failure::none) return {failure, true};
      const std::int64_t pattern = model_.matrices.pattern_version();
      factors_.renew(std::exchange(analysed_, pattern) != pattern);
      model_.mark_renewed();
    }
    const Phase phase(space_.context(), "ObrechkoffLinearSetup");
    std::array<Complex, most_stages / 2> shifts{};
    for (std::size_t j = 0; j < systems; ++j) shifts[j] = weights.eigenvalues[j] / h;
    const ShiftedFactors::Outcome outcome = factors_.select(std::span(shifts).first(systems));
    model_.statistics.direct_solver = name_of(factors_.kind());
    if (outcome != ShiftedFactors::Outcome::kept) ++model_.statistics.setups;
    if (outcome != ShiftedFactors::Outcome::singular) return {Failure::none, renew};
    model_.mark_stale();
    return {Failure::solver_refused, true};
  }

  Failure solve(Parts b) override {
    const Phase phase(space_.context(), "ObrechkoffLinearSolve");
    return with_fixed_count(b.size(), [&](auto count) {
      each_component([&](std::size_t k) {
        const auto modes = mix(weights_->to_modes, StageValues<double, decltype(count)>(
                                                       count, [&](std::size_t i) { return b[i].data()[k]; }));
        for (std::size_t j = 0; j < count / 2; ++j) right_[j][k] = {modes[2 * j], modes[2 * j + 1]};
      });
      if (!factors_.solve(std::span(right_).first(b.size() / 2))) return Failure::solver_refused;
      each_component([&](std::size_t k) {
        const StageValues<double, decltype(count)> modes(count, [&](std::size_t i) {
          return i % 2 == 0 ? right_[i / 2][k].real() : right_[i / 2][k].imag();
        });
        const auto values = mix(weights_->from_modes, modes);
        for (std::size_t i = 0; i < count; ++i) b[i].data()[k] = values[i];
      });
      return Failure::none;
    });
  }

 private:
  template <class Work>
  void each_component(const Work& work) {
    const std::size_t size = space_.local_size();
#pragma omp parallel for schedule(static) num_threads(space_.threads()) if (size >= least_threaded_size)
    for (std::size_t k = 0; k < size; ++k) work(k);
  }

  LinearModel& model_;
  NVectorSpace& space_;
  ShiftedFactors factors_;
  const StiffWeights* weights_ = nullptr;
  std::int64_t analysed_ = -1;  // The version of the pattern.
  std::array<std::vector<Complex>, most_stages / 2> right_;
  std::size_t provided_ = 0;
};

}  // namespace

std::unique_ptr<StageSolver> make_direct_stage_solver(LinearModel& model) {
  return std::make_unique<DirectStageSolver>(model);
}

bool factors_stages(SUNMatrix jacobian) {
  return jacobian != nullptr && is_stock_matrix(jacobian) &&
         (is_built(DirectChoice::automatic) || (is_built(DirectChoice::mumps) && mpi_is_running()));
}

}  // namespace obrechkoff::detail
