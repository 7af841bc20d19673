#include "sundials/solvers/stock_krylov.hpp"

#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spbcgs.h>
#include <sunlinsol/sunlinsol_spfgmr.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunlinsol/sunlinsol_sptfqmr.h>

namespace obrechkoff::detail {

SUNLinearSolver_ID id_of(SUNLinearSolver solver) {
  return solver->ops->getid != nullptr ? SUNLinSolGetID(solver) : SUNLINEARSOLVER_CUSTOM;
}

std::optional<StockKrylov> StockKrylov::of(SUNLinearSolver solver) {
  // Some of them take any side for the one that they have.
  const auto read = [](auto maker, const auto* content, int only_side = SUN_PREC_NONE) {
    const bool settled = only_side != SUN_PREC_NONE && content->pretype != SUN_PREC_NONE;
    StockKrylov found{maker, settled ? only_side : content->pretype, content->maxl, nullptr};
    if constexpr (requires { content->vtemp; }) {
      found.work = content->vtemp;
    } else if constexpr (requires { content->vtemp1; }) {
      found.work = content->vtemp1;
    } else {
      found.work = content->r;
    }
    return found;
  };
  void* content = solver->content;
  switch (id_of(solver)) {
    case SUNLINEARSOLVER_SPGMR:
      return read(SUNLinSol_SPGMR, static_cast<SUNLinearSolverContent_SPGMR>(content));
    case SUNLINEARSOLVER_SPBCGS:
      return read(SUNLinSol_SPBCGS, static_cast<SUNLinearSolverContent_SPBCGS>(content));
    case SUNLINEARSOLVER_SPTFQMR:
      return read(SUNLinSol_SPTFQMR, static_cast<SUNLinearSolverContent_SPTFQMR>(content));
    case SUNLINEARSOLVER_SPFGMR:
      return read(SUNLinSol_SPFGMR, static_cast<SUNLinearSolverContent_SPFGMR>(content), SUN_PREC_RIGHT);
    case SUNLINEARSOLVER_PCG:
      return read(SUNLinSol_PCG, static_cast<SUNLinearSolverContent_PCG>(content), SUN_PREC_LEFT);
    default:
      return std::nullopt;
  }
}

}  // namespace obrechkoff::detail
