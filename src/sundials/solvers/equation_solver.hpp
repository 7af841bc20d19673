// Solves the equations x = G(x) of the two-step method and of non-stiff collocation for the C API.
#pragma once

#include <obrechkoff/detail/methods/equation.hpp>
#include <optional>

#include "sundials/solvers/in_place_iteration.hpp"
#include "sundials/solvers/nonlinear_solver.hpp"

namespace obrechkoff::detail {

// The parts of the unknown of a method's own equation.
inline std::size_t unknown_parts(const Settings<double>& settings) {
  return settings.method == Method::two_step ? 2 : settings.scheme().stages;
}

class SundialsEquationSolver final : public EquationSolver<NVectorSpace>, private ResidualSystem {
 public:
  explicit SundialsEquationSolver(NVectorSpace& space) : space_(space), iteration_(space) {}

  // Gives the method's own equation to Newton's method, if there is a model, or to the user's solver. The
  // two-step method's collocation steps always converge without either.
  void configure(std::size_t parts, LinearModel* model, SUNNonlinearSolver users);
  void clear();

  [[nodiscard]] bool is_plain(Equation<NVectorSpace>& equation) const override {
    return !nonlinear_ || equation.unknown().size() != parts_of(guess_.get()).size();
  }
  Failure solve(Equation<NVectorSpace>& equation, Convergence& convergence) override;

 private:
  void assign(Parts x);
  void residual(Parts x, Parts out) override;
  Setup setup(bool renew) override;
  Failure solve(Parts b) override;
  Change measure(Parts /*update*/) override { return change_; }

  NVectorSpace& space_;
  InPlaceIteration iteration_;
  LinearModel* model_ = nullptr;
  std::optional<ShiftedSolver> linear_;
  std::optional<NonlinearSolver> nonlinear_;
  Owned<N_Vector> guess_;
  NVector solution_;
  Equation<NVectorSpace>* equation_ = nullptr;
  Change change_{};
};

}  // namespace obrechkoff::detail
