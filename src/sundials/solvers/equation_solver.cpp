#include "sundials/solvers/equation_solver.hpp"

namespace obrechkoff::detail {

void SundialsEquationSolver::configure(std::size_t parts, LinearModel* model, SUNNonlinearSolver users) {
  clear();
  if (model != nullptr || users != nullptr)
    attached = std::make_unique<AttachedIteration>(space_, parts, model, users);
}

Failure SundialsEquationSolver::solve(Equation<NVectorSpace>& equation, Convergence& convergence) {
  return is_plain(equation) ? plain_.solve(equation, convergence) : attached->iterate(equation, convergence);
}

AttachedIteration::AttachedIteration(NVectorSpace& space, std::size_t parts, LinearModel* model,
                                     SUNNonlinearSolver users)
    : space_(space), model_(model), guess_(make_block(space, parts)), nonlinear_(space, parts, users) {
  if (model == nullptr) return;
  solution_ = space.vector();
  linear_.emplace(*model);
}

Failure AttachedIteration::iterate(Equation<NVectorSpace>& equation, Convergence& convergence) {
  equation_ = &equation;
  const Parts guess = parts_of(guess_.get());
  for (std::size_t i = 0; i < guess.size(); ++i) space_.copy(equation.unknown()[i], guess[i]);
  // The equation keeps G at the last point that was tested. The solver's next point is untested, and with
  // Anderson's acceleration it may be anything once the residuals are rounding errors.
  const Failure failure = nonlinear_.solve(*this, convergence);
  if (failure == Failure::none && model_ != nullptr) model_->review(convergence);
  return failure;
}

// The test looks at the change that G makes, so that no wrong Jacobian can fake convergence.
void AttachedIteration::residual(Parts x, Parts out) {
  const Parts guess = parts_of(guess_.get());
  for (std::size_t i = 0; i < x.size(); ++i) space_.combine(1, guess[i], 1, x[i], equation_->unknown()[i]);
  equation_->refresh();
  change_ = equation_->improve();
  const Parts image = equation_->unknown();
  space_.sweep([&](auto& e) {
    for (std::size_t i = 0; i < x.size(); ++i)
      e.set(out[i], (e.get(guess[i]) - e.get(image[i])) + e.get(x[i]));
  });
}

Setup AttachedIteration::setup(bool renew) {
  if (!linear_) return {Failure::none, true};
  if (renew) model_->mark_stale();
  const Linearisation<NVectorSpace>& at = *equation_->linearisation();
  return linear_->setup({at.t, *at.y, *at.y}, at.gamma, 0);
}

// gamma J ds = ds - b comes free from the solve, and gives the change of the second part.
Failure AttachedIteration::solve(Parts b) {
  // A change at rounding level passes the test that follows, and its update is not used.
  if (!linear_ || change_.norm <= epsilon<double>() * change_.size) return Failure::none;
  constexpr double reduction = 1e-3;  // Of the residual: a Krylov solver then hardly slows the iteration.
  linear_->solve(b[0], solution_, reduction);
  const double coupling = equation_->linearisation()->coupling;
  space_.sweep([&](auto& e) {
    const auto update = e.get(solution_);
    e.set(b[1], e.get(b[1]) + (update - e.get(b[0])) * coupling);
    e.set(b[0], update);
  });
  // The test that follows looks at the residual alone, and would miss a failure in here.
  return std::isfinite(space_.norm(solution_)) ? Failure::none : model_->context.problem.explain_nan();
}

}  // namespace obrechkoff::detail
