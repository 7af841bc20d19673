#include "sundials/solvers/in_place_iteration.hpp"

#include <utility>

#include "sundials/context/phase.hpp"

namespace obrechkoff::detail {
namespace {

struct IterationContent {
  SUNNonlinSolSysFn map = nullptr;
  SUNNonlinSolConvTestFn test = nullptr;
  void* test_data = nullptr;
};

IterationContent& content(SUNNonlinearSolver solver) {
  return *static_cast<IterationContent*>(solver->content);
}

// The map's input and output are one vector, and the test gets no update: it learns of it from the map.
Owned<SUNNonlinearSolver> make_solver(SUNContext context) {
  Owned<SUNNonlinearSolver> solver = own(SUNNonlinSolNewEmpty(context), "the fixed-point solver");
  auto& ops = *solver->ops;
  ops.gettype = [](SUNNonlinearSolver) { return SUNNONLINEARSOLVER_FIXEDPOINT; };
  ops.free = [](SUNNonlinearSolver self) {
    delete static_cast<IterationContent*>(self->content);
    SUNNonlinSolFreeEmpty(self);
    return 0;
  };
  ops.setsysfn = [](SUNNonlinearSolver self, SUNNonlinSolSysFn map) {
    content(self).map = map;
    return 0;
  };
  ops.setctestfn = [](SUNNonlinearSolver self, SUNNonlinSolConvTestFn test, void* data) {
    content(self).test = test;
    content(self).test_data = data;
    return 0;
  };
  ops.solve = [](SUNNonlinearSolver self, N_Vector, N_Vector x, N_Vector weights, double tolerance,
                 sunbooleantype, void* data) {
    const IterationContent& c = content(self);
    int flag = SUN_NLS_CONTINUE;
    while (flag == SUN_NLS_CONTINUE) {
      flag = c.map(x, x, data);
      if (flag == 0) flag = c.test(self, x, nullptr, tolerance, weights, c.test_data);
    }
    return flag;
  };
  solver->content = new IterationContent;
  return solver;
}

}  // namespace

InPlaceIteration::InPlaceIteration(NVectorSpace& space)
    : unknown_(make_block_view(space)), solver_(make_solver(space.context())) {
  SUNNonlinSolSetSysFn(solver_.get(), [](N_Vector, N_Vector, void* data) {
    auto& self = *static_cast<InPlaceIteration*>(data);
    try {
      self.change_ = self.equation_->improve();
      return 0;
    } catch (...) {
      self.exception_ = std::current_exception();
      return -1;
    }
  });
  const auto test = [](SUNNonlinearSolver, N_Vector, N_Vector, double, N_Vector, void* data) {
    auto& self = *static_cast<InPlaceIteration*>(data);
    self.verdict_ = self.convergence_->judge(self.change_);
    if (self.verdict_ == Verdict::proceed) return SUN_NLS_CONTINUE;
    return self.verdict_ == Verdict::converged ? 0 : SUN_NLS_CONV_RECVR;
  };
  SUNNonlinSolSetConvTestFn(solver_.get(), test, this);
}

Failure InPlaceIteration::solve(Equation<NVectorSpace>& equation, Convergence& convergence) {
  const Phase phase(solver_->sunctx, "ObrechkoffNonlinearSolve");
  equation_ = &equation;
  convergence_ = &convergence;
  N_Vector x = unknown_.get();
  show(x, equation.unknown());
  if (SUNNonlinSolSolve(solver_.get(), x, x, x, 1, SUNFALSE, this) < 0) {
    std::rethrow_exception(std::exchange(exception_, nullptr));
  }
  return EquationSolver<NVectorSpace>::failure_of(verdict_);
}

}  // namespace obrechkoff::detail
