// Solvers, matrices and the callbacks that serve them.

#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>

#include "api/memory.hpp"
#include "stiff/stage_solver.hpp"
#include "sundials/solvers/matrices.hpp"
#include "sundials/solvers/stock_krylov.hpp"

using namespace obrechkoff::detail;

namespace {

static_assert(OBR_DIRECT_AUTO == static_cast<int>(DirectChoice::automatic) &&
              OBR_DIRECT_KLU == static_cast<int>(DirectChoice::klu) &&
              OBR_DIRECT_SUPERLU == static_cast<int>(DirectChoice::superlu) &&
              OBR_DIRECT_MUMPS == static_cast<int>(DirectChoice::mumps) &&
              OBR_DIRECT_LDLT == static_cast<int>(DirectChoice::ldlt));

void require_array(ObrechkoffMem mem, const char* name) {
  const NVectorSpace& space = mem->instance().space;
  const bool collocation = mem->settings.method == obrechkoff::Method::collocation;
  require(collocation ? space.contiguous() : space.serial(), name, " needs y in one array of ",
          collocation ? "each" : "one", " process; with this vector, use a matrix-free solver");
}

// A rank without rows has no matrix to give. If the others give one, it gets a blank that stands in for it.
Owned<SUNMatrix> fill_in(NVectorSpace& space, SUNMatrix& matrix) {
  const bool given = space.ranks().any(matrix != nullptr && is_stock_matrix(matrix));
  Owned<SUNMatrix> blank;
  space.ranks().together([&] {
    if (!given || matrix != nullptr || !space.contiguous()) return;
    require(space.local_size() == 0,
            "the matrix is null, although this rank has rows and others gave theirs");
    blank = blank_matrix(space);
    matrix = blank.get();
  });
  return blank;
}

void require_damped(ObrechkoffMem mem) {
  mem->require_collocation("a force that depends on y'");
  require(mem->initialised && mem->callbacks.damped, "ObrechkoffInitDamped must be called first");
}

void require_built_for(double unknowns, N_Vector y) {
  if (y->ops->nvgetlength == nullptr) return;
  require(unknowns == static_cast<double>(N_VGetLength(y)), "LS was built for ", unknowns,
          " unknowns, but y has length ", N_VGetLength(y));
}

// The stock solvers trust that a matrix is of their kind and size.
void require_partner(SUNLinearSolver solver, SUNMatrix matrix, N_Vector y) {
  const auto need = [&](SUNMatrix_ID kind, const char* name) {
    require(kind_of(matrix) == kind, "this linear solver needs a ", name, " J");
  };
  const SUNLinearSolver_ID id = id_of(solver);
  if (id == SUNLINEARSOLVER_DENSE || id == SUNLINEARSOLVER_LAPACKDENSE) need(SUNMATRIX_DENSE, "dense");
  if (id == SUNLINEARSOLVER_BAND || id == SUNLINEARSOLVER_LAPACKBAND) need(SUNMATRIX_BAND, "band");
  if (id == SUNLINEARSOLVER_KLU || id == SUNLINEARSOLVER_SUPERLUMT) need(SUNMATRIX_SPARSE, "sparse");
  if (id == SUNLINEARSOLVER_DENSE)
    require_built_for(static_cast<double>(static_cast<SUNLinearSolverContent_Dense>(solver->content)->N), y);
  if (id == SUNLINEARSOLVER_BAND)
    require_built_for(static_cast<double>(static_cast<SUNLinearSolverContent_Band>(solver->content)->N), y);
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
  if (const auto stock = StockKrylov::of(solver)) require_built_for(stock->length(), y);
  if (matrix != nullptr) return require_partner(solver, matrix, y);
  require(type == SUNLINEARSOLVER_ITERATIVE, "this linear solver needs a matrix, but J is null");
  require(solver->ops->setatimes != nullptr, "a matrix-free linear solver needs SUNLinSolSetATimes");
}

// A solver that may have been built on the packed vector would run off the end of our own.
void require_solver_for_half(SUNLinearSolver solver, SUNMatrix matrix, N_Vector y) {
  if (solver == nullptr || solver->ops == nullptr || (matrix != nullptr && is_stock_matrix(matrix))) return;
  const std::optional<StockKrylov> stock = StockKrylov::of(solver);
  require(matrix == nullptr && stock && kind_of(stock->work) == kind_of(y) && stock->length() > 0,
          "with a packed vector, the linear solver must have a dense, band or sparse matrix, or be one of "
          "SUNDIALS' Krylov solvers built on that vector");
}

}  // namespace

int ObrechkoffSetDerivativesFn(ObrechkoffMem mem, ObrechkoffDerivativesFn g) {
  return entry(mem, __func__, [&] { mem->attach([&](Callbacks& c) { c.derivatives = g; }); });
}

