// Solves Newton's system for the stages of stiff collocation:
//
//   (A^-2 / h^2 (x) M  -  A^-1 / h (x) D  -  I (x) J) Z = b
#pragma once

#include <memory>
#include <obrechkoff/detail/weights/stiff_weights.hpp>

#include "sundials/solvers/shifted_solver.hpp"
#include "sundials/vectors/block_vector.hpp"

namespace obrechkoff::detail {

class StageSolver {
 public:
  StageSolver() = default;
  StageSolver(const StageSolver&) = delete;
  StageSolver& operator=(const StageSolver&) = delete;
  virtual ~StageSolver() = default;

  // The weights must outlive the solves.
  virtual Setup setup(const Point& point, const StiffWeights& weights, double h) = 0;

  // In place. Failures of callbacks stay in the space's faults.
  virtual Failure solve(Parts b) = 0;
};

// A complex factorisation for each pair of stages. Their number may change from one setup to the next.
std::unique_ptr<StageSolver> make_direct_stage_solver(LinearModel& model);

// Flexible GMRES, preconditioned stage by stage with the user's linear solver.
std::unique_ptr<StageSolver> make_krylov_stage_solver(LinearModel& model);

// Whether collocation factors J itself, and leaves the user's linear solver unused.
bool factors_stages(SUNMatrix jacobian);

}  // namespace obrechkoff::detail
