// The lattice on MPI ranks: bench_ranks SIZE METHOD prints the seconds taken and the mean of |y| at the end.
#include <mpi.h>
#include <nvector/nvector_parallel.h>
#include <obrechkoff/obrechkoff.h>

#include <cstdio>
#include <string>

#include "scaling/problems.hpp"
#include "workloads/workloads.hpp"

namespace {

struct Neighbours {
  int left;
  int right;
};

int force(double /*t*/, N_Vector position, N_Vector acceleration, void* data) {
  const auto [left, right] = *static_cast<Neighbours*>(data);
  const auto size = static_cast<std::size_t>(NV_LOCLENGTH_P(position));
  const std::span<const double> y(NV_DATA_P(position), size);
  const auto pass = [](double value, int to, int from) {
    MPI_Sendrecv_replace(&value, 1, MPI_DOUBLE, to, 0, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return value;
  };
  const double before = pass(y.back(), right, left);
  const double after = pass(y.front(), left, right);
  bench::along_row(before, y, after, std::span(NV_DATA_P(acceleration), size), bench::Lattice::site);
  return 0;
}

void check(int flag) {
  if (flag < 0) MPI_Abort(MPI_COMM_WORLD, 1);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    std::fputs("This program is started by `bench ranks-lattice`.\n", stderr);
    return 2;
  }
  const long size = std::stol(argv[1]);
  const int method = std::stoi(argv[2]);
  MPI_Init(&argc, &argv);
  MPI_Comm world = MPI_COMM_WORLD;
  int rank = 0, ranks = 0;
  MPI_Comm_rank(world, &rank);
  MPI_Comm_size(world, &ranks);
  SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  check(SUNContext_Create(world, &context));
#else
  check(SUNContext_Create(&world, &context));
#endif

  const long first = size * rank / ranks, count = size * (rank + 1) / ranks - first;
  N_Vector y = N_VNew_Parallel(world, count, size, context);
  N_Vector yp = N_VClone(y);
  for (long i = 0; i < count; ++i) NV_Ith_P(y, i) = bench::Lattice::start(first + i);
  N_VConst(0, yp);
  Neighbours neighbours{(rank + ranks - 1) % ranks, (rank + 1) % ranks};

  MPI_Barrier(world);
  const double start = MPI_Wtime();
  ObrechkoffMem memory = ObrechkoffCreate(method, context);
  check(ObrechkoffInit(memory, force, 0, y, yp));
  check(ObrechkoffSetUserData(memory, &neighbours));
  check(ObrechkoffSetFrequency(memory, bench::lattice_frequency, 1));
  check(ObrechkoffSetFixedStep(memory, bench::lattice_end / bench::lattice_steps));
  double t = 0;
  check(ObrechkoffEvolve(memory, bench::lattice_end, y, yp, &t, OBR_NORMAL));
  const double mean = N_VL1Norm(y) / static_cast<double>(size);
  if (rank == 0) std::printf("%.6g %.17g\n", MPI_Wtime() - start, mean);

  ObrechkoffFree(&memory);
  N_VDestroy(yp);
  N_VDestroy(y);
  SUNContext_Free(&context);
  MPI_Finalize();
}
