// Solvers, matrices and the callbacks that serve them.

#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include "api/memory.hpp"
#include "stiff/stage_solver.hpp"
#include "sundials/solvers/matrices.hpp"

using namespace obrechkoff::detail;

namespace {

void require_matrix(ObrechkoffMem mem, SUNMatrix matrix, const char* name) {
  const NVectorSpace& space = mem->instance().space;
  require(space.serial(), name,
          " needs y in one array of one process; with this vector, use a matrix-free solver");
  require_stock_matrix(matrix, space.local_size(), name);
}

void require_damped(ObrechkoffMem mem) {
  mem->require_collocation("a force that depends on y'");
  require(mem->initialised && mem->callbacks.damped_f != nullptr,
          "ObrechkoffInitDamped must be called first");
}

// The stock solvers trust that a matrix is of their kind and size.
void require_partner(SUNLinearSolver solver, SUNMatrix matrix, N_Vector y) {
  if (solver->ops->getid == nullptr) return;
  const auto need = [&](SUNMatrix_ID kind, const char* name) {
    require(matrix->ops->getid != nullptr && SUNMatGetID(matrix) == kind, "this linear solver needs a ", name,
            " J");
  };
  const SUNLinearSolver_ID id = SUNLinSolGetID(solver);
  if (id == SUNLINEARSOLVER_DENSE || id == SUNLINEARSOLVER_LAPACKDENSE) need(SUNMATRIX_DENSE, "dense");
  if (id == SUNLINEARSOLVER_BAND || id == SUNLINEARSOLVER_LAPACKBAND) need(SUNMATRIX_BAND, "band");
  if (id == SUNLINEARSOLVER_KLU || id == SUNLINEARSOLVER_SUPERLUMT) need(SUNMATRIX_SPARSE, "sparse");
  if ((id != SUNLINEARSOLVER_DENSE && id != SUNLINEARSOLVER_BAND) || y->ops->nvgetlength == nullptr) return;
  const sunindextype size = id == SUNLINEARSOLVER_DENSE
                                ? static_cast<SUNLinearSolverContent_Dense>(solver->content)->N
                                : static_cast<SUNLinearSolverContent_Band>(solver->content)->N;
  require(size == N_VGetLength(y), "LS was built for ", size, " unknowns, but y has length ",
          N_VGetLength(y));
}

void require_solver(SUNLinearSolver solver, SUNMatrix matrix, N_Vector y) {
  require(solver != nullptr && solver->ops != nullptr && solver->ops->gettype != nullptr &&
              solver->ops->solve != nullptr,
          "LS is null or incomplete");
  const SUNLinearSolver_Type type = SUNLinSolGetType(solver);
  require(type != SUNLINEARSOLVER_MATRIX_EMBEDDED,
          "a matrix-embedded linear solver cannot know the system to solve");
  require(type == SUNLINEARSOLVER_DIRECT || y->ops->nvdotprod != nullptr,
          "an iterative linear solver needs the vector operation N_VDotProd");
  if (matrix != nullptr) return require_partner(solver, matrix, y);
  require(type == SUNLINEARSOLVER_ITERATIVE, "this linear solver needs a matrix, but J is null");
  require(solver->ops->setatimes != nullptr, "a matrix-free linear solver needs SUNLinSolSetATimes");
}

// A work vector of SUNDIALS' own nonlinear solvers, which would crash on another kind; null for other
// solvers.
N_Vector work_vector(SUNNonlinearSolver solver) {
  if (solver->ops->solve == SUNNonlinSolSolve_Newton)
    return static_cast<SUNNonlinearSolverContent_Newton>(solver->content)->delta;
  if (solver->ops->solve == SUNNonlinSolSolve_FixedPoint)
    return static_cast<SUNNonlinearSolverContent_FixedPoint>(solver->content)->delta;
  return nullptr;
}

}  // namespace

int ObrechkoffSetDerivativesFn(ObrechkoffMem mem, ObrechkoffDerivativesFn g) {
  return entry(mem, __func__, [&] { mem->attach([&](Callbacks& c) { c.derivatives = g; }); });
}

int ObrechkoffSetMassMatrix(ObrechkoffMem mem, SUNMatrix M) {
  return entry(mem, __func__, [&] {
    mem->require_collocation("a mass matrix");
    require_matrix(mem, M, "M");
    SparseMatrix mass = read_matrix(M, "M").without_zeros();
    require(mass.finite(), "M has an entry that is not finite");
    mem->attach([&](Callbacks& c) {
      c.mass = std::move(mass);
      c.mass_times = nullptr;
    });
  });
}

int ObrechkoffSetMassTimes(ObrechkoffMem mem, ObrechkoffMassTimesFn times) {
  return entry(mem, __func__, [&] {
    mem->require_collocation("a mass matrix");
    mem->attach([&](Callbacks& c) {
      c.mass.reset();
      c.mass_times = times;
    });
  });
}

int ObrechkoffSetLinear(ObrechkoffMem mem) {
  return entry(mem, __func__, [&] { mem->attach([](Callbacks& c) { c.linear = true; }); });
}

