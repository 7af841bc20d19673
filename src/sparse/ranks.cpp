#include "sparse/ranks.hpp"

#include <array>
#include <cstdio>
#include <new>
#include <obrechkoff/error.hpp>

namespace obrechkoff::detail {

void Ranks::count() const {
  if (reductions_ != nullptr) ++*reductions_;
}

#if OBRECHKOFF_HAVE_MPI

Ranks::Ranks(MPI_Comm comm) {
  if (comm == MPI_COMM_NULL) return;
  comm_ = comm;
  MPI_Comm_size(comm, &size_);
  MPI_Comm_rank(comm, &rank_);
}

void Ranks::sum(std::span<double> values) const {
  if (!distributed()) return;
  count();
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM, comm_);
}

void Ranks::largest(std::span<double> values) const {
  if (!distributed()) return;
  count();
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_MAX, comm_);
}

std::int64_t Ranks::before(std::int64_t own) const {
  if (!distributed()) return 0;
  count();
  std::int64_t through = 0;
  MPI_Scan(&own, &through, 1, MPI_INT64_T, MPI_SUM, comm_);
  return through - own;
}

// The lowest rank that failed speaks for all. Its report has a fixed size, as memory may be what ran out.
void Ranks::share(const std::exception_ptr& failure) const {
  const int speaker = size_ - largest(failure ? size_ - rank_ : 0);
  if (speaker == size_) return;
  struct {
    int flag;
    std::array<char, 500> text;
  } report{};
  const auto note = [&](int flag, const char* text) {
    report.flag = flag;
    std::snprintf(report.text.data(), report.text.size(), "%s", text);
  };
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const Error& error) {
    note(error.flag(), error.what());
  } catch (const std::bad_alloc&) {
    note(OBR_MEM_FAIL, "out of memory");
  } catch (const std::exception& error) {
    note(OBR_UNRECOGNIZED_ERR, error.what());
  } catch (...) {
    note(OBR_UNRECOGNIZED_ERR, "an unknown exception was thrown");
  }
  MPI_Bcast(&report, sizeof report, MPI_BYTE, speaker, comm_);
  fail(report.flag, "on rank ", speaker, ", ", report.text.data());
}

bool mpi_is_running() {
  int started = 0;
  int ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  return started != 0 && ended == 0;
}

#else

// A lone process has nothing to agree on.
void Ranks::sum(std::span<double>) const {}
void Ranks::largest(std::span<double>) const {}
std::int64_t Ranks::before(std::int64_t) const { return 0; }
void Ranks::share(const std::exception_ptr& failure) const {
  if (failure) std::rethrow_exception(failure);
}
bool mpi_is_running() { return false; }

#endif

}  // namespace obrechkoff::detail
