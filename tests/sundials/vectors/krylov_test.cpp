// Matrix-free Newton-Krylov with each of SUNDIALS' solvers, and callbacks that fail.

#include <sunlinsol/sunlinsol_spgmr.h>

#include <cmath>

#include "sundials/vectors/faults.hpp"

using namespace fixtures;

namespace {

Outcome solved(Chain& chain, const Job& job) {
  Outcome outcome = run(chain, make_serial, job);
  EXPECT_EQ(outcome.flag, OBR_SUCCESS) << describe(job);
  EXPECT_EQ(outcome.messages, "") << describe(job);
  // A mode that the steps pass over may keep an error of the tolerance in y, and its frequency times that in
  // y'.
  EXPECT_LT(distance(outcome.y, chain.exact(outcome.t, 0)), 5e-9) << describe(job);
  EXPECT_LT(outcome.error, std::max(1e-8, 1e-9 * 2 * std::sqrt(chain.stiffness))) << describe(job);
  EXPECT_GT(outcome.linear_iterations, 0) << describe(job);
  EXPECT_EQ(chain.calls_of(Callback::times) > 0, job.products) << describe(job);
  EXPECT_EQ(chain.calls_of(Callback::preconditioner) > 0, job.side != SUN_PREC_NONE) << describe(job);
  return outcome;
}

class EachSolver : public testing::TestWithParam<Krylov> {
 protected:
  // The preconditioner is nearly exact, so it only pays if it gets the right gamma and delta.
  static void expect_solved(Chain chain, int method, double until, double saving, double step = 0) {
    for (const bool products : {false, true}) {
      Job job{.method = method, .solver = GetParam(), .products = products, .until = until};
      job.step = step;
      const Outcome bare = solved(chain, job);
      for (const int side : {SUN_PREC_LEFT, SUN_PREC_RIGHT}) {
        job.side = side;
        const Outcome helped = solved(chain, job);
        EXPECT_LE(saving * helped.linear_iterations, bare.linear_iterations) << describe(job);
        EXPECT_LE(helped.steps, 20) << describe(job);
      }
    }
  }
};

INSTANTIATE_TEST_SUITE_P(Krylov, EachSolver,
                         testing::Values(Krylov::spgmr, Krylov::spfgmr, Krylov::spbcgs, Krylov::sptfqmr,
                                         Krylov::pcg));

// Only near the limit of stability is there anything to precondition.
TEST_P(EachSolver, ServesTheTwoStepMethod) {
  expect_solved({.stiffness = 30}, OBR_TWO_STEP, 3, 1, 0.25);
  Chain chain;
  for (const int side : {SUN_PREC_NONE, SUN_PREC_LEFT, SUN_PREC_RIGHT})
    EXPECT_LE(solved(chain, {.solver = GetParam(), .side = side, .until = 3}).steps, 20);
}

TEST_P(EachSolver, ServesStiffCollocation) { expect_solved({.stiffness = 1e4}, OBR_COLLOCATION, 0.7, 1.3); }

TEST_P(EachSolver, ServesCollocationWithMassAndDamping) {
  expect_solved({.stiffness = 1e4, .friction = 300, .mass = 1}, OBR_COLLOCATION, 0.7, 1.3);
}

TEST(Krylov, NewtonBeatsFixedPointIterationNearTheLimitOfStability) {
  Chain chain{.stiffness = 30};
  const Outcome newton = solved(chain, {.solver = Krylov::spgmr, .step = 0.25});
  EXPECT_LT(newton.nonlinear_iterations, run(chain, make_serial, {.step = 0.25}).nonlinear_iterations);
}

TEST(Krylov, AShortFirstStepDoesNotSpoilLaterOnes) {
  for (const double first : {1e-4, 1e-6, 1e-9}) {
    Chain chain{.stiffness = 1e4};
    Job job{.method = OBR_COLLOCATION, .solver = Krylov::spgmr, .side = SUN_PREC_LEFT, .products = true};
    job.prepare = [=](Session&, ObrechkoffMem mem) { ObrechkoffSetInitStep(mem, first); };
    EXPECT_LT(solved(chain, job).steps, 60) << first;
  }
}

// A user's own solver does not say on which side it preconditions, and may not scale.
TEST(Krylov, ServesThroughASolverThatTellsLittle) {
  for (const int method : {OBR_TWO_STEP, OBR_COLLOCATION}) {
    for (const int side : {SUN_PREC_LEFT, SUN_PREC_RIGHT}) {
      Chain chain{.stiffness = method == OBR_TWO_STEP ? 4 : 1e4};
      Job job{.method = method, .solver = Krylov::spgmr, .side = side, .until = 1};
      job.prepare = [=](Session& session, ObrechkoffMem mem) {
        SUNLinearSolver solver = SUNLinSol_SPGMR(make_serial(session, 12), side, 12, session);
        session.at_end([solver] { SUNLinSolFree(solver); });
        solver->ops->getid = nullptr;
        solver->ops->setscalingvectors = nullptr;
        ObrechkoffSetLinearSolver(mem, solver, nullptr);
      };
      solved(chain, job);
    }
  }
}

TEST(Krylov, TheUnitOfMassDoesNotChangeTheWork) {
  for (const int side : {SUN_PREC_NONE, SUN_PREC_LEFT, SUN_PREC_RIGHT}) {
    const Job job{
        .method = OBR_COLLOCATION, .solver = Krylov::spgmr, .side = side, .products = true, .until = 0.5};
    Chain chain{.stiffness = 1e3, .mass = 1};
    const auto usual = static_cast<double>(solved(chain, job).linear_iterations);
    for (const double unit : {0x1p-30, 0x1p30}) {
      chain.mass = unit;
      EXPECT_NEAR(solved(chain, job).linear_iterations, usual, 0.25 * usual) << side << ", " << unit;
    }
  }
}

TEST(Krylov, AGoodPreconditionerSparesTheReductionsOfTheUsersSolver) {
  static long solves = 0;
  Chain chain{.stiffness = 1e4};
  Job job{.method = OBR_COLLOCATION, .solver = Krylov::spgmr, .side = SUN_PREC_RIGHT, .products = true};
  job.prepare = [](Session& session, ObrechkoffMem mem) {
    SUNLinearSolver solver = SUNLinSol_SPGMR(make_serial(session, 12), SUN_PREC_RIGHT, 12, session);
    session.at_end([solver] { SUNLinSolFree(solver); });
    solver->ops->solve = [](SUNLinearSolver self, SUNMatrix a, N_Vector x, N_Vector b, double tolerance) {
      ++solves;
      return SUNLinSolSolve_SPGMR(self, a, x, b, tolerance);
    };
    ObrechkoffSetLinearSolver(mem, solver, nullptr);
  };
  const Outcome outcome = solved(chain, job);
  EXPECT_GT(solves, 0);
  EXPECT_LT(2 * solves, chain.calls_of(Callback::preconditioner));
  EXPECT_LT(outcome.reductions, chain.calls_of(Callback::preconditioner));
}

// A vector that hides its communicator is treated as distributed, so both ways of passing a fault are met.
TEST(Faults, AreNeverLostWhereverTheyStrike) {
  const MakeVector plain = [](Session& s, int n) { return s.keep(PlainVector{Values(n)}.create(s, true)); };
  int turn = 0;
  for (FaultCase c : fault_cases()) {
    ASSERT_EQ(run(c.chain, make_serial, c.job).flag, OBR_SUCCESS);
    const long calls = c.chain.calls_of(c.callback);
    for (long call = 1; call < calls || call == 1; call += 1 + calls / 7) {
      for (const Fault::Kind kind : {Fault::recoverable, Fault::fatal, Fault::nan}) {
        c.chain.fault = {kind, c.callback, call};
        SCOPED_TRACE(describe(c, c.chain.fault));
        expect_proper_end(c, c.chain.fault, run(c.chain, ++turn % 4 == 0 ? plain : make_serial, c.job));
      }
    }
  }
}

}  // namespace
