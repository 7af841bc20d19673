// How one of SUNDIALS' own Krylov solvers was built.
#pragma once

#include <optional>

#include "sundials/vectors/handles.hpp"

namespace obrechkoff::detail {

struct StockKrylov {
  SUNLinearSolver (*make)(N_Vector y, int side, int dimension, SUNContext context);
  int side;  // Of the preconditioner, as a SUN_PREC_ value.
  int dimension;
  N_Vector work;

  static std::optional<StockKrylov> of(SUNLinearSolver solver);

  // Of the vectors that it works on; 0 if they do not tell.
  [[nodiscard]] double length() const {
    return work->ops->nvgetlength != nullptr ? static_cast<double>(N_VGetLength(work)) : 0;
  }
};

SUNLinearSolver_ID id_of(SUNLinearSolver solver);

}  // namespace obrechkoff::detail
