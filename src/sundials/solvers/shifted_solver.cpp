#include "sundials/solvers/shifted_solver.hpp"

#include <algorithm>
#include <cmath>

#include "sundials/context/phase.hpp"
#include "sundials/solvers/matrices.hpp"
#include "sundials/solvers/stock_krylov.hpp"

namespace obrechkoff::detail {
namespace {

constexpr Routine setup_routine{"the preconditioner setup", OBR_LSETUP_FAIL, Failure::solver_refused};
constexpr Routine preconditioner_routine{"the preconditioner", OBR_LSOLVE_FAIL, Failure::solver_refused};
constexpr Routine solver_routine{"the linear solver", OBR_LSOLVE_FAIL, Failure::solver_refused};
constexpr Routine factor_routine{"the setup of the linear solver", OBR_LSETUP_FAIL, Failure::solver_refused};

// Factors for a shift within these ratios still let Newton's method contract.
bool is_near(double value, double used) {
  constexpr double least = 0.6, most = 1.6;
  return value == used || (value / used > least && value / used < most);
}

ShiftedSolver& self(void* data) { return *static_cast<ShiftedSolver*>(data); }

}  // namespace

ShiftedSolver::ShiftedSolver(LinearModel& model)
    : model_(model),
      space_(model.context.space),
      callbacks_(model.callbacks),
      solver_(callbacks_.linear_solver),
      iterative_(SUNLinSolGetType(solver_) != SUNLINEARSOLVER_DIRECT),
      preconditioned_(callbacks_.preconditioner != nullptr || callbacks_.damped_preconditioner != nullptr) {
  // The user's J is left alone: it holds the pattern.
  if (model.has_matrices())
    matrix_ = own(callbacks_.jacobian->ops->clone(callbacks_.jacobian), "the Newton matrix");
  if (!iterative_) return;
  scratch_ = space_.vector();
  if (model.damped()) velocity_ = space_.vector();
  if (preconditioned_) head_start_ = space_.vector();
  length_ = space_.global_size();
  if (length_ == 0) {
    N_VConst(1, scratch_);
    length_ = N_VDotProd(scratch_, scratch_);
  }
}

// The solver may serve other integrators in between, so it is pointed at this one before each use.
void ShiftedSolver::connect() {
  if (!iterative_) return;
  if (solver_->ops->setatimes != nullptr) {
    SUNLinSolSetATimes(solver_, this,
                       [](void* data, N_Vector x, N_Vector out) { return self(data).times(x, out); });
  }
  const SUNPSetupFn prepare = [](void* data) { return self(data).prepare_preconditioner(); };
  const SUNPSolveFn apply = [](void* data, N_Vector r, N_Vector z, double tolerance, int side) {
    return self(data).precondition(r, z, tolerance, side);
  };
  SUNLinSolSetPreconditioner(solver_, this, preconditioned_ ? prepare : nullptr, apply);
}

Setup ShiftedSolver::setup(const Point& point, double gamma, double delta) {
  // Newton's iteration does not notice an old preconditioner; the linear one does.
  constexpr int old_age = 21;  // In setups.
  age_ = std::min(age_ + 1, old_age);
  if (age_ == old_age && fell_short_ && preconditioned_ && !callbacks_.linear) model_.mark_stale();
  const bool renew = model_.stale();
  const bool refactor = renew || !is_near(gamma, factored_gamma_) || !is_near(delta, factored_delta_);
  // Products follow the solution at little cost; a matrix stays where it was formed. Differences must follow
  // even a linear f, whose load may have changed since.
  const bool has_products = callbacks_.times != nullptr || callbacks_.damped_times != nullptr;
  if (renew || !(model_.has_matrices() || (callbacks_.linear && has_products && !refactor))) {
    if (const Failure failure = model_.move_to(point); failure != Failure::none) return {failure, true};
  }
  if (refactor || !matrix_) {
    gamma_ = gamma;
    delta_ = delta;
  }
  reuse_jacobian_ = !renew;
  preconditioner_current_ = false;
  if (refactor) {
    factored_gamma_ = 0;
    if (const Failure failure = factor(); failure != Failure::none) {
      model_.mark_stale();
      return {failure, true};
    }
    factored_gamma_ = gamma;
    factored_delta_ = delta;
  }
  if (renew) {
    model_.mark_renewed();
    age_ = 0;
    fell_short_ = false;
  }
  return {Failure::none, renew || preconditioner_current_ || !(matrix_ || preconditioned_)};
}

void ShiftedSolver::assemble() {
  if (is_stock_matrix(matrix_.get())) {
    SparseMatrix shifted{model_.matrices.pencil().pattern(), {}};
    model_.matrices.pencil().combine({1.0, -delta_, -gamma_}, shifted.values);
    write_matrix(shifted, matrix_.get());
  } else if (SUNMatCopy(callbacks_.jacobian, matrix_.get()) != 0 ||
             SUNMatScaleAddI(-gamma_, matrix_.get()) != 0) {
    fail(OBR_LSETUP_FAIL, "SUNMatCopy or SUNMatScaleAddI failed on J");
  }
}

Failure ShiftedSolver::factor() {
  const Phase phase(space_.context(), "ObrechkoffLinearSetup");
  ++model_.statistics.setups;
  if (matrix_) assemble();
  connect();
  const auto attempt = [&] {
    // KLU notices neither a new pattern nor that its old pivots have become zero.
    if (std::exchange(initialised_pattern_, model_.matrices.pattern_version()) !=
        model_.matrices.pattern_version()) {
      if (const int flag = SUNLinSolInitialize(solver_); flag != 0) {
        initialised_pattern_ = -1;
        space_.faults.note_fatal(OBR_LINIT_FAIL, message("SUNLinSolInitialize returned ", flag).c_str());
        return flag;
      }
    }
    const int flag = SUNLinSolSetup(solver_, matrix_.get());
    if (flag != 0) initialised_pattern_ = -1;
    return flag;
  };
  space_.faults.run(factor_routine, model_.t, [&] {
    const bool first = initialised_pattern_ != model_.matrices.pattern_version();
    int flag = attempt();
    if (id_of(solver_) == SUNLINEARSOLVER_KLU) {
      if (flag != 0 && !first) flag = attempt();
      // KLU calls a singular matrix fatal, although another step would cure it.
      return std::abs(flag);
    }
    return space_.faults.any() ? 0 : flag;
  });
  return space_.diagnose();
}

std::optional<int> ShiftedSolver::side() const {
  if (!preconditioned_) return SUN_PREC_NONE;
  const std::optional<StockKrylov> stock = StockKrylov::of(solver_);
  return stock ? std::optional(stock->side) : std::nullopt;
}

bool ShiftedSolver::can_approximate() const {
  return iterative_ && side().value_or(SUN_PREC_BOTH) != SUN_PREC_BOTH;
}

void ShiftedSolver::approximate(const NVector& b, const NVector& x) {
  ++model_.statistics.iterations;
  const int where = side().value_or(SUN_PREC_NONE);
  if (where == SUN_PREC_NONE) return space_.copy(b, x);
  precondition(b, x, last_tolerance_, where);
}

void ShiftedSolver::solve(std::span<const NVector> b, std::span<const NVector> x, double reduction,
                          const NVector& weights) {
  const Phase phase(space_.context(), "ObrechkoffLinearSolve");
  if (!iterative_) {
    for (std::size_t i = 0; i < b.size(); ++i) run(b[i], x[i], 0);
    return;
  }
  connect();
  const bool scales = solver_->ops->setscalingvectors != nullptr;
  if (scales) SUNLinSolSetScalingVectors(solver_, weights, weights);
  constexpr double loosest = 0.5;  // A solver that is asked for less returns its first guess, zero.
  const double to_tolerance = std::min(reduction * callbacks_.linear_looseness, loosest) * std::sqrt(length_);
  const auto measure = [&](std::span<const NVector> vectors) {
    std::array<double, most_stages> squares{};
    for (std::size_t i = 0; i < vectors.size(); ++i) {
      squares[i] = space_.partial_sweep<1>([&](auto& e) {
        const auto value = e.get(vectors[i]);
        e.add_square(0, scales ? value * e.get(weights) : value);
      })[0];
    }
    space_.total(squares);
    for (double& square : squares) square = to_tolerance * root(square);
    return squares;
  };

  auto tolerances = measure(b);
  const auto solvable = [&](std::size_t i) { return tolerances[i] > 0 && tolerances[i] < infinity; };
  // With a left preconditioner, all but PCG measure what it makes of the residual. An unknown solver gets the
  // tighter of the two tolerances.
  const std::optional<int> where = side();
  const int known = where.value_or(SUN_PREC_NONE);
  const bool left =
      (known == SUN_PREC_LEFT || known == SUN_PREC_BOTH) && id_of(solver_) != SUNLINEARSOLVER_PCG;
  if (left || !where) {
    for (std::size_t i = 0; i < b.size(); ++i) {
      if (solvable(i)) precondition(b[i], x[i], tolerances[i], SUN_PREC_LEFT);
    }
    const auto after = measure(x);
    for (std::size_t i = 0; i < b.size(); ++i) {
      if (solvable(i) && (left || !(after[i] >= tolerances[i]))) tolerances[i] = after[i];
    }
  }
  for (std::size_t i = 0; i < b.size(); ++i) {
    if (solvable(i)) {
      has_head_start_ = left;
      last_tolerance_ = tolerances[i];
      iterate(b[i], x[i], tolerances[i]);
    } else {
      // Passes on a NaN, wherever it arose.
      space_.combine(tolerances[i] == 0 ? 1 : NAN, b[i], 0, b[i], x[i]);
    }
  }
}

void ShiftedSolver::iterate(const NVector& b, const NVector& x, double tolerance) {
  if (has_head_start_) space_.copy(x, head_start_);
  N_VConst(0, x);
  SUNLinSolSetZeroGuess(solver_, SUNTRUE);
  run(b, x, tolerance);
  has_head_start_ = false;
}

void ShiftedSolver::run(const NVector& b, const NVector& x, double tolerance) {
  space_.call(solver_routine, model_.t, [&] {
    const int flag = SUNLinSolSolve(solver_, matrix_.get(), x, b, tolerance);
    if (solver_->ops->numiters != nullptr) model_.statistics.iterations += SUNLinSolNumIters(solver_);
    if (flag == SUNLS_RES_REDUCED || flag == SUNLS_CONV_FAIL) {
      fell_short_ = true;
      ++model_.statistics.shortfalls;
    }
    // Some solvers leave x at zero when they meet a NaN, which would hide the cause.
    if (iterative_ && flag != 0 && solver_->ops->resnorm != nullptr &&
        !std::isfinite(SUNLinSolResNorm(solver_))) {
      N_VConst(NAN, x);
    }
    // An unfinished iteration only slows the one around it, which has a test of its own.
    return space_.faults.any() || (iterative_ && flag > 0) ? 0 : flag;
  });
}

int ShiftedSolver::times(N_Vector x, N_Vector out) noexcept {
  if (matrix_) return SUNMatMatvec(matrix_.get(), x, out);
  space_.faults.guard([&] {
    const NVector in = space_.borrow(x, "a vector of the linear solver");
    NVector result = space_.borrow(out, "a vector of the linear solver");
    if (model_.damped()) space_.combine(delta_ / gamma_, in, 0, in, velocity_);
    model_.jacobian_times(in, velocity_, result);
    space_.combine(1, model_.mass_times(in, scratch_), -gamma_, result, result);
  });
  return status();
}

int ShiftedSolver::prepare_preconditioner() noexcept {
  const Callbacks& c = callbacks_;
  if (c.preconditioner_setup == nullptr && c.damped_preconditioner_setup == nullptr) return 0;
  const LinearModel& m = model_;
  ++model_.statistics.preconditioner_setups;
  sunbooleantype current = SUNFALSE;
  space_.call(setup_routine, m.t, [&] {
    return c.preconditioner_setup != nullptr
               ? c.preconditioner_setup(m.t, m.y, m.f, reuse_jacobian_, &current, gamma_, c.user_data)
               : c.damped_preconditioner_setup(m.t, m.y, m.v, m.f, reuse_jacobian_, &current, gamma_, delta_,
                                               c.user_data);
  });
  // Ranks may answer differently, and must not part ways over it.
  preconditioner_current_ = current != SUNFALSE && !space_.distributed();
  if (!reuse_jacobian_ && !matrix_) ++model_.statistics.jacobians;
  return status();
}

// A solver that was built for a preconditioner but has none gets the identity.
int ShiftedSolver::precondition(N_Vector r, N_Vector z, double tolerance, int side) noexcept {
  if (std::exchange(has_head_start_, false) || !preconditioned_) {
    N_VScale(1, preconditioned_ ? head_start_ : r, z);
    return 0;
  }
  const Callbacks& c = callbacks_;
  const LinearModel& m = model_;
  ++model_.statistics.preconditioner_solves;
  space_.call(preconditioner_routine, m.t, [&] {
    return c.preconditioner != nullptr
               ? c.preconditioner(m.t, m.y, m.f, r, z, gamma_, tolerance, side, c.user_data)
               : c.damped_preconditioner(m.t, m.y, m.v, m.f, r, z, gamma_, delta_, tolerance, side,
                                         c.user_data);
  });
  return status();
}

}  // namespace obrechkoff::detail
