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

  StiffStages(LinearModel& model, RoundingNoise<NVectorSpace>& noise);

  // Z is the first guess on entry. After a solve these belong to its solution.
  Stages displacements;
  Stages velocities;
  Stages accelerations;

  // By how much an error in h y' outweighs what the error weights make of it, as it acts for longer than the
  // step.
  double lasting = 1;

  // `trial` marks a solve that counts in what is learnt about convergence.
  Failure solve(const StiffWeights& weights, const Step<double>& step, const State<NVectorSpace>& from,
                bool trial);

  // f at the last iterate that it was called on, which is one correction short of the solution.
  Stages forces;
  // Replaces `forces` by f at the probes of that same iterate. Any linear part of f then drops out of the
  // defect, however stiff.
  void probe(const Column<double>& times);

  // Replaces `forces` by the Z with which the linear model answers them from rest.
  Failure respond() { return linear_->solve(Parts(forces).first(weights_->stages)); }

  // The same for another step than that of the last solve.
  Failure respond(const StiffWeights& weights, double h, const Point& point);

  // Whether a force of this root mean square is within the rounding noise of f, in the last solve's step.
  bool is_noise(double force);

  // Before the first guess of a solve with this many stages.
  void resize(std::size_t count);

  void forget_rate() { convergence_.forget_rate(); }

  // It follows `resize`.
  void transfer(Archive& archive) { archive(convergence_, noise_level_, solves_, last_h_); }

 private:
  void place(Parts x, bool final);
  void residual(Parts x, Parts out) override;
  Setup setup(bool renew) override;
  Failure solve(Parts b) override { return linear_->solve(b); }
  Change measure(Parts update) override;
  Convergence::Goal goal(bool trial);
  [[nodiscard]] bool blinds_estimate(const Convergence& convergence) const;
  Change::Evidence weigh_residual(Parts residual);

  LinearModel& model_;
  Context<NVectorSpace>& context_;
  NVectorSpace& space_;
  std::unique_ptr<StageSolver> linear_;
  std::optional<NonlinearSolver> nonlinear_;
  std::size_t count_ = 0;  // Of stages.
  Convergence convergence_;
  RoundingNoise<NVectorSpace>& noise_;
  Stages positions_;
  Stages tried_velocities_;  // Those of `forces`.
  Stages residuals_;         // Of the iteration before; absent if f is linear.

  Change::Evidence evidence_ = Change::Evidence::sound;
  double noise_level_ = 0;
  double first_residual_ = 0;
  double last_residual_ = 0;

  unsigned solves_ = 0;
  double last_h_ = 0;

  // The solve under way.
  const StiffWeights* weights_ = nullptr;
  const State<NVectorSpace>* from_ = nullptr;
  double h_ = 0;
  Clock<double> start_;
  Column<double> times_;
  int residual_count_ = 0;
  bool model_is_current_ = false;
};

}  // namespace obrechkoff::detail
