// Owned SUNDIALS objects, for the peers and for our C API alike.
#pragma once

#include <nvector/nvector_serial.h>
#include <sundials/sundials_linearsolver.h>
#include <sundials/sundials_nonlinearsolver.h>

#include <memory>
#include <span>
#include <string>
#include <type_traits>

#include "workloads/structure.hpp"

#define BENCH_SUNDIALS_AT_LEAST(major, minor) \
  (SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= (major)*100 + (minor))

namespace bench {

template <auto Destroy>
struct Destroyer {
  void operator()(auto* object) const { Destroy(object); }
};

template <class Handle, auto Destroy>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Destroyer<Destroy>>;

// For the integrators, which are freed through the address of their handle.
template <class Handle, auto Free>
void free_by_address(Handle handle) {
  Free(&handle);
}

using Vector = Owned<N_Vector, N_VDestroy>;
using Matrix = Owned<SUNMatrix, SUNMatDestroy>;
using LinearSolver = Owned<SUNLinearSolver, SUNLinSolFree>;
using NonlinearSolver = Owned<SUNNonlinearSolver, SUNNonlinSolFree>;

// An application makes its context once, so it is shared and not timed. It prints no messages.
SUNContext context();

// A serial vector, or for several threads an OpenMP one.
Vector vector_of(std::span<const double> values, int threads = 1);
std::span<double> entries(N_Vector vector);

Matrix sparse_matrix(const SparseMatrix& rows);
void copy_to(const SparseMatrix& rows, SUNMatrix matrix);
LinearSolver klu_solver(N_Vector vector, SUNMatrix matrix);

// Throws if the flag is negative.
void check(int flag);

// The version, and a warning if its vector loops run like unoptimised code.
std::string describe_sundials();

}  // namespace bench