int ObrechkoffSetLinearSolver(ObrechkoffMem mem, SUNLinearSolver LS, SUNMatrix J) {
  return entry(mem, __func__, [&] {
    const NVector& y = mem->instance().driver.result().y;
    const bool unused = mem->settings.method == obrechkoff::Method::collocation && factors_stages(J);
    if (LS != nullptr || !unused) require_solver(LS, J, y);
    if (J != nullptr) {
      if (is_stock_matrix(J)) require_matrix(mem, J, "J");
      require(J->ops->clone != nullptr && J->ops->zero != nullptr, "J lacks SUNMatClone or SUNMatZero");
    }
    mem->attach([&](Callbacks& c) {
      c.linear_solver = LS;
      c.jacobian = J;
    });
  });
}

int ObrechkoffSetJacFn(ObrechkoffMem mem, ObrechkoffJacFn jac) {
  return entry(mem, __func__, [&] {
    mem->attach([&](Callbacks& c) {
      c.jac = jac;
      c.damped_jac = nullptr;
    });
  });
}

int ObrechkoffSetDampedJacFn(ObrechkoffMem mem, ObrechkoffDampedJacFn jac, SUNMatrix D) {
  return entry(mem, __func__, [&] {
    require_damped(mem);
    if (jac != nullptr || D != nullptr) require_matrix(mem, D, "D");
    mem->attach([&](Callbacks& c) {
      c.damped_jac = jac;
      c.damping = D;
    });
  });
}

int ObrechkoffSetJacTimes(ObrechkoffMem mem, ObrechkoffJacTimesSetupFn setup, ObrechkoffJacTimesVecFn times) {
  return entry(mem, __func__, [&] {
    require(setup == nullptr || times != nullptr, "there is a setup routine, but times is null");
    mem->attach([&](Callbacks& c) {
      c.times_setup = setup;
      c.times = times;
      c.damped_times_setup = nullptr;
      c.damped_times = nullptr;
    });
  });
}

int ObrechkoffSetDampedJacTimes(ObrechkoffMem mem, ObrechkoffDampedJacTimesSetupFn setup,
                                ObrechkoffDampedJacTimesVecFn times) {
  return entry(mem, __func__, [&] {
    require_damped(mem);
    require(setup == nullptr || times != nullptr, "there is a setup routine, but times is null");
    mem->attach([&](Callbacks& c) {
      c.times_setup = nullptr;
      c.times = nullptr;
      c.damped_times_setup = setup;
      c.damped_times = times;
    });
  });
}

int ObrechkoffSetPreconditioner(ObrechkoffMem mem, ObrechkoffPrecSetupFn setup, ObrechkoffPrecSolveFn solve) {
  return entry(mem, __func__, [&] {
    require(setup == nullptr || solve != nullptr, "there is a setup routine, but solve is null");
    mem->attach([&](Callbacks& c) {
      c.preconditioner_setup = setup;
      c.preconditioner = solve;
      c.damped_preconditioner_setup = nullptr;
      c.damped_preconditioner = nullptr;
    });
  });
}

int ObrechkoffSetDampedPreconditioner(ObrechkoffMem mem, ObrechkoffDampedPrecSetupFn setup,
                                      ObrechkoffDampedPrecSolveFn solve) {
  return entry(mem, __func__, [&] {
    require_damped(mem);
    require(setup == nullptr || solve != nullptr, "there is a setup routine, but solve is null");
    mem->attach([&](Callbacks& c) {
      c.preconditioner_setup = nullptr;
      c.preconditioner = nullptr;
      c.damped_preconditioner_setup = setup;
      c.damped_preconditioner = solve;
    });
  });
}

int ObrechkoffGetNonlinearTemplate(ObrechkoffMem mem, N_Vector* v) {
  return entry(mem, __func__, [&] {
    Instance& instance = mem->instance();
    require(v != nullptr, "v is null");
    if (!instance.nonlinear_template) {
      instance.nonlinear_template = make_block(instance.space, unknown_parts(mem->settings));
      if (mem->settings.order == 0) mem->settings.set_order(Scheme().order());
    }
    *v = instance.nonlinear_template.get();
  });
}

int ObrechkoffSetNonlinearSolver(ObrechkoffMem mem, SUNNonlinearSolver NLS) {
  return entry(mem, __func__, [&] {
    Instance& instance = mem->instance();
    require(NLS != nullptr && NLS->ops != nullptr && NLS->ops->gettype != nullptr &&
                NLS->ops->solve != nullptr && NLS->ops->setsysfn != nullptr,
            "NLS is null or incomplete");
    require(NLS->ops->setctestfn != nullptr,
            "NLS must take a convergence test through SUNNonlinSolSetConvTestFn");
    N_Vector work = work_vector(NLS);
    require(instance.nonlinear_template != nullptr && (work == nullptr || is_block_of(work, instance.space)),
            "the unknown is larger than y, so NLS must be built on the vector from "
            "ObrechkoffGetNonlinearTemplate");
    check_clones(instance.space);
    mem->attach([&](Callbacks& c) { c.nonlinear_solver = NLS; });
  });
}
