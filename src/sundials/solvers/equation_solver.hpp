// Solves the equations x = G(x) of the two-step method and of non-stiff collocation for the C API.
#pragma once

#include <memory>
#include <obrechkoff/detail/methods/equation.hpp>
#include <optional>

#include "sundials/solvers/in_place_iteration.hpp"
#include "sundials/solvers/nonlinear_solver.hpp"

namespace obrechkoff::detail {

// The parts of the unknown of a method's own equation.
inline std::size_t unknown_parts(const Settings<double>& settings) {
  return settings.method == Method::two_step ? 2 : settings.scheme().stages;
}

// Newton's method, if there is a model, or the user's solver, for an unknown of so many parts.
class AttachedIteration final : private ResidualSystem {
 public:
  AttachedIteration(NVectorSpace& space, std::size_t parts, LinearModel* model, SUNNonlinearSolver users);

  [[nodiscard]] std::size_t parts() const { return parts_of(guess_.get()).size(); }
  Failure iterate(Equation<NVectorSpace>& equation, Convergence& convergence);

 private:
  void residual(Parts x, Parts out) override;
  Setup setup(bool renew) override;
  Failure solve(Parts b) override;
  Change measure(Parts /*update*/) override { return change_; }

  NVectorSpace& space_;
  LinearModel* model_;
  Owned<N_Vector> guess_;
  NVector solution_;
  std::optional<ShiftedSolver> linear_;
  NonlinearSolver nonlinear_;
  Equation<NVectorSpace>* equation_ = nullptr;
  Change change_{};
};

class SundialsEquationSolver final : public EquationSolver<NVectorSpace> {
 public:
  explicit SundialsEquationSolver(NVectorSpace& space) : space_(space), plain_(space) {}

  // It takes the method's own equation. The two-step method's collocation steps always converge without it.
  std::unique_ptr<AttachedIteration> attached;

  void configure(std::size_t parts, LinearModel* model, SUNNonlinearSolver users);
  void clear() { attached.reset(); }

  [[nodiscard]] bool is_plain(Equation<NVectorSpace>& equation) const override {
    return !attached || equation.unknown().size() != attached->parts();
  }
  Failure solve(Equation<NVectorSpace>& equation, Convergence& convergence) override;

 private:
  NVectorSpace& space_;
  InPlaceIteration plain_;
};

}  // namespace obrechkoff::detail
