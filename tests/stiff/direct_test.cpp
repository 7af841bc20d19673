// The choice of a direct solver through the C API, and the start of the Krylov one.

#include <gmock/gmock.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include "support/address_limit.hpp"
#include "support/grid_run.hpp"

namespace obrechkoff::test {
namespace {

using testing::HasSubstr;

struct Named {
  int which;
  const char* name;
  bool built;
};

constexpr std::array solvers{Named{OBR_DIRECT_KLU, "KLU", OBRECHKOFF_HAVE_KLU != 0},
                             Named{OBR_DIRECT_SUPERLU, "SuperLU", OBRECHKOFF_HAVE_SUPERLU != 0},
                             Named{OBR_DIRECT_LDLT, "LDLT", OBRECHKOFF_HAVE_BLAS != 0}};

TEST(DirectSolver, CanChangeInMidRunAndIsNamed) {
  for (const bool symmetric : {true, false}) {
    GridRun run({5});
    if (!symmetric) run.scale = [](int i) { return 1.0 + i % 7; };
    ASSERT_EQ(run.attach(), OBR_SUCCESS);
    for (const Named& solver : solvers) {
      SCOPED_TRACE(solver.name);
      const int flag = ObrechkoffSetDirectSolver(run.mem, solver.which);
      if (!solver.built) {
        EXPECT_EQ(flag, OBR_ILL_INPUT);
        EXPECT_THAT(run.messages, HasSubstr(std::string("built without ") + solver.name));
        continue;
      }
      ASSERT_EQ(run.evolve(run.t + 0.2), OBR_SUCCESS) << run.messages;
      EXPECT_LT(run.error(), 1e-11);
      const bool gives_way = !symmetric && solver.which == OBR_DIRECT_LDLT;
      EXPECT_EQ(run.statistics().find(solver.name) == std::string::npos, gives_way);
    }
  }
}

TEST(DirectSolver, RefusesWhatCannotServe) {
  GridRun run({3});
  EXPECT_EQ(ObrechkoffSetDirectSolver(nullptr, OBR_DIRECT_AUTO), OBR_MEM_NULL);
  for (const int which : {-1, 99}) EXPECT_EQ(ObrechkoffSetDirectSolver(run.mem, which), OBR_ILL_INPUT);
  EXPECT_THAT(run.messages, HasSubstr("which = 99"));
  EXPECT_EQ(ObrechkoffSetDirectSolver(run.mem, OBR_DIRECT_MUMPS), OBR_ILL_INPUT);
  EXPECT_THAT(run.messages, HasSubstr(OBRECHKOFF_HAVE_MUMPS ? "MPI_Init" : "built without MUMPS"));
  ObrechkoffMem two_step = run.session.integrator(OBR_TWO_STEP);
  EXPECT_EQ(ObrechkoffSetDirectSolver(two_step, OBR_DIRECT_AUTO), OBR_SUCCESS);
  EXPECT_EQ(ObrechkoffSetDirectSolver(two_step, OBR_DIRECT_KLU), OBR_ILL_INPUT);
}

TEST(DirectSolver, FactorsOnceForAConsistentMass) {
  GridRun run({5});
  run.attach();
  ObrechkoffSetLinear(run.mem);
  ASSERT_EQ(run.evolve(0.2), OBR_SUCCESS);
  EXPECT_EQ(run.counted(ObrechkoffGetNumLinSolvSetups), 1);
}

TEST(DirectSolver, OutOfMemoryLeavesTheLastStateAndMayBeRetried) {
  if (!AddressLimit::possible()) GTEST_SKIP() << "the address space cannot be limited here";
  GridRun run({16});
  run.attach();
  ASSERT_EQ(run.evolve(0.02), OBR_SUCCESS);
  ObrechkoffSetOrder(run.mem, 16);
  {
    const AddressLimit limit(20e6);
    EXPECT_EQ(run.evolve(0.04), OBR_MEM_FAIL);
  }
  EXPECT_THAT(run.messages, testing::ContainsRegex("needs [0-9]+ MB"));
  EXPECT_EQ(run.t, 0.02);
  EXPECT_LT(run.error(), 1e-11);
  ASSERT_EQ(run.evolve(0.04), OBR_SUCCESS);
  EXPECT_LT(run.error(), 1e-11);
}

// y'' = -900 L y from y = 0, with a blow on the middle of a chain. The error weights of the other masses are
// then many powers of ten above its own.
TEST(KrylovSolver, StartsFromABlowOnOneMass) {
  constexpr int size = 15;
  fixtures::Session session;
  fixtures::Values blow(size);
  blow[size / 2] = 1;
  N_Vector y = session.serial(fixtures::Values(size));
  N_Vector v = session.serial(blow);
  const auto force = [](double, N_Vector x, N_Vector f, void*) {
    const double* u = N_VGetArrayPointer(x);
    for (int i = 0; i < size; ++i)
      N_VGetArrayPointer(f)[i] = 900 * ((i > 0 ? u[i - 1] : 0) - 2 * u[i] + (i + 1 < size ? u[i + 1] : 0));
    return 0;
  };
  SUNLinearSolver solver = SUNLinSol_SPGMR(y, SUN_PREC_NONE, size, session);
  session.at_end([solver] { SUNLinSolFree(solver); });
  ObrechkoffMem mem = session.integrator(OBR_COLLOCATION);
  ObrechkoffInit(mem, force, 0, y, v);
  ObrechkoffSetLinearSolver(mem, solver, nullptr);
  ObrechkoffSetFixedStep(mem, 0.02);
  double t = 0;
  ASSERT_EQ(ObrechkoffEvolve(mem, 0.1, y, v, &t, OBR_NORMAL), OBR_SUCCESS);
  double middle = 0;
  for (int k = 1; k <= size; k += 2) {
    const double omega = 60 * std::sin(k * std::numbers::pi / (2 * size + 2));
    middle += 2.0 / (size + 1) * std::sin(omega * t) / omega;
  }
  EXPECT_NEAR(N_VGetArrayPointer(y)[size / 2], middle, 1e-10);
}

}  // namespace
}  // namespace obrechkoff::test