int ObrechkoffSetStageRhsFn(ObrechkoffMem mem, ObrechkoffStageRhsFn g) {
  return entry(mem, __func__, [&] { mem->attach([&](Callbacks& c) { c.stage_f = g; }); });
}

int ObrechkoffSetMassMatrix(ObrechkoffMem mem, SUNMatrix M) {
  return entry(mem, __func__, [&] {
    mem->require_collocation("a mass matrix");
    require_array(mem, "M");
    NVectorSpace& space = mem->instance().space;
    const RowShare share = RowShare::of(space);
    SparseMatrix mass;
    space.ranks().together([&] {
      mass = read_matrix(M, share, "M").without_zeros();
      require(mass.finite(), "M has an entry that is not finite");
    });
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
    NVectorSpace& space = mem->instance().space;
    const RowShare share = RowShare::of(space);
    Owned<SUNMatrix> blank = fill_in(space, J);
    space.ranks().together([&] {
      if (mem->instance().packed() != nullptr) {
        if (is_packed_solver(LS, J, space)) return J != nullptr ? require_packed_matrix(J, space) : void();
        require_solver_for_half(LS, J, y);
      }
      const bool collocation = mem->settings.method == obrechkoff::Method::collocation;
      if (collocation && share.distributed && space.contiguous() && J != nullptr && is_stock_matrix(J))
        require_usable(DirectChoice::automatic, space.ranks());
      if (LS != nullptr || !(collocation && factors_stages(J))) require_solver(LS, J, y);
      if (J == nullptr) return;
      if (is_stock_matrix(J)) {
        require_array(mem, "J");
        require_stock_matrix(J, share, "J");
      }
      require(J->ops->clone != nullptr && J->ops->zero != nullptr, "J lacks SUNMatClone or SUNMatZero");
    });
    mem->attach([&](Callbacks& c) {
      c.linear_solver = LS;
      c.jacobian = J;
      c.blank_jacobian = std::move(blank);
    });
  });
}

int ObrechkoffSetDirectSolver(ObrechkoffMem mem, int which) {
  return entry(mem, __func__, [&] {
    require(which >= OBR_DIRECT_AUTO && which <= OBR_DIRECT_LDLT, "which = ", which,
            " is none of the OBR_DIRECT_ constants");
    const auto choice = static_cast<DirectChoice>(which);
    if (choice != DirectChoice::automatic) {
      mem->require_collocation("a choice of direct solver");
      require_usable(choice, mem->initialised ? mem->initialised->space.ranks() : Ranks());
    }
    if (choice != mem->callbacks.direct_solver) mem->attach([&](Callbacks& c) { c.direct_solver = choice; });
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

int ObrechkoffSetPackedJacFn(ObrechkoffMem mem, ObrechkoffJacFn jac, SUNMatrix J) {
  return entry(mem, __func__, [&] {
    require(mem->instance().packed() != nullptr, "the vectors are not packed; call ObrechkoffSetJacFn");
    if (jac != nullptr || J != nullptr) require_packed_matrix(J, mem->instance().space);
    mem->attach([&](Callbacks& c) {
      c.packed_jac = jac;
      c.packed_jacobian = J;
    });
  });
}

int ObrechkoffSetDampedJacFn(ObrechkoffMem mem, ObrechkoffDampedJacFn jac, SUNMatrix D) {
  return entry(mem, __func__, [&] {
    require_damped(mem);
    NVectorSpace& space = mem->instance().space;
    const RowShare share = RowShare::of(space);
    Owned<SUNMatrix> blank = fill_in(space, D);
    space.ranks().together([&] {
      if (jac == nullptr && D == nullptr) return;
      require_array(mem, "D");
      require_stock_matrix(D, share, "D");
    });
    mem->attach([&](Callbacks& c) {
      c.damped_jac = jac;
      c.damping = D;
      c.blank_damping = std::move(blank);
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

int ObrechkoffSetEpsLin(ObrechkoffMem mem, sunrealtype eplifac) {
  return entry(mem, __func__, [&] {
    constexpr double default_of_cvode = 0.05;
    require_not_negative(eplifac, "eplifac");
    mem->attach([&](Callbacks& c) { c.linear_looseness = eplifac > 0 ? eplifac / default_of_cvode : 1; });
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
                NLS->ops->solve != nullptr && (NLS->ops->setsysfn != nullptr || is_hybrid(NLS)),
            "NLS is null or incomplete");
    require(NLS->ops->setctestfn != nullptr,
            "NLS must take a convergence test through SUNNonlinSolSetConvTestFn");
    check_clones(instance.space);
    N_Vector work = work_vector(NLS);
    require(instance.nonlinear_template != nullptr && (work == nullptr || is_block_of(work, instance.space)),
            "the unknown is larger than y, so NLS must be built on the vector from "
            "ObrechkoffGetNonlinearTemplate");
    mem->attach([&](Callbacks& c) { c.nonlinear_solver = NLS; });
  });
}
