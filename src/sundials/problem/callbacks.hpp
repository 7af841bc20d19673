// What the user has attached to an integrator.
#pragma once

#include <obrechkoff/obrechkoff.h>

#include <optional>

#include "sparse/direct_solver.hpp"
#include "sundials/context/reporter.hpp"
#include "sundials/vectors/handles.hpp"

namespace obrechkoff::detail {

struct Callbacks {
  void* user_data = nullptr;

  // Callbacks that came with a model get its data.
  ObrechkoffModel model{};
  ObrechkoffRhsFn f = nullptr;
  ObrechkoffDampedRhsFn damped_f = nullptr;
  bool damped = false;  // f gets y', and may depend on it.
  ObrechkoffStageRhsFn stage_f = nullptr;
  ObrechkoffDerivativesFn derivatives = nullptr;
  ObrechkoffRootFn roots = nullptr;

  // CVODE's routines, on packed vectors.
  ObrechkoffPackedRootFn packed_roots = nullptr;
  ObrechkoffJacFn packed_jac = nullptr;
  SUNMatrix packed_jacobian = nullptr;

  ObrechkoffJacFn jac = nullptr;
  ObrechkoffDampedJacFn damped_jac = nullptr;
  ObrechkoffJacTimesSetupFn times_setup = nullptr;
  ObrechkoffJacTimesVecFn times = nullptr;
  ObrechkoffDampedJacTimesSetupFn damped_times_setup = nullptr;
  ObrechkoffDampedJacTimesVecFn damped_times = nullptr;
  ObrechkoffPrecSetupFn preconditioner_setup = nullptr;
  ObrechkoffPrecSolveFn preconditioner = nullptr;
  ObrechkoffDampedPrecSetupFn damped_preconditioner_setup = nullptr;
  ObrechkoffDampedPrecSolveFn damped_preconditioner = nullptr;

  ObrechkoffMassTimesFn mass_times = nullptr;
  std::optional<SparseMatrix> mass;
  bool linear = false;

  SUNLinearSolver linear_solver = nullptr;
  SUNMatrix jacobian = nullptr;
  SUNMatrix damping = nullptr;
  SUNNonlinearSolver nonlinear_solver = nullptr;
  DirectChoice direct_solver = DirectChoice::automatic;

  // What J and D point to on a rank without rows, for which SUNDIALS makes no matrix.
  Owned<SUNMatrix> blank_jacobian;
  Owned<SUNMatrix> blank_damping;

  double linear_looseness = 1;  // A factor on the tolerances of linear iterations.

  Reporter reporter;

  // A packed J comes first: the other is then only the place for its part.
  [[nodiscard]] SUNMatrix given_jacobian() const {
    return packed_jacobian != nullptr ? packed_jacobian : jacobian;
  }
  [[nodiscard]] bool uses_newton() const { return linear_solver != nullptr || given_jacobian() != nullptr; }
  [[nodiscard]] bool has_mass() const { return mass || mass_times != nullptr; }
};

}  // namespace obrechkoff::detail
