#include "sparse/mumps_instance.hpp"

#if OBRECHKOFF_HAVE_MUMPS

#include <algorithm>
#include <array>
#include <chrono>
#include <mutex>
#include <obrechkoff/error.hpp>
#include <thread>

#include "sparse/blas_threads.hpp"

namespace obrechkoff::detail {
namespace {

// In microseconds: about a small solve.
constexpr int longest_pause = 1000;

// MUMPS keeps buffers in global variables, so a process runs one call at a time. Two integrators that each
// held the lock on one of their ranks would wait for ever. So the ranks take it all together or not at all,
// and then pause alike, for a time that the other integrator will not share.
std::unique_lock<std::mutex> take_turn(const Ranks& ranks, bool contended) {
  static std::mutex mutex;
  if (!contended) return std::unique_lock(mutex);
  for (;;) {
    std::unique_lock lock(mutex, std::try_to_lock);
    const auto ticks = std::chrono::steady_clock::now().time_since_epoch().count();
    std::array<double, 2> votes{lock ? 0.0 : 1.0,
                                ranks.rank() == 0 ? static_cast<double>(ticks % longest_pause) : 0};
    ranks.largest(votes);
    if (votes[0] == 0) return lock;
    if (lock) lock.unlock();
    std::this_thread::sleep_for(std::chrono::microseconds(static_cast<int>(votes[1])));
  }
}

bool is_among(int code, std::initializer_list<int> codes) {
  return std::find(codes.begin(), codes.end(), code) != codes.end();
}

}  // namespace

// After MPI_Finalize, which a static object may outlive, nothing can be given back.
MumpsInstance::~MumpsInstance() {
  if (started_ && mpi_is_running()) run(end);
}

void MumpsInstance::start(bool symmetric) {
  int level = 0;
  MPI_Query_thread(&level);
  contended_ = ranks_.distributed() && ranks_.any(level == MPI_THREAD_MULTIPLE);
  data.comm_fortran = static_cast<MUMPS_INT>(MPI_Comm_c2f(ranks_.comm()));
  data.par = 1;                  // Rank 0 works too.
  data.sym = symmetric ? 2 : 0;  // Not definite.
  run(begin);
  check();
  started_ = true;
  for (const int output : {1, 2, 3, 4}) icntl(output) = 0;
  icntl(18) = 3;   // Each rank gives entries,
  icntl(20) = 10;  // and a part of the right-hand side,
  icntl(21) = 1;   // and gets a part of the solution.
  icntl(48) = 0;   // From version 5.7, threads on subtrees fail if their number changes after the analysis.
}

bool MumpsInstance::run(Job job) {
  const auto turn = take_turn(ranks_, contended_);
  const BlasThreads limit(threads_);
  data.job = job;
  zmumps_c(&data);
  return data.infog[0] >= 0;
}

bool MumpsInstance::singular() const { return is_among(data.infog[0], {-6, -10}); }
bool MumpsInstance::out_of_memory() const { return is_among(data.infog[0], {-5, -7, -13, -19}); }
bool MumpsInstance::outgrew_estimate() const {
  return is_among(data.infog[0], {-8, -9, -11, -14, -15, -17, -20});
}

void MumpsInstance::check() const {
  if (data.infog[0] >= 0) return;
  const int flag = out_of_memory() ? OBR_MEM_FAIL : data.job == solve ? OBR_LSOLVE_FAIL : OBR_LSETUP_FAIL;
  fail(flag, out_of_memory() ? "MUMPS ran out of memory" : "MUMPS failed", " in job ", data.job,
       ", with INFOG(1) = ", data.infog[0], " and INFOG(2) = ", data.infog[1]);
}

}  // namespace obrechkoff::detail

#endif
