#include "sundials/vectors/nvector_space.hpp"

#include <algorithm>

#if OBRECHKOFF_HAVE_OPENMP_VECTOR
#include <nvector/nvector_openmp.h>
#endif
#if OBRECHKOFF_HAVE_MPI
#include <nvector/nvector_mpiplusx.h>
#include <nvector/nvector_parallel.h>
#endif

namespace obrechkoff::detail {
namespace {

double length_of(N_Vector vector) {
  return vector->ops->nvgetlength != nullptr ? static_cast<double>(N_VGetLength(vector)) : 0;
}

N_Vector checked(N_Vector vector) {
  require(vector != nullptr && vector->ops != nullptr, "y0 is null");
  const auto& ops = *vector->ops;
  const auto need = [](auto operation, const char* name) {
    require(operation != nullptr, "y0 lacks the vector operation ", name);
  };
  need(ops.nvclone, "N_VClone");
  need(ops.nvdestroy, "N_VDestroy");
  need(ops.nvlinearsum, "N_VLinearSum");
  need(ops.nvconst, "N_VConst");
  need(ops.nvdiv, "N_VDiv");
  need(ops.nvscale, "N_VScale");
  need(ops.nvabs, "N_VAbs");
  need(ops.nvinv, "N_VInv");
  need(ops.nvmaxnorm, "N_VMaxNorm");
  need(ops.nvwrmsnorm, "N_VWrmsNorm");
  require(ops.nvgetlength == nullptr || N_VGetLength(vector) > 0, "y0 is empty");
  return vector;
}

}  // namespace

N_Vector_ID kind_of(N_Vector vector) {
  return vector->ops->nvgetvectorid != nullptr ? N_VGetVectorID(vector) : SUNDIALS_NVEC_CUSTOM;
}

std::optional<LocalArray> LocalArray::of(N_Vector vector) {
  const auto whole = [&](int team) {
    return LocalArray{N_VGetArrayPointer(vector), static_cast<std::size_t>(N_VGetLength(vector)), team};
  };
  switch (kind_of(vector)) {
    case SUNDIALS_NVEC_SERIAL:
    case SUNDIALS_NVEC_PTHREADS:
      return whole(available_threads());
#if OBRECHKOFF_HAVE_OPENMP_VECTOR
    case SUNDIALS_NVEC_OPENMP:
      return whole(std::max(1, NV_NUM_THREADS_OMP(vector)));
#endif
#if OBRECHKOFF_HAVE_MPI
    // Ranks share the cores, so they only use threads that the user has asked for.
    case SUNDIALS_NVEC_PARALLEL:
      return LocalArray{NV_DATA_P(vector), static_cast<std::size_t>(NV_LOCLENGTH_P(vector)), 1};
    case SUNDIALS_NVEC_MPIPLUSX: {
      N_Vector local = N_VGetLocalVector_MPIPlusX(vector);
      auto array = of(local);
      if (array && kind_of(local) != SUNDIALS_NVEC_OPENMP) array->threads = 1;
      return array;
    }
#endif
    default:
      return std::nullopt;
  }
}

NVectorSpace::NVectorSpace(N_Vector prototype)
    : prototype_(clone(checked(prototype))),
      communicator_(prototype_.get()),
      distributed_(communicator_.distributed()),
      global_size_(length_of(prototype)),
      share_(1 / global_size_) {
  if (const auto array = LocalArray::of(prototype_.get())) {
    local_size_ = array->size;
    threads_ = array->threads;
    return;
  }
  const auto& ops = *prototype->ops;
  operations_.emplace(prototype, distributed() && global_size_ > 0 && ops.nvwsqrsumlocal != nullptr &&
                                     ops.nvdotprodlocal != nullptr);
  if (!communicator_.known() &&
      (kind_of(prototype) == SUNDIALS_NVEC_CUSTOM || ops.nvgetcommunicator != nullptr)) {
    messenger_ = clone(prototype);
    distributed_ = true;
  }
}

NVector NVectorSpace::vector() {
  Owned<N_Vector> handle = clone(prototype_.get());
  if (!contiguous()) {
    N_VConst(0, handle.get());
    return {std::move(handle), nullptr};
  }
  double* data = LocalArray::of(handle.get())->data;
  zero_contiguous(data, local_size_, threads_);
  return {std::move(handle), data};
}

void NVectorSpace::provide(Stages& stages, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    if (stages[i] == nullptr) stages[i] = vector();
  }
}

NVector NVectorSpace::borrow(N_Vector vector, const char* name) const {
  require(vector != nullptr && vector->ops != nullptr, name, " is null");
  require(kind_of(vector) == kind_of(prototype_.get()), name, " is another kind of vector than y0");
  require(length_of(vector) == global_size_, name, " has length ", length_of(vector), ", but y0 has length ",
          global_size_);
  if (!contiguous()) return {vector, nullptr};
  const auto array = LocalArray::of(vector);
  require(array && array->size == local_size_, name, " has another local length than y0");
  require(array->data != nullptr || local_size_ == 0, name, " has no data array");
  return {vector, array->data};
}

void NVectorSpace::total_with_faults(std::span<double> sums) {
  // The vector's own norms are global and means already.
  if (operations_ && !operations_->local()) {
    if (worst_severity() != 0) std::fill(sums.begin(), sums.end(), NAN);
    return;
  }
  if (faults.any()) std::fill(sums.begin(), sums.end(), NAN);
  ++reductions_;
  communicator_.sum(sums);
  for (double& sum : sums) sum *= share_;
}

int NVectorSpace::worst_severity() {
  if (!distributed_) return faults.severity();
  ++reductions_;
  if (!messenger_) return communicator_.largest(faults.severity());
  N_VConst(faults.severity(), messenger_.get());
  return static_cast<int>(N_VMaxNorm(messenger_.get()));
}

Failure NVectorSpace::diagnose() { return faults.resolve(worst_severity()); }

void NVectorSpace::copy(const Vector& from, const Vector& to) {
  sweep([&](auto& e) { e.set(to, e.get(from)); });
}

void NVectorSpace::combine(double a, const Vector& x, double b, const Vector& y, const Vector& out) {
  sweep([&](auto& e) { e.set(out, e.get(x) * a + e.get(y) * b); });
}

double NVectorSpace::norm(const Vector& x) {
  return root(sweep<1>([&](auto& e) { e.add_square(0, e.get(x)); })[0]);
}

double NVectorSpace::norm(const Vector& x, const Vector& weights) {
  return root(sweep<1>([&](auto& e) { e.add_square(0, e.get(x) * e.get(weights)); })[0]);
}

}  // namespace obrechkoff::detail
