#include "sparse/blas_threads.hpp"

#include <dlfcn.h>
#include <omp.h>

#include <algorithm>

namespace obrechkoff::detail {
namespace {

template <class Function>
Function* loaded(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

// Which BLAS serves is only decided when the program is loaded. OpenBLAS has one count of threads for the
// process, so the first of its users here lowers it and the last puts it back.
struct OpenBlas {
  enum Build { absent = -1, sequential = 0, pthreads = 1 };

  int (*get_build)() = loaded<int()>("openblas_get_parallel");
  int (*get_threads)() = loaded<int()>("openblas_get_num_threads");
  void (*set_threads)(int) = loaded<void(int)>("openblas_set_num_threads");
  int build = get_build != nullptr && get_threads != nullptr && set_threads != nullptr ? get_build() : absent;
  std::mutex mutex;
  int users = 0;
  int users_setting = 1;
};

OpenBlas& open_blas() {
  static OpenBlas blas;
  return blas;
}

}  // namespace

// A BLAS on OpenMP follows the calling thread's own setting.
BlasThreads::BlasThreads(int most) : openmp_threads_(omp_get_max_threads()) {
  omp_set_num_threads(std::min(most, openmp_threads_));
  OpenBlas& blas = open_blas();
  // A sequential OpenBLAS may have been built without the locks that guard its buffers.
  if (blas.build == OpenBlas::sequential) sole_user_ = std::unique_lock(blas.mutex);
  if (blas.build != OpenBlas::pthreads) return;
  const std::lock_guard lock(blas.mutex);
  const int threads = blas.get_threads();
  if (blas.users++ == 0) blas.users_setting = threads;
  if (most < threads) blas.set_threads(most);
}

BlasThreads::~BlasThreads() {
  omp_set_num_threads(openmp_threads_);
  OpenBlas& blas = open_blas();
  if (blas.build != OpenBlas::pthreads) return;
  const std::lock_guard lock(blas.mutex);
  if (--blas.users == 0 && blas.get_threads() != blas.users_setting) blas.set_threads(blas.users_setting);
}

}  // namespace obrechkoff::detail
