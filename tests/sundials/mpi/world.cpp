#include "sundials/mpi/world.hpp"

#include <mpi.h>
#include <nvector/nvector_mpimanyvector.h>
#include <nvector/nvector_mpiplusx.h>
#include <nvector/nvector_parallel.h>

#include <atomic>

#if OBRECHKOFF_HAVE_OPENMP_VECTOR
#include <nvector/nvector_openmp.h>
#endif

namespace {

std::atomic<long> allreduce_count = 0;

template <class Number>
Number reduced(Number x, MPI_Datatype type, MPI_Op operation) {
  MPI_Allreduce(MPI_IN_PLACE, &x, 1, type, operation, MPI_COMM_WORLD);
  return x;
}

}  // namespace

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): they differ between MPI libraries.
int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op operation, MPI_Comm comm) {
  ++allreduce_count;
  return PMPI_Allreduce(in, out, count, type, operation, comm);
}

namespace fixtures {

int rank() {
  int number = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &number);
  return number;
}

int ranks() {
  int count = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &count);
  return count;
}

long allreduce_calls() { return allreduce_count; }

bool same_on_all_ranks(std::vector<long> numbers) {
  const std::vector<long> own = numbers;
  MPI_Bcast(numbers.data(), static_cast<int>(numbers.size()), MPI_LONG, 0, MPI_COMM_WORLD);
  return reduced(numbers == own ? 1 : 0, MPI_INT, MPI_MIN) == 1;
}

// Every callback that couples the masses is collective, so a rank that skipped a call would hang the others.
Chain spread(Chain chain, Shares shares) {
  const int n = ranks();
  std::vector<int> starts(n + 1, chain.size);
  for (int r = 0; r < n; ++r) starts[r] = shares == Shares::equal ? chain.size * r / n : r * (r + 1) / 2;
  if (shares == Shares::one_empty && n > 1) starts[1] = 0;
  std::vector<int> counts(n);
  for (int r = 0; r < n; ++r) counts[r] = starts[r + 1] - starts[r];
  chain.first = starts[rank()];
  chain.count = counts[rank()];
  chain.gather = [starts, counts](const Values& part) {
    Values all(starts.back());
    MPI_Allgatherv(part.data(), static_cast<int>(part.size()), MPI_DOUBLE, all.data(), counts.data(),
                   starts.data(), MPI_DOUBLE, MPI_COMM_WORLD);
    return all;
  };
  return chain;
}

N_Vector make_parallel(Session& session, int length) {
  return session.keep(N_VNew_Parallel(MPI_COMM_WORLD, length, reduced(length, MPI_INT, MPI_SUM), session));
}

N_Vector join(Session& session, std::vector<N_Vector> parts) {
  return session.keep(
      N_VMake_MPIManyVector(MPI_COMM_WORLD, static_cast<sunindextype>(parts.size()), parts.data(), session));
}

N_Vector make_mpi_many(Session& session, int length) {
  return join(session, {make_parallel(session, length / 2), make_serial(session, length - length / 2)});
}

N_Vector make_plain(Session& session, int length) {
  const auto sum = [](double x) { return reduced(x, MPI_DOUBLE, MPI_SUM); };
  const auto largest = [](double x) { return reduced(x, MPI_DOUBLE, MPI_MAX); };
  return session.keep(PlainVector{Values(length), sum(length), sum, largest}.create(session, true));
}

std::vector<VectorKind> vector_kinds() {
  const auto plus = [](Session& s, N_Vector local) {
    return s.keep(N_VMake_MPIPlusX(MPI_COMM_WORLD, local, s));
  };
  std::vector<VectorKind> kinds{
      {"parallel", make_parallel},
      {"MPIPlusX", [=](Session& s, int length) { return plus(s, make_serial(s, length)); }},
      {"MPIManyVector", make_mpi_many},
      {"user-written", make_plain}};
#if OBRECHKOFF_HAVE_OPENMP_VECTOR
  kinds.push_back({"MPIPlusX with OpenMP",
                   [=](Session& s, int length) { return plus(s, s.keep(N_VNew_OpenMP(length, 2, s))); }});
#endif
  return kinds;
}

}  // namespace fixtures
