// The preconditioner is (h^2 / rho) A (x) (M - delta D - gamma J)^-1, with gamma = h^2 / rho^2 and rho the
// mean modulus of the eigenvalues of A^-1. From the softest mode to the stiffest, it keeps the eigenvalues of
// the product within 61 degrees of the positive axis and near the unit circle.

#include <sunlinsol/sunlinsol_spfgmr.h>

#include <cmath>

#include "stiff/stage_solver.hpp"

namespace obrechkoff::detail {
namespace {

class KrylovStageSolver final : public StageSolver {
 public:
  explicit KrylovStageSolver(LinearModel& model)
      : model_(model),
        space_(model.context.space),
        count_(model.context.settings.scheme().stages),
        shifted_(model),
        right_(make_block_view(space_)),
        scales_(make_block_view(space_)),
        solution_(make_block(space_, count_)),
        scratch_(space_.vector()),
        tempered_(space_.vector()),
        gmres_(own(SUNLinSol_SPFGMR(solution_.get(), SUN_PREC_RIGHT, most_iterations, space_.context()),
                   "GMRES")) {
    space_.provide(first_, count_);
    space_.provide(second_, count_);
    SUNLinSolSetATimes(gmres_.get(), this, [](void* self, N_Vector x, N_Vector out) {
      return guarded(self, &KrylovStageSolver::times, x, out);
    });
    SUNLinSolSetPreconditioner(gmres_.get(), this, nullptr,
                               [](void* self, N_Vector r, N_Vector z, double, int) {
                                 return guarded(self, &KrylovStageSolver::precondition, r, z);
                               });
    scale_by(model.context.weights.vector());
    SUNLinSolSetScalingVectors(gmres_.get(), scales_.get(), scales_.get());
    // Two reductions an iteration, however many vectors there are.
    SUNLinSol_SPFGMRSetGSType(gmres_.get(), SUN_CLASSICAL_GS);
    const int flag = SUNLinSolInitialize(gmres_.get());
    check_clones(space_);
    if (flag != 0) fail(OBR_MEM_FAIL, "could not allocate GMRES");
  }

  Setup setup(const Point& point, const StiffWeights& weights, double h) override {
    weights_ = &weights;
    h_ = h;
    rho_ = 0;
    for (const auto& eigenvalue : weights.eigenvalues)
      rho_ += 2 * std::abs(eigenvalue) / static_cast<double>(count_);
    scale_by(model_.context.weights.vector());
    aim(point, h);
    return shifted_.setup(point, h * h / (rho_ * rho_), model_.damped() ? h / rho_ : 0);
  }

  Failure solve(Parts b) override {
    show(right_.get(), b);
    const Failure failure = solve_scaled();
    if (failure != Failure::diverged || scale_parts_[0] == static_cast<N_Vector>(tempered_)) return failure;
    temper();
    return solve_scaled();
  }

 private:
  Failure solve_scaled() {
    const double norm = N_VWrmsNorm(right_.get(), scales_.get());
    if (norm == 0) return Failure::none;
    if (!std::isfinite(norm)) return model_.context.problem.explain_nan();
    double left = shortcut_.on ? iterate(norm) : 1;
    if (shortcut_.on && left > 20 * reduction_) {
      shortcut_.on = false;
      shortcut_.wait = shortcut_.penalty = std::min(2 * shortcut_.penalty + 4, 256);
    }
    if (!shortcut_.on) {
      const std::int64_t before = model_.statistics.iterations;
      left = iterate(norm);
      const auto solves = static_cast<std::int64_t>(count_) * SUNLinSolNumIters(gmres_.get());
      shortcut_.wait = std::max(0, shortcut_.wait - 1);
      shortcut_.on = shortcut_.wait == 0 && shifted_.can_approximate() &&
                     model_.statistics.iterations - before <= 2 * solves;
    }
    if (std::isnan(left)) return model_.context.problem.explain_nan();
    // A small update from a solve that got nowhere must not pass for convergence.
    if (left > 0.3) return Failure::diverged;
    N_VScale(1, solution_.get(), right_.get());
    return Failure::none;
  }

  static constexpr int most_iterations = 10;

  void scale_by(const NVector& weights) {
    for (NVector& part : scale_parts_) part = {static_cast<N_Vector>(weights), weights.data()};
    show(scales_.get(), Parts(scale_parts_).first(count_));
  }

