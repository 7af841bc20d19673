#include "sundials/solvers/nonlinear_solver.hpp"

#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include <obrechkoff/detail/methods/equation.hpp>

#include "sundials/context/phase.hpp"

// The code of a switch came together with hybrid solvers and with norms of the integrator's own.
#ifdef SUN_NLS_SWITCH
#include <sunnonlinsol/sunnonlinsol_auto.h>
#endif

namespace obrechkoff::detail {

N_Vector work_vector(SUNNonlinearSolver solver) {
  if (solver->ops->solve == SUNNonlinSolSolve_Newton)
    return static_cast<SUNNonlinearSolverContent_Newton>(solver->content)->delta;
  if (solver->ops->solve == SUNNonlinSolSolve_FixedPoint)
    return static_cast<SUNNonlinearSolverContent_FixedPoint>(solver->content)->delta;
#ifdef SUN_NLS_SWITCH
  if (solver->ops->solve == SUNNonlinSolSolve_Auto)
    return work_vector(static_cast<SUNNonlinearSolverContent_Auto>(solver->content)->newton_solver);
#endif
  return nullptr;
}

bool is_hybrid([[maybe_unused]] SUNNonlinearSolver solver) {
#ifdef SUN_NLS_SWITCH
  return solver->ops->setsysfns != nullptr && SUNNonlinSolGetType(solver) == SUNNONLINEARSOLVER_HYBRID;
#else
  return false;
#endif
}

NonlinearSolver::NonlinearSolver(NVectorSpace& space, std::size_t parts, SUNNonlinearSolver solver)
    : space_(space), correction_(make_block(space, parts)), solver_(solver) {
  if (solver_ == nullptr) {
    newton_ = own(SUNNonlinSol_Newton(correction_.get(), space.context()), "the Newton solver");
    check_clones(space);
    solver_ = newton_.get();
  } else {
    // The stock solvers only hand the weights back to our test, which has its own.
    weights_ = make_block(space, parts);
    N_VConst(1, weights_.get());
  }
  maps_only_ = SUNNonlinSolGetType(solver_) == SUNNONLINEARSOLVER_FIXEDPOINT;
  connect();
  constexpr int never_reached = 1000;  // Our own test decides when to give up.
  SUNNonlinSolSetMaxIters(solver_, never_reached);
  if (const int flag = SUNNonlinSolInitialize(solver_); flag != 0) {
    fail(OBR_NLS_INIT_FAIL, "SUNNonlinSolInitialize returned ", flag);
  }
}

template <class Work>
int NonlinearSolver::guarded(void* data, const Work& work) noexcept {
  auto& self = *static_cast<NonlinearSolver*>(data);
  try {
    return self.exception_ ? -1 : work(self);
  } catch (...) {
    self.exception_ = std::current_exception();
    return -1;
  }
}

void NonlinearSolver::connect() {
  const SUNNonlinSolSysFn residual = [](N_Vector x, N_Vector out, void* data) {
    return guarded(data, [&](NonlinearSolver& self) {
      self.system_->residual(parts_of(x), parts_of(out));
      return 0;
    });
  };
  const SUNNonlinSolSysFn map = [](N_Vector x, N_Vector out, void* data) {
    return guarded(data, [&](NonlinearSolver& self) { return self.fixed_point_map(x, out); });
  };
  const SUNNonlinSolLSetupFn setup = [](sunbooleantype bad, sunbooleantype* current, void* data) {
    return guarded(data, [&](NonlinearSolver& self) {
      const int flag = self.set_up(bad != SUNFALSE);
      *current = self.current_ || bad != SUNFALSE;
      return flag;
    });
  };
  const SUNNonlinSolLSolveFn linear = [](N_Vector b, void* data) {
    return guarded(data, [&](NonlinearSolver& self) {
      const int flag = self.prepared_ ? 0 : self.set_up(false);
      return flag != 0 ? flag : self.recoverable(self.system_->solve(parts_of(b)));
    });
  };
  const SUNNonlinSolConvTestFn judge = [](SUNNonlinearSolver, N_Vector, N_Vector update, double, N_Vector,
                                          void* data) {
    return guarded(data, [&](NonlinearSolver& self) { return self.test(update); });
  };
  if (!is_hybrid(solver_)) SUNNonlinSolSetSysFn(solver_, maps_only_ ? map : residual);
#ifdef SUN_NLS_SWITCH
  const SUNNonlinSolGetConvRateFn rate = [](double* value, void* data) {
    const Convergence& convergence = *static_cast<NonlinearSolver*>(data)->convergence_;
    *value = convergence.iterations() > 1 ? convergence.rate() : 0;
    return 0;
  };
  // The stock solvers only take the norm for a test that has its own, so its reduction is spared.
  const SUNNonlinSolNormFn no_norm = [](N_Vector, N_Vector, double* norm, void*) {
    *norm = 1;
    return 0;
  };
  if (is_hybrid(solver_)) {
    SUNNonlinSolSetSysFns(solver_, residual, map);
    SUNNonlinSolSetGetConvRateFn(solver_, rate, this);
  } else if (work_vector(solver_) != nullptr) {
    SUNNonlinSolSetNormFn(solver_, no_norm, nullptr);
  }
#endif
  SUNNonlinSolSetConvTestFn(solver_, judge, this);
  if (maps_only_) return;
  SUNNonlinSolSetLSetupFn(solver_, setup);
  SUNNonlinSolSetLSolveFn(solver_, linear);
}

int NonlinearSolver::recoverable(Failure failure) {
  failure_ = failure;
  return failure == Failure::none ? 0 : SUN_NLS_CONV_RECVR;
}

int NonlinearSolver::set_up(bool renew) {
  if (renew) convergence_->forget_rate();
  convergence_->restart();
  const Setup setup = system_->setup(renew);
  prepared_ = true;
  current_ = setup.current;
  return recoverable(setup.failure);
}

// G(x) = x - (Newton's matrix)^-1 F(x), so that a fixed-point solver accelerates Newton's method if there is
// one.
int NonlinearSolver::fixed_point_map(N_Vector x, N_Vector out) {
  system_->residual(parts_of(x), parts_of(out));
  int flag = prepared_ ? 0 : set_up(renew_);
  if (flag == 0) flag = recoverable(system_->solve(parts_of(out)));
  N_VLinearSum(1, x, -1, out, out);
  return flag;
}

int NonlinearSolver::test(N_Vector update) {
  const Verdict verdict = convergence_->judge(system_->measure(parts_of(update)));
  converged_ = verdict == Verdict::converged;
  if (verdict == Verdict::proceed) return SUN_NLS_CONTINUE;
  // A retry needs the faults cleared.
  const Failure cause = verdict == Verdict::not_finite ? space_.diagnose() : Failure::none;
  return recoverable(cause != Failure::none ? cause : EquationSolver<NVectorSpace>::failure_of(verdict));
}

int NonlinearSolver::run(ResidualSystem& system) {
  system_ = &system;
  failure_ = Failure::none;
  prepared_ = converged_ = false;
  N_Vector x = correction_.get();
  N_VConst(0, x);
  if (solver_->ops->setup != nullptr) {
    if (const int flag = SUNNonlinSolSetup(solver_, x, this); flag != 0) {
      fail(OBR_NLS_SETUP_FAIL, "SUNNonlinSolSetup returned ", flag);
    }
  }
  // The setup is always asked for, and decides for itself what it can keep.
  const int flag = SUNNonlinSolSolve(solver_, x, x, weights_ ? weights_.get() : x, 1, SUNTRUE, this);
  if (exception_) std::rethrow_exception(std::exchange(exception_, nullptr));
  if (flag < 0) fail(OBR_NLS_FAIL, "SUNNonlinSolSolve returned ", flag);
  // SUNNonlinSol_Auto also reports success when it has switched too often.
  return flag == 0 && !converged_ && is_hybrid(solver_) ? SUN_NLS_CONV_RECVR : flag;
}

Failure NonlinearSolver::solve(ResidualSystem& system, Convergence& convergence) {
  const Phase phase(space_.context(), "ObrechkoffNonlinearSolve");
  convergence_ = &convergence;
  if (!newton_) connect();  // The user's solver may serve other integrators too.
  renew_ = false;
  int flag = run(system);
  // Newton's solver retries on a new Jacobian by itself.
  if (flag > 0 && (maps_only_ || is_hybrid(solver_)) && !current_) {
    renew_ = true;
    flag = run(system);
  }
  if (flag == 0) return Failure::none;
  return failure_ == Failure::none ? Failure::diverged : failure_;
}

}  // namespace obrechkoff::detail
