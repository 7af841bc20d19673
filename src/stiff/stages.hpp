// The stage equations of collocation for M y'' = f(t, y, y'), by Newton's method on Z = Y - y:
//
//   V = A^-1 Z / h,   W = A^-1 (V - y') / h,   M W_i = f(t + c_i h, y + Z_i, V_i)
//
// Nothing is ever taken from f itself, whose errors a stiff mode would multiply by (lambda h)^2.
#pragma once

#include <obrechkoff/detail/methods/collocation/collocation.hpp>

#include "stiff/stage_solver.hpp"
#include "sundials/solvers/nonlinear_solver.hpp"

namespace obrechkoff::detail {

class StiffStages final : private ResidualSystem {
 public:
  using Stages = NVectorSpace::Stages;

  explicit StiffStages(LinearModel& model);

  // Z is the first guess on entry. After a solve these belong to its solution.
  Stages displacements;
  Stages velocities;
  Stages accelerations;

  // `trial` marks a solve that counts in what is learnt about convergence.
  Failure solve(const StiffWeights& weights, const Clock<double>& start, double h,
                const State<NVectorSpace>& from, bool trial);

  // Z for a structure at rest under a constant force, with the linear model. Null after a failure.
  const Stages* respond(const StiffWeights& weights, double h, const Point& point, const NVector& force,
                        Failure& failure);

  // Before the first guess of a solve with this many stages.
  void resize(std::size_t count);

  void forget_rate() { convergence_.forget_rate(); }

 private:
  void place(Parts x, bool final);
  void residual(Parts x, Parts out) override;
  Setup setup(bool renew) override;
  Failure solve(Parts b) override { return linear_->solve(b); }
  Change measure(Parts update) override;
  Convergence::Goal goal(bool trial);

  LinearModel& model_;
  Context<NVectorSpace>& context_;
  NVectorSpace& space_;
  std::unique_ptr<StageSolver> linear_;
  std::optional<NonlinearSolver> nonlinear_;
  std::size_t count_ = 0;  // Of stages.
  Convergence convergence_;
  Stages positions_;
  Stages forces_;
  unsigned solves_ = 0;
  double last_h_ = 0;

  // The solve under way.
  const StiffWeights* weights_ = nullptr;
  const State<NVectorSpace>* from_ = nullptr;
  double h_ = 0;
  Column<double> times_;
};

}  // namespace obrechkoff::detail
