// The example of a solid, on the first 1, 2 and 4 of four ranks.

#include <gtest/gtest.h>
#include <mpi.h>
#include <obrechkoff/obrechkoff.h>

#include <chrono>
#include <thread>

extern "C" {
#include "solid/simulation.h"
}

namespace {

// Every rank gets the result. Those without work sleep, as there may be fewer cores than ranks.
SolidResult simulate(int ranks, bool multigrid, int n) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm comm = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank < ranks ? 0 : MPI_UNDEFINED, rank, &comm);
  SolidResult result{};
  if (comm != MPI_COMM_NULL) {
    result = solid_simulate(comm, {.multigrid = multigrid ? 1 : 0, .n = n, .steps = 12, .order = 8});
    MPI_Comm_free(&comm);
  }
  MPI_Request request;
  MPI_Ibcast(&result, sizeof result, MPI_BYTE, 0, MPI_COMM_WORLD, &request);
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  EXPECT_GE(result.flag, 0);
  EXPECT_LT(result.energy_error, 1e-7);
  return result;
}

void expect_alike(const SolidResult& a, const SolidResult& b, double tolerance) {
  EXPECT_NEAR(a.sway, b.sway, tolerance);
  EXPECT_NEAR(a.drop, b.drop, tolerance);
}

TEST(Solid, IsTheSameOnAnyRanksWithMumpsAndTakesFewReductions) {
  if (!OBRECHKOFF_HAVE_MUMPS) GTEST_SKIP() << "this build has no MUMPS";
  const SolidResult alone = simulate(1, false, 3);
  EXPECT_GT(alone.drop, 0.01);
  for (const int ranks : {2, 4}) {
    const SolidResult shared = simulate(ranks, false, 3);
    expect_alike(shared, alone, 1e-10);
    EXPECT_LT(shared.reductions, 50);
  }
}

double growth(const SolidResult& from, const SolidResult& to) {
  return to.linear_iterations / from.linear_iterations;
}

TEST(Solid, IsTheSameOnAnyRanksWithMultigridAndTakesAboutAsManyIterations) {
  if (!SOLID_HAS_HYPRE) GTEST_SKIP() << "this build has no hypre";
  const SolidResult alone = simulate(1, true, 4);
  if (OBRECHKOFF_HAVE_MUMPS) expect_alike(alone, simulate(1, false, 4), 1e-7);
  for (const int ranks : {2, 4}) {
    const SolidResult shared = simulate(ranks, true, 4);
    expect_alike(shared, alone, 1e-7);
    EXPECT_LT(growth(alone, shared), 2) << ranks;
  }
}

// From 108 to 1764 unknowns.
TEST(Solid, TakesAboutAsManyIterationsWithSixteenTimesTheUnknowns) {
  if (!SOLID_HAS_HYPRE) GTEST_SKIP() << "this build has no hypre";
  const SolidResult small = simulate(1, true, 2);
  EXPECT_LT(growth(small, simulate(1, true, 6)), 2);
}

}  // namespace
