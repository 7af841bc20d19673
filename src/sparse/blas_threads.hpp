// Keeps the BLAS from starting threads on cores that ours, or other ranks, are using.
#pragma once

#include <mutex>

#include "sparse/memory.hpp"

namespace obrechkoff::detail {

// OpenBLAS maps a buffer for each thread that calls it, and hangs if it cannot.
inline constexpr Memory blas_buffer{4e6, 140e6};

// While it lives, BLAS calls of this thread use at most `most` threads. The user's settings return after it.
class BlasThreads {
 public:
  explicit BlasThreads(int most);
  BlasThreads(const BlasThreads&) = delete;
  BlasThreads& operator=(const BlasThreads&) = delete;
  ~BlasThreads();

 private:
  int openmp_threads_;
  std::unique_lock<std::mutex> sole_user_;
};

}  // namespace obrechkoff::detail
