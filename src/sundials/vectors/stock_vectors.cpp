#include "sundials/vectors/stock_vectors.hpp"

#include <dlfcn.h>
#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>
#include <obrechkoff/config.h>

#include <algorithm>
#include <obrechkoff/detail/vector/sweep.hpp>

#if OBRECHKOFF_HAVE_OPENMP_VECTOR
#include <nvector/nvector_openmp.h>
#endif
#if OBRECHKOFF_HAVE_MPI
#include <nvector/nvector_mpimanyvector.h>
#include <nvector/nvector_mpiplusx.h>
#include <nvector/nvector_parallel.h>
#endif

namespace obrechkoff::detail {
namespace {

template <class Enable>
Owned<N_Vector> with_fused(N_Vector made, const Enable& enable) {
  Owned<N_Vector> vector = own(made, "a vector");
  enable(vector.get(), SUNTRUE);
  return vector;
}

// The library does not link this kind, but a program that has such a vector does.
Owned<N_Vector> untouched_pthreads(SUNContext context) {
  const auto make = reinterpret_cast<N_Vector (*)(sunindextype, int, SUNContext)>(
      dlsym(RTLD_DEFAULT, "N_VNewEmpty_Pthreads"));
  const auto enable = reinterpret_cast<decltype(&N_VEnableFusedOps_Serial)>(
      dlsym(RTLD_DEFAULT, "N_VEnableFusedOps_Pthreads"));
  return make != nullptr && enable != nullptr ? with_fused(make(1, 1, context), enable) : nullptr;
}

// A vector of the same kind with all of its stock operations, or null.
Owned<N_Vector> untouched(N_Vector vector) {
  SUNContext context = vector->sunctx;
  switch (kind_of(vector)) {
    case SUNDIALS_NVEC_SERIAL:
      return with_fused(N_VNewEmpty_Serial(1, context), N_VEnableFusedOps_Serial);
    case SUNDIALS_NVEC_PTHREADS:
      return untouched_pthreads(context);
#if OBRECHKOFF_HAVE_OPENMP_VECTOR
    case SUNDIALS_NVEC_OPENMP:
      return with_fused(N_VNewEmpty_OpenMP(1, 1, context), N_VEnableFusedOps_OpenMP);
#endif
#if OBRECHKOFF_HAVE_MPI
    case SUNDIALS_NVEC_PARALLEL:
      return with_fused(N_VNewEmpty_Parallel(MPI_COMM_SELF, 1, 1, context), N_VEnableFusedOps_Parallel);
    case SUNDIALS_NVEC_MPIPLUSX:
      return with_fused(N_VMake_MPIPlusX(MPI_COMM_SELF, N_VGetLocalVector_MPIPlusX(vector), context),
                        N_VEnableFusedOps_MPIManyVector);
#endif
    default:
      return nullptr;
  }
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

sunindextype count_subvectors(N_Vector vector) {
#if OBRECHKOFF_HAVE_MPI
  if (kind_of(vector) == SUNDIALS_NVEC_MPIMANYVECTOR) return N_VGetNumSubvectors_MPIManyVector(vector);
#endif
  return kind_of(vector) == SUNDIALS_NVEC_MANYVECTOR ? N_VGetNumSubvectors_ManyVector(vector) : 0;
}

N_Vector subvector(N_Vector vector, sunindextype index) {
#if OBRECHKOFF_HAVE_MPI
  if (kind_of(vector) == SUNDIALS_NVEC_MPIMANYVECTOR) return N_VGetSubvector_MPIManyVector(vector, index);
#endif
  return N_VGetSubvector_ManyVector(vector, index);
}

bool has_replaced_operations(N_Vector vector) {
#if OBRECHKOFF_HAVE_MPI
  if (kind_of(vector) == SUNDIALS_NVEC_MPIPLUSX &&
      has_replaced_operations(N_VGetLocalVector_MPIPlusX(vector)))
    return true;
#endif
  const Owned<N_Vector> stock = untouched(vector);
  const auto any_differs = [&](auto... operation) {
    return ((vector->ops->*operation != nullptr && vector->ops->*operation != stock->ops->*operation) || ...);
  };
  using Ops = _generic_N_Vector_Ops;
  return stock && any_differs(&Ops::nvlinearsum, &Ops::nvconst, &Ops::nvprod, &Ops::nvdiv, &Ops::nvscale,
                              &Ops::nvabs, &Ops::nvinv, &Ops::nvdotprod, &Ops::nvmaxnorm, &Ops::nvwrmsnorm,
                              &Ops::nvlinearcombination, &Ops::nvlinearsumvectorarray,
                              &Ops::nvscalevectorarray, &Ops::nvwsqrsumlocal, &Ops::nvdotprodlocal);
}

}  // namespace obrechkoff::detail
