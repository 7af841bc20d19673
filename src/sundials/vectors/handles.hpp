// Owners of the SUNDIALS objects that the library creates.
#pragma once

#include <sundials/sundials_linearsolver.h>
#include <sundials/sundials_matrix.h>
#include <sundials/sundials_nonlinearsolver.h>
#include <sundials/sundials_nvector.h>

#include <memory>
#include <obrechkoff/error.hpp>
#include <type_traits>

namespace obrechkoff::detail {

struct Release {
  void operator()(N_Vector vector) const { N_VDestroy(vector); }
  void operator()(SUNMatrix matrix) const { SUNMatDestroy(matrix); }
  void operator()(SUNLinearSolver solver) const { SUNLinSolFree(solver); }
  void operator()(SUNNonlinearSolver solver) const { SUNNonlinSolFree(solver); }
};

template <class Handle>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Release>;

template <class Handle>
Owned<Handle> own(Handle handle, const char* what) {
  if (handle == nullptr) fail(OBR_MEM_FAIL, "could not allocate ", what);
  return Owned<Handle>(handle);
}

// Of those operations of a vector that return a flag.
inline void check_operation(int flag, const char* name) {
  if (flag != 0) fail(OBR_VECTOROP_ERR, name, " returned ", flag);
}

// An N_Vector, with its local array if the fused loops may use it.
class NVector {
 public:
  NVector() = default;
  NVector(N_Vector borrowed, double* data) : handle_(borrowed), data_(data) {}
  NVector(Owned<N_Vector> owned, double* data)
      : handle_(owned.get()), data_(data), owner_(std::move(owned)) {}

  operator N_Vector() const { return handle_; }
  [[nodiscard]] double* data() const { return data_; }

 private:
  N_Vector handle_ = nullptr;
  double* data_ = nullptr;
  Owned<N_Vector> owner_;
};

// N_VClone itself crashes in 6.4.1 if the clone fails.
inline Owned<N_Vector> clone(N_Vector vector) {
  Owned<N_Vector> copy = own(vector->ops->nvclone(vector), "a vector");
  copy->sunctx = vector->sunctx;
  return copy;
}

}  // namespace obrechkoff::detail