  // Components that start at zero can have weights many powers of ten above the rest. So scaled, the system
  // defeats any preconditioner. The rest of such a step is solved with weights of at most ten times the
  // typical.
  void temper() {
    const NVector& weights = model_.context.weights.vector();
    const double typical =
        root(space_.sweep<1>([&](auto& e) { e.add_square(0, e.inverse(e.get(weights))); })[0]);
    space_.sweep([&](auto& e) { e.set(tempered_, e.inverse(e.inverse(e.get(weights)) + 0.1 * typical)); });
    scale_by(tempered_);
  }

  // Where the user's solver needs an iteration or two, its preconditioner alone does as well, with none of
  // its reductions.
  struct Shortcut {
    bool on = false;
    int wait = 0;  // Solves until the next try.
    int penalty = 0;
  };

  // What the iteration leaves in the stages is divided by h in y', and so outgrows the tolerance in the
  // steps that follow a very short one. Hence the less a step moves y, the further its solves go.
  void aim(const Point& point, double h) {
    const auto sums = space_.sweep<2>([&](auto& e) {
      const auto weight = e.get(scale_parts_[0]);
      e.add_square(0, e.get(point.v) * weight * h);
      e.add_square(1, e.get(point.y) * weight);
    });
    const double share = 10 * root(sums[0]) / root(sums[1]);
    const bool brief = share < 0.3;
    constexpr double loosest = 0.01;  // The error estimate rests on these solves too.
    reduction_ =
        std::min(1e-3 * model_.callbacks.linear_looseness, loosest) * (brief ? std::max(share, 1e-5) : 1);
    SUNLinSol_SPFGMRSetMaxRestarts(gmres_.get(), brief ? 1 : 0);
  }

  // The share of the residual that is left, or NaN. It is the same on all processes.
  double iterate(double norm) {
    N_VConst(0, solution_.get());
    SUNLinSolSetZeroGuess(gmres_.get(), SUNTRUE);
    const int flag = SUNLinSolSolve(gmres_.get(), nullptr, solution_.get(), right_.get(), reduction_ * norm);
    const double left = SUNLinSolResNorm(gmres_.get()) / norm;
    if (!std::isfinite(left) || space_.halted()) return NAN;
    return flag == 0 || flag == SUNLS_RES_REDUCED ? left : 1;
  }

  static int guarded(void* data, void (KrylovStageSolver::*work)(Parts, Parts), N_Vector in,
                     N_Vector out) noexcept {
    auto& self = *static_cast<KrylovStageSolver*>(data);
    self.space_.faults.guard([&] { (self.*work)(parts_of(in), parts_of(out)); });
    return self.space_.halted() ? 1 : 0;
  }

  void times(Parts z, Parts out) {
    const double rate = 1 / h_;
    space_.sweep_stages(count_, [&](auto& e) {
      const auto velocity = mix(weights_->inverse, e.stages(z)) * rate;
      e.set_stages(first_, velocity);
      e.set_stages(second_, mix(weights_->inverse, velocity) * rate);
    });
    for (std::size_t i = 0; i < count_; ++i) {
      model_.jacobian_times(z[i], first_[i], out[i]);
      space_.combine(1, model_.mass_times(second_[i], scratch_), -1, out[i], out[i]);
    }
  }

  void precondition(Parts r, Parts z) {
    const double scale = h_ * h_ / rho_;
    space_.sweep_stages(count_,
                        [&](auto& e) { e.set_stages(first_, mix(weights_->a, e.stages(r)) * scale); });
    if (!shortcut_.on) return shifted_.solve(Parts(first_).first(count_), z, 0.05, scale_parts_[0]);
    for (std::size_t i = 0; i < count_; ++i) shifted_.approximate(first_[i], z[i]);
  }

  LinearModel& model_;
  NVectorSpace& space_;
  std::size_t count_;  // Of stages.
  ShiftedSolver shifted_;
  Owned<N_Vector> right_;
  NVectorSpace::Stages scale_parts_;  // The error weights, once for each stage.
  Owned<N_Vector> scales_;
  Owned<N_Vector> solution_;
  NVectorSpace::Stages first_;
  NVectorSpace::Stages second_;
  NVector scratch_;
  NVector tempered_;
  Owned<SUNLinearSolver> gmres_;
  const StiffWeights* weights_ = nullptr;
  double h_ = 0;
  double rho_ = 0;
  double reduction_ = 0;
  Shortcut shortcut_;
};

}  // namespace

std::unique_ptr<StageSolver> make_krylov_stage_solver(LinearModel& model) {
  return std::make_unique<KrylovStageSolver>(model);
}

}  // namespace obrechkoff::detail
