// The packed Jacobian has the block rows [0, I] and [J, D].

#include "sundials/packed/packed_solvers.hpp"

#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <cmath>
#include <obrechkoff/detail/binding/sparse_layout.hpp>

#include "sundials/solvers/matrices.hpp"
#include "sundials/solvers/stock_krylov.hpp"

#if OBRECHKOFF_HAVE_SUNLINSOL_KLU
#include <sunlinsol/sunlinsol_klu.h>
#endif

namespace obrechkoff::detail {
namespace {

RowShare packed_rows(const NVectorSpace& space) {
  const auto count = static_cast<std::int64_t>(2 * space.local_size());
  return {0, count, count, false};
}

// Given [0; b], the inverse of I - g [0, I; J, D] has (I - g D - g^2 J)^-1 b in its lower half.
double first_order_gamma(double gamma, double delta) { return delta != 0 ? delta : std::sqrt(gamma); }

}  // namespace

bool is_packed_solver(SUNLinearSolver solver, SUNMatrix matrix, const NVectorSpace& space) {
  if (matrix != nullptr)
    return is_stock_matrix(matrix) && static_cast<double>(count_columns(matrix)) == 2 * space.global_size();
  if (solver == nullptr || solver->ops == nullptr) return false;
  const std::optional<StockKrylov> stock = StockKrylov::of(solver);
  return stock && stock->length() > 0 && stock->length() == 2 * space.global_size();
}

void require_packed_matrix(SUNMatrix matrix, const NVectorSpace& space) {
  require(space.serial(),
          "a packed J needs w in arrays of one process; with this vector, use a matrix-free solver");
  require(matrix != nullptr && is_stock_matrix(matrix), "J must be a dense, band or sparse SUNMatrix");
  require(count_columns(matrix) == packed_rows(space).total, "J has ", count_columns(matrix),
          " columns, but the packed vector has length ", packed_rows(space).total);
  require_stock_matrix(matrix, packed_rows(space), "J");
}

PackedSolvers::PackedSolvers(NVectorSpace& space, PackedForce& force, const Callbacks& given)
    : space_(space),
      force_(force),
      given_(given),
      packed_(given.given_jacobian()),
      packed_routine_(given.packed_jacobian != nullptr ? given.packed_jac : given.jac),
      zero_(space.vector()),
      work_{force.work(), force.work(), force.work()} {
  require(
      given.damped_jac == nullptr && given.damped_times == nullptr && given.damped_preconditioner == nullptr,
      "a solver for the packed vector takes CVODE's routines, and not those with damping");
  own_.user_data = this;
  own_.damped = given.damped;
  own_.linear = given.linear;
  own_.nonlinear_solver = given.nonlinear_solver;
  own_.direct_solver = given.direct_solver;
  own_.linear_looseness = given.linear_looseness;
  if (!is_packed_solver(given.linear_solver, given.jacobian, space)) {
    own_.linear_solver = given.linear_solver;
    own_.jacobian = given.jacobian;
    require(given.linear_solver == nullptr || given.jacobian != nullptr,
            "there is a packed Jacobian, but the linear solver takes no matrix");
  } else if (packed_ == nullptr) {
    const StockKrylov stock = StockKrylov::of(given.linear_solver).value_or(StockKrylov());
    solver_ = own(stock.make(zero_, stock.side, stock.dimension, space.context()), "a linear solver");
    own_.linear_solver = solver_.get();
  }
  if (packed_ != nullptr) {
    provide_matrices();
    connect_jacobian();
  }
  connect_products();
  connect_preconditioner();
}

void PackedSolvers::provide_matrices() {
  const auto size = static_cast<sunindextype>(space_.local_size());
  SUNContext context = space_.context();
  const auto sparse = [&] {
    return own(SUNSparseMatrix(size, size, 1, compressed_columns, context), "a matrix");
  };
  damping_ = sparse();
  own_.damping = damping_.get();
  if (own_.jacobian != nullptr) return;
#if OBRECHKOFF_HAVE_SUNLINSOL_KLU
  if (SUNMatGetID(packed_) != SUNMATRIX_DENSE) {
    jacobian_ = sparse();
    solver_ = own(SUNLinSol_KLU(zero_, jacobian_.get(), context), "a linear solver");
  }
#endif
  if (!jacobian_) {
    jacobian_ = own(SUNDenseMatrix(size, size, context), "a matrix");
    solver_ = own(SUNLinSol_Dense(zero_, jacobian_.get(), context), "a linear solver");
  }
  own_.jacobian = jacobian_.get();
  own_.linear_solver = solver_.get();
}

void PackedSolvers::split_jacobian() {
  const SparseMatrix whole = read_matrix(packed_, packed_rows(space_), "J");
  const auto block = static_cast<int>(force_.block() == 0 ? space_.local_size() : force_.block());
  const auto half_of = [block](int index) { return index / block % 2; };
  std::array<SparseMatrix, 2> parts;
  for (int column = 0; column < whole.size(); ++column) {
    SparseMatrix& part = parts[half_of(column)];
    for (int p = whole.starts[column]; p < whole.starts[column + 1]; ++p) {
      const int row = whole.rows[p];
      if (half_of(row) != PackedView::velocities) continue;
      part.rows.push_back(row / (2 * block) * block + row % block);
      part.values.push_back(whole.values[p]);
    }
    part.starts.push_back(static_cast<int>(part.rows.size()));
  }
  write_matrix(parts[PackedView::positions], own_.jacobian);
  write_matrix(parts[PackedView::velocities], own_.damping);
}

PackedSolvers::Point PackedSolvers::pack(N_Vector y, N_Vector v, N_Vector f) {
  const NVector velocity = half(v != nullptr ? v : force_.known_velocity());
  return {force_.state(half(y), velocity), force_.slope(velocity, half(f))};
}

void PackedSolvers::connect_jacobian() {
  if (packed_routine_ == nullptr) return split_jacobian();  // For the pattern on which to take differences.
  own_.damped_jac = [](double t, N_Vector y, N_Vector v, N_Vector f, SUNMatrix, SUNMatrix, void* data,
                       N_Vector, N_Vector, N_Vector) {
    PackedSolvers& s = self(data);
    const Point at = s.pack(y, v, f);
    zero_values(s.packed_);
    const int status = s.packed_routine_(t, at.w, at.slope, s.packed_, s.given_.user_data, s.work_[0],
                                         s.work_[1], s.work_[2]);
    // What fails from here on is no exception of the user's routine.
    if (status == 0) s.space_.faults.guard([&] { s.split_jacobian(); });
    return status;
  };
}

void PackedSolvers::connect_products() {
  if (given_.times == nullptr) return;
  own_.damped_times = [](N_Vector x, N_Vector xp, N_Vector out, double t, N_Vector y, N_Vector v, N_Vector f,
                         void* data, N_Vector) {
    PackedSolvers& s = self(data);
    const Point at = s.pack(y, v, f);
    s.work_[0].write(s.half(x), s.half(s.own_.damped ? xp : s.zero_));
    const int status =
        s.given_.times(s.work_[0], s.work_[1], t, at.w, at.slope, s.given_.user_data, s.work_[2]);
    s.work_[1].read(PackedView::velocities, s.half(out));
    return status;
  };
  if (given_.times_setup == nullptr) return;
  own_.damped_times_setup = [](double t, N_Vector y, N_Vector v, N_Vector f, void* data) {
    PackedSolvers& s = self(data);
    const Point at = s.pack(y, v, f);
    return s.given_.times_setup(t, at.w, at.slope, s.given_.user_data);
  };
}

void PackedSolvers::connect_preconditioner() {
  if (given_.preconditioner == nullptr) return;
  own_.damped_preconditioner = [](double t, N_Vector y, N_Vector v, N_Vector f, N_Vector r, N_Vector z,
                                  double gamma, double delta, double tolerance, int side, void* data) {
    PackedSolvers& s = self(data);
    const Point at = s.pack(y, v, f);
    s.work_[0].write(s.zero_, s.half(r));
    const int status =
        s.given_.preconditioner(t, at.w, at.slope, s.work_[0], s.work_[1], first_order_gamma(gamma, delta),
                                tolerance, side, s.given_.user_data);
    s.work_[1].read(PackedView::velocities, s.half(z));
    return status;
  };
  if (given_.preconditioner_setup == nullptr) return;
  own_.damped_preconditioner_setup = [](double t, N_Vector y, N_Vector v, N_Vector f, sunbooleantype reuse,
                                        sunbooleantype* current, double gamma, double delta, void* data) {
    PackedSolvers& s = self(data);
    const Point at = s.pack(y, v, f);
    return s.given_.preconditioner_setup(t, at.w, at.slope, reuse, current, first_order_gamma(gamma, delta),
                                         s.given_.user_data);
  };
}

}  // namespace obrechkoff::detail
