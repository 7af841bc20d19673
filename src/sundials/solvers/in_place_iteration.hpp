// The default SUNNonlinearSolver: fixed-point iteration that maps the step's own vectors in place.
// SUNDIALS' solver would copy them three times an iteration.
#pragma once

#include <exception>
#include <obrechkoff/detail/methods/equation.hpp>

#include "sundials/vectors/block_vector.hpp"

namespace obrechkoff::detail {

class InPlaceIteration {
 public:
  explicit InPlaceIteration(NVectorSpace& space);

  Failure solve(Equation<NVectorSpace>& equation, Convergence& convergence);

 private:
  Owned<N_Vector> unknown_;
  Owned<SUNNonlinearSolver> solver_;
  Equation<NVectorSpace>* equation_ = nullptr;
  Convergence* convergence_ = nullptr;
  Change change_{};
  Verdict verdict_ = Verdict::proceed;
  std::exception_ptr exception_;
};

}  // namespace obrechkoff::detail
