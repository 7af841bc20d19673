// CVODE's matrix, linear solver, Jacobian routine, products and preconditioner, which serve the 2N equations
// of a packed vector, as attachments for the N positions.
#pragma once

#include "sundials/packed/packed_force.hpp"

namespace obrechkoff::detail {

// Whether they were built for the packed vector.
bool is_packed_solver(SUNLinearSolver solver, SUNMatrix matrix, const NVectorSpace& space);

// That it is a stock matrix of 2N by 2N, on one process.
void require_packed_matrix(SUNMatrix matrix, const NVectorSpace& space);

class PackedSolvers {
 public:
  PackedSolvers(NVectorSpace& space, PackedForce& force, const Callbacks& given);
  PackedSolvers(const PackedSolvers&) = delete;
  PackedSolvers& operator=(const PackedSolvers&) = delete;
  ~PackedSolvers() = default;

  // For the linear model. Its routines are those with damping, also where there is none.
  [[nodiscard]] const Callbacks& callbacks() const { return own_; }

 private:
  // The arguments of a packed routine.
  struct Point {
    N_Vector w;
    N_Vector slope;
  };

  static PackedSolvers& self(void* data) { return *static_cast<PackedSolvers*>(data); }
  [[nodiscard]] NVector half(N_Vector vector) const {
    return space_.borrow(vector, "a vector of the solver");
  }
  Point pack(N_Vector y, N_Vector v, N_Vector f);
  void provide_matrices();
  void split_jacobian();
  void connect_jacobian();
  void connect_products();
  void connect_preconditioner();

  NVectorSpace& space_;
  PackedForce& force_;
  const Callbacks& given_;
  Callbacks own_;
  SUNMatrix packed_;
  ObrechkoffJacFn packed_routine_;
  NVector zero_;
  std::array<PackedForce::Work, 3> work_;
  Owned<SUNMatrix> jacobian_;
  Owned<SUNMatrix> damping_;
  Owned<SUNLinearSolver> solver_;
};

}  // namespace obrechkoff::detail
