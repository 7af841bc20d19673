// Distributed M, D and J. Every rank runs every test, and none may leave one early.

#include <gmock/gmock.h>
#include <mpi.h>
#include <nvector/nvector_parallel.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <future>

#include "sundials/mpi/world.hpp"
#include "support/address_limit.hpp"
#include "support/solver_faults.hpp"

using namespace fixtures;
using obrechkoff::test::AddressLimit;
using obrechkoff::test::Grid;
using obrechkoff::test::GridRun;
using obrechkoff::test::SolverCase;
using obrechkoff::test::SolverFaults;
using testing::HasSubstr;

namespace {

class SpreadRun : public GridRun {
 public:
  explicit SpreadRun(Shares shares = Shares::equal, const MakeVector& make = make_parallel, Grid cube = {4})
      : SpreadRun(cube, spread({.size = cube.size()}, shares), make) {}

 private:
  SpreadRun(Grid cube, const Chain& layout, const MakeVector& make)
      : GridRun(cube, layout.first, layout.count, make) {
    gather = layout.gather;
  }
};

double uneven(int i) { return 1.0 + i % 7; }

TEST(DistributedMass, ServesAMatrixFreeSolver) {
  for (const Shares shares : {Shares::unequal, Shares::one_empty}) {
    SpreadRun run(shares);
    run.scale = [](int i) { return 1 + 0.1 * uneven(i); };
    SUNLinearSolver solver = SUNLinSol_SPGMR(run.y, SUN_PREC_NONE, 20, run.session);
    run.session.at_end([solver] { SUNLinSolFree(solver); });
    EXPECT_EQ(ObrechkoffSetMassMatrix(run.mem, run.matrix(GridRun::mass)), OBR_SUCCESS);
    ObrechkoffSetLinearSolver(run.mem, solver, nullptr);
    ObrechkoffSetNonlinTolerance(run.mem, 1e-10);
    EXPECT_EQ(run.evolve(0.04), OBR_SUCCESS) << run.messages;
    EXPECT_LT(run.error(), 1e-9);
  }
}

#if OBRECHKOFF_HAVE_MUMPS

bool is_culprit() { return rank() == ranks() / 2; }

std::unique_ptr<GridRun> make_spread(Grid grid) {
  return std::make_unique<SpreadRun>(Shares::equal, make_parallel, grid);
}

void expect_solution(GridRun& run, double until) {
  EXPECT_EQ(run.evolve(until), OBR_SUCCESS) << run.messages;
  EXPECT_LT(run.error(), 1e-10);
}

TEST(DistributedMatrices, GiveTheClosedForm) {
  for (const Shares shares : {Shares::equal, Shares::unequal, Shares::one_empty}) {
    for (const bool symmetric : {true, false}) {
      SCOPED_TRACE(testing::Message()
                   << "shares " << static_cast<int>(shares) << ", symmetric " << symmetric);
      SpreadRun run(shares, vector_kinds()[symmetric ? 0 : 1].make);
      if (!symmetric) run.scale = uneven;
      EXPECT_EQ(run.attach(), OBR_SUCCESS) << run.messages;
      if (ranks() == 1) ObrechkoffSetDirectSolver(run.mem, OBR_DIRECT_MUMPS);
      expect_solution(run, 0.1);
      EXPECT_THAT(run.statistics(), HasSubstr("MUMPS"));
      // With wrong factors the iteration would still converge, but slowly.
      EXPECT_LE(run.counted(ObrechkoffGetNumNonlinSolvIters), 4 * run.counted(ObrechkoffGetNumSteps));
    }
  }
}

// Every pivot is put off, so the fronts outgrow what the analysis has planned.
TEST(DistributedMatrices, MayLackADiagonal) {
  const SolverCase solver{"", OBR_DIRECT_MUMPS, "MUMPS", SolverCase::without_diagonal, false, make_spread};
  expect_recovery(*solver.start({10}), solver);
}

TEST(DistributedMatrices, ServeAdaptiveStepsAndOutputBetweenThem) {
  SpreadRun run(Shares::one_empty);
  run.attach();
  ObrechkoffSetFixedStep(run.mem, 0);
  ObrechkoffSetOrder(run.mem, 0);
  ObrechkoffSStolerances(run.mem, 1e-11, 1e-12);
  for (const double until : {0.13, 0.5}) expect_solution(run, until);
}

TEST(DistributedMatrices, LeaveTheUsersMessagesAlone) {
  SpreadRun run;
  int got = -1;
  MPI_Request request;
  MPI_Irecv(&got, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &request);
  run.attach();
  expect_solution(run, 0.04);
  const int own = rank();
  MPI_Send(&own, 1, MPI_INT, own, 7, MPI_COMM_WORLD);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  EXPECT_EQ(got, own);
}

TEST(DistributedMatrices, CountTheirReductions) {
  SpreadRun run;
  run.attach();
  expect_solution(run, 0.02);
  const long before = run.counted(ObrechkoffGetNumReductions);
  const long seen = allreduce_calls();
  ObrechkoffSetFixedStep(run.mem, 0.01);
  expect_solution(run, 0.06);
  EXPECT_GE(run.counted(ObrechkoffGetNumReductions) - before, allreduce_calls() - seen);
}

TEST(DistributedMatrices, ServeIntegratorsOnThreads) {
  int level = 0;
  MPI_Query_thread(&level);
  if (level != MPI_THREAD_MULTIPLE) GTEST_SKIP() << "this MPI does not allow calls from several threads";
  std::array<MPI_Comm, 2> comms{};
  for (MPI_Comm& comm : comms) MPI_Comm_dup(MPI_COMM_WORLD, &comm);
  const auto work = [](MPI_Comm comm) {
    const Grid grid{4};
    const int count = grid.size() / ranks();
    GridRun run(grid, count * rank(), count, [&](Session& s, int length) {
      return s.keep(N_VNew_Parallel(comm, length, grid.size(), s));
    });
    run.gather = [&](const Values& part) {
      Values all(grid.size());
      MPI_Allgather(part.data(), count, MPI_DOUBLE, all.data(), count, MPI_DOUBLE, comm);
      return all;
    };
    run.attach();
    ObrechkoffSetDirectSolver(run.mem, OBR_DIRECT_MUMPS);
    expect_solution(run, 0.06);
  };
  auto other = std::async(std::launch::async, work, comms[0]);
  work(comms[1]);
  other.get();
  for (MPI_Comm& comm : comms) MPI_Comm_free(&comm);
}

// The flag, the time and the state are the same on all ranks.
void expect_end(GridRun& run, int flag, double t, const char* cause) {
  EXPECT_EQ(run.evolve(0.2), flag);
  EXPECT_NEAR(run.t, t, 1e-15);
  EXPECT_LT(run.error(), 1e-10);
  EXPECT_THAT(run.messages, HasSubstr(cause));
}

TEST(TroubleOnOneRank, AFailingForce) {
  SpreadRun run;
  run.attach();
  if (is_culprit()) run.force_status = [](double t) { return t > 0.045 ? -1 : 0; };
  expect_end(run, OBR_RHSFUNC_FAIL, 0.04, is_culprit() ? "f returned -1" : "another process");
}

TEST(TroubleOnOneRank, AFailingJacobianRoutine) {
  SpreadRun run;
  run.attach();
  if (is_culprit()) run.after_jacobian = [](SUNMatrix) { return -1; };
  expect_end(run, OBR_LSETUP_FAIL, 0, is_culprit() ? "Jacobian routine returned -1" : "another process");
  run.after_jacobian = [](SUNMatrix) { return 0; };
  expect_solution(run, 0.04);
}

TEST(TroubleOnOneRank, ASingularMatrix) {
  for (const bool symmetric : {true, false}) {
    SpreadRun run;
    // Without any equations, a symmetric matrix is singular; with one missing, an unsymmetric one.
    run.scale = [&](int i) { return symmetric || (is_culprit() && i == run.first) ? 0.0 : 1.0; };
    run.attach();
    ObrechkoffSetDirectSolver(run.mem, OBR_DIRECT_MUMPS);
    expect_end(run, OBR_LSETUP_FAIL, 0, "singular");
  }
}

TEST(TroubleOnOneRank, ABadEntry) {
  SpreadRun run;
  run.attach();
  if (is_culprit()) run.after_jacobian = [](SUNMatrix j) { return SM_INDEXVALS_S(j)[1] = 64, 0; };
  expect_end(run, OBR_ILL_INPUT, 0, "entry 1 of J has the index 64");
  if (is_culprit()) run.after_jacobian = [](SUNMatrix j) { return SM_DATA_S(j)[1] = NAN, 0; };
  expect_end(run, OBR_CONV_FAILURE, 0, "NaN or infinite");
}

TEST(TroubleOnOneRank, TooLittleMemory) {
  if (!AddressLimit::possible()) GTEST_SKIP() << "the address space cannot be limited here";
  SpreadRun run;
  run.attach();
  ObrechkoffSetDirectSolver(run.mem, OBR_DIRECT_MUMPS);
  {
    const AddressLimit limit(is_culprit() ? 100e6 : 10e9);
    expect_end(run, OBR_MEM_FAIL, 0, "MB of address space");
  }
  expect_solution(run, 0.04);
}

TEST(TroubleOnOneRank, AMatrixThatDoesNotFit) {
  if (ranks() == 1) GTEST_SKIP() << "one rank takes any matrix";
  SpreadRun run;
  SUNMatrix good = run.matrix(GridRun::mass);
  SUNMatrix dense = SUNDenseMatrix(run.count, run.grid.size(), run.session);
  SUNMatrix square =
      SUNSparseMatrix(run.count, run.count, 1, obrechkoff::detail::compressed_rows, run.session);
  for (const auto& [bad, cause] :
       {std::pair(dense, "CSR"), {square, "this rank has"}, {nullptr, "is null"}}) {
    SUNMatrix given = is_culprit() ? bad : good;
    EXPECT_EQ(ObrechkoffSetMassMatrix(run.mem, given), OBR_ILL_INPUT);
    EXPECT_EQ(ObrechkoffSetLinearSolver(run.mem, nullptr, given), OBR_ILL_INPUT);
    EXPECT_EQ(ObrechkoffSetDampedJacFn(run.mem, nullptr, given), OBR_ILL_INPUT);
    EXPECT_THAT(std::exchange(run.messages, ""), HasSubstr(cause));
  }
  SUNMatDestroy(dense);
  SUNMatDestroy(square);
  EXPECT_EQ(ObrechkoffSetDirectSolver(run.mem, OBR_DIRECT_KLU), OBR_ILL_INPUT);
  EXPECT_EQ(ObrechkoffSetLinearSolver(run.mem, nullptr, good), OBR_SUCCESS);
  expect_end(run, OBR_ILL_INPUT, 0, "needs a Jacobian routine");
}

INSTANTIATE_TEST_SUITE_P(, SolverFaults,
                         testing::Values(SolverCase{"FirstRank", OBR_DIRECT_MUMPS, "MUMPS",
                                                    SolverCase::without_diagonal, false, make_spread},
                                         SolverCase{"LastRank", OBR_DIRECT_MUMPS, "MUMPS",
                                                    SolverCase::unsymmetric, true, make_spread}),
                         testing::PrintToStringParamName());

// From limits that MUMPS meets in its analysis, through those that are foreseen, to one that is enough.
TEST(LibraryFaults, MumpsUnderRisingLimitsOnOneRank) {
  if (!AddressLimit::may_be_met()) GTEST_SKIP() << "the address space cannot be exhausted here";
  SpreadRun run(Shares::equal, make_parallel, {14});
  run.attach();
  ObrechkoffSetDirectSolver(run.mem, OBR_DIRECT_MUMPS);
  // After this, all vectors exist.
  run.after_jacobian = [](SUNMatrix) { return -1; };
  expect_end(run, OBR_LSETUP_FAIL, 0, "Jacobian routine");
  run.after_jacobian = [](SUNMatrix) { return 0; };
  int flag = OBR_MEM_FAIL;
  for (double room = 2e6; flag == OBR_MEM_FAIL && room < 1e9; room *= 2) {
    const AddressLimit limit(is_culprit() ? room : 10e9);
    flag = run.evolve(GridRun::step);
  }
  EXPECT_THAT(run.messages, HasSubstr("MB of address space"));
  EXPECT_EQ(flag, OBR_SUCCESS) << run.messages;
  EXPECT_LT(run.error(), 1e-10);
}

#else

TEST(DistributedMatrices, NeedMumps) {
  if (ranks() == 1) GTEST_SKIP() << "one rank needs no MUMPS";
  SpreadRun run;
  EXPECT_EQ(run.attach(), OBR_ILL_INPUT);
  EXPECT_THAT(run.messages, HasSubstr("built without MUMPS"));
}

#endif

}  // namespace
