// Newton's method on each kind of matrix, the sources of the Jacobian, and the user's nonlinear solver.

#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include <algorithm>
#include <cmath>

#include "api/integration.hpp"

namespace harness {
namespace {

std::vector<Variant> variants_on(std::initializer_list<Algebra> kinds) {
  std::vector<Variant> variants;
  for (const Algebra algebra : kinds) {
    if ((algebra == Algebra::columns || algebra == Algebra::rows) && !OBRECHKOFF_HAVE_SUNLINSOL_KLU) continue;
    for (const int method : {OBR_TWO_STEP, OBR_COLLOCATION}) {
      for (const bool routines : {false, true}) variants.push_back({method, algebra, routines});
    }
  }
  return variants;
}

// By another path through the library: no Jacobian, and tighter tolerances.
Values reference(const System& system, double t) {
  Integration run(Variant{OBR_COLLOCATION}, system);
  ObrechkoffSStolerances(run.mem, 1e-14, 1e-14);
  EXPECT_EQ(run.evolve(t), OBR_SUCCESS);
  return run.position();
}

double iterations_a_step(const Integration& run) {
  return static_cast<double>(run.count(ObrechkoffGetNumNonlinSolvIters)) /
         static_cast<double>(run.count(ObrechkoffGetNumSteps));
}

using Newton = VariantTest;

// Not symmetric, so that a transposed matrix would converge slowly.
TEST_P(Newton, BeatsFixedPointIterationAndReusesItsJacobian) {
  Springs springs = Chain{12}.springs();
  for (Entry& entry : springs.linear) entry.value *= std::pow(1.5, entry.row - entry.column);
  springs.cubic = 1e-5;
  const System system = springs.from(Chain{12}.position(0), Values(12));
  Integration plain(Variant{GetParam().method, Algebra::none, GetParam().routines}, system);
  Integration run(GetParam(), system);
  for (Integration* each : {&plain, &run}) {
    ObrechkoffSetFixedStep(each->mem, 0.8);
    ASSERT_EQ(each->evolve(160), OBR_SUCCESS);
  }
  EXPECT_LT(distance(run.position(), plain.position()), 1e-8);
  EXPECT_LT(iterations_a_step(run), 0.75 * iterations_a_step(plain));
  EXPECT_LE(run.count(ObrechkoffGetNumJacEvals), 3);
  EXPECT_LE(run.count(ObrechkoffGetNumLinSolvSetups), 3);
  EXPECT_EQ(run.count(ObrechkoffGetNumNonlinSolvConvFails), 0);
}

TEST_P(Newton, FollowsAStronglyNonlinearChain) {
  const System system = Chain{8}.system(5);
  Integration run(GetParam(), system);
  ASSERT_EQ(run.evolve(10), OBR_SUCCESS);
  EXPECT_LT(distance(run.position(), reference(system, 10)), 1e-7);
  EXPECT_LT(run.count(ObrechkoffGetNumLinSolvSetups), run.count(ObrechkoffGetNumSteps) / 2);
  EXPECT_EQ(run.warnings, std::vector<std::string>());
}

TEST_P(Newton, ALinearProblemAtOneStepSizeFactorsOnce) {
  const Chain chain{20};
  Integration run(GetParam(), chain.system());
  ObrechkoffSetLinear(run.mem);
  ObrechkoffSetFixedStep(run.mem, 0.25);
  for (int k = 1; k <= 10; ++k) {
    ObrechkoffSetStopTime(run.mem, 5.0 * k);
    ASSERT_EQ(run.evolve(100), OBR_TSTOP_RETURN);
  }
  EXPECT_LT(distance(run.position(), chain.position(50)), 1e-10);
  EXPECT_EQ(run.count(ObrechkoffGetNumJacEvals), 1);
  EXPECT_EQ(run.count(ObrechkoffGetNumLinSolvSetups), 1);
}

INSTANTIATE_VARIANTS(Newton, testing::ValuesIn(variants_on({Algebra::dense, Algebra::band, Algebra::columns,
                                                            Algebra::rows})));

using Sparse = VariantTest;

TEST_P(Sparse, UnsortedIndicesAndDuplicatesChangeNothing) {
  Springs scrambled;
  for (const auto& [i, j, value] : Chain{9}.springs().linear) {
    scrambled.linear.insert(scrambled.linear.begin(), {i, j, -3 * value});
    scrambled.linear.push_back({i, j, 4 * value});
  }
  System system = Chain{9}.system();
  Integration sorted(GetParam(), system);
  system.jacobian = [&](In) { return scrambled.linear; };
  Integration run(GetParam(), system);
  for (Integration* each : {&sorted, &run}) ASSERT_EQ(each->evolve(20), OBR_SUCCESS);
  EXPECT_EQ(run.position(), sorted.position());
  EXPECT_LT(distance(run.position(), Chain{9}.position(20)), 1e-7);
}

// x'' = -y and y'' = -x: the sum oscillates and the difference grows.
TEST_P(Sparse, TheDiagonalMayBeMissing) {
  Integration run(GetParam(), Springs{{{0, 1, -1}, {1, 0, -1}}}.from({2, 0}, {0, 0}));
  ASSERT_EQ(run.evolve(4), OBR_SUCCESS);
  EXPECT_LT(distance(run.position(), Values{std::cos(4.0) + std::cosh(4.0), std::cos(4.0) - std::cosh(4.0)}),
            1e-7);
  EXPECT_EQ(run.count(ObrechkoffGetNumJacEvals), 1);
}

// Two oscillators that a stiff spring joins at t = 1. Until then, the pattern is the diagonal.
TEST_P(Sparse, ThePatternMayChangeOnContact) {
  const double stiffness = GetParam().method == OBR_TWO_STEP ? 400 : 1e8;
  Springs springs{{{0, 0, -1}, {1, 1, -1}}};
  System system = springs.from({1, 1 + 1 / stiffness}, {0, 0});
  Integration run(GetParam(), system);
  ObrechkoffSetFixedStep(run.mem, 0.1);
  ObrechkoffSetFrequency(run.mem, std::sqrt(801.0), 1);
  ObrechkoffSetStopTime(run.mem, 1);
  ASSERT_EQ(run.evolve(9), OBR_TSTOP_RETURN);
  springs.linear.insert(springs.linear.end(),
                        {{0, 0, -stiffness}, {1, 0, stiffness}, {0, 1, stiffness}, {1, 1, -stiffness}});
  run.system = springs.from(system.y0, system.v0);
  if (!GetParam().routines) fill(run.jacobian, springs.linear);
  ASSERT_EQ(run.evolve(9), OBR_SUCCESS) << testing::PrintToString(run.errors);
  EXPECT_NEAR(run.position()[0] + run.position()[1], (2 + 1 / stiffness) * std::cos(9.0), 1e-9);
  EXPECT_LT(std::abs(run.position()[0] - run.position()[1]), 1 / stiffness);
  EXPECT_EQ(run.count(ObrechkoffGetNumJacEvals), 2);
}

TEST_P(Sparse, DifferencesTakeThreeColoursOnAChainOfAnyLength) {
  const auto calls = [&](int size) {
    Integration run(GetParam(), Chain{size}.system());
    ObrechkoffSetFixedStep(run.mem, 0.25);
    EXPECT_EQ(run.evolve(1), OBR_SUCCESS);
    EXPECT_EQ(run.count(ObrechkoffGetNumJacEvals), 1);
    EXPECT_LT(distance(run.position(), Chain{size}.position(1)), 1e-11);
    return run.count(ObrechkoffGetNumRhsEvals);
  };
  EXPECT_LT(calls(1000), 500);
}

TEST_P(Sparse, ABrokenOrEmptyPatternIsRefusedAndCanBeMended) {
  Integration run(GetParam(), Chain{3}.system());
  Entries entries = Chain{3}.springs().linear;
  const auto use = [&](const Entries& pattern) {
    run.system.jacobian = [pattern](In) { return pattern; };
    fill(run.jacobian, pattern);
    return run.evolve(9);
  };
  Entries broken = entries;
  (GetParam().algebra == Algebra::rows ? broken[1].column : broken[1].row) = 3;
  EXPECT_TRUE(run.refused(use(broken), "of J has the index 3"));
  if (!GetParam().routines) {
    EXPECT_TRUE(run.refused(use({}), "holds no pattern"));
  }
  ASSERT_EQ(use(entries), OBR_SUCCESS);
  EXPECT_LT(distance(run.position(), Chain{3}.position(9)), 1e-8);
}

// The routine first gives a J that makes Newton's matrix singular whatever the step: one that absorbs the
// identity, or with collocation one that leaves an unknown without mass unheld.
TEST_P(Sparse, ASingularFactorisationCutsTheStep) {
  for (const double h : {0.0, 0.25}) {
    const bool massless = GetParam().method == OBR_COLLOCATION;
    System system = Chain{2}.springs().from({1, massless ? 0.5 : 1}, {0, 0});
    const Entries huge{{0, 0, 0x1p200}, {0, 1, 0x1p200}, {1, 0, 0x1p200}, {1, 1, 0x1p200}};
    bool singular = true;
    system.jacobian = [&](In) {
      return !singular ? Chain{2}.springs().linear : massless ? Entries{{0, 0, -2}} : huge;
    };
    Integration run(Variant{GetParam().method, GetParam().algebra, true}, system);
    ObrechkoffSetFixedStep(run.mem, h);
    if (massless) ObrechkoffSetMassMatrix(run.mem, run.matrix(Algebra::columns, 2, {{0, 0, 1}}));
    run.spy = [&](Callback, double, Out) {
      singular = run.count(ObrechkoffGetNumNonlinSolvConvFails) < 2;
      return 0;
    };
    for (int call = 0; h != 0 && call < 2; ++call) {
      EXPECT_TRUE(run.failed(run.evolve(9), OBR_LSETUP_FAIL, "singular"));
    }
    ASSERT_EQ(run.evolve(9), OBR_SUCCESS) << testing::PrintToString(run.errors);
    EXPECT_EQ(run.count(ObrechkoffGetNumNonlinSolvConvFails), 2);
    EXPECT_NEAR(run.position()[0], std::cos(9 * std::sqrt(massless ? 1.5 : 1)), 1e-8);
  }
}

GTEST_ALLOW_UNINSTANTIATED_PARAMETERIZED_TEST(Sparse);
INSTANTIATE_VARIANTS(Sparse, testing::ValuesIn(variants_on({Algebra::columns, Algebra::rows})));

using Jacobian = VariantTest;

TEST_P(Jacobian, AWrongOneGivesTheRightAnswerOrAMessage) {
  for (const double factor : {0.0, -1.0, 30.0, 1e4, 1e12, 1e30}) {
    for (const double h : {0.0, 0.25}) {
      System system = oscillator();
      system.jacobian = [&](In) { return Entries{{0, 0, -factor}}; };
      Integration run(GetParam(), system);
      ObrechkoffSetFixedStep(run.mem, h);
      ObrechkoffSetMaxNumSteps(run.mem, 2000);
      const int flag = run.evolve(5);
      if (flag == OBR_SUCCESS && std::abs(run.position()[0] - std::cos(5.0)) < 1e-7) continue;
      EXPECT_TRUE(run.warned("check the Jacobian") ||
                  run.failed(flag, OBR_CONV_FAILURE, "check the Jacobian"))
          << factor << " at " << h << ": " << flag << ", " << run.position()[0] - std::cos(run.t);
    }
  }
}

TEST_P(Jacobian, AFalsePromiseOfLinearityGivesTheRightAnswerOrAMessage) {
  Integration run(Variant{GetParam().method, Algebra::dense}, duffing());
  ObrechkoffSetLinear(run.mem);
  ObrechkoffSetFixedStep(run.mem, duffing_end / 500);
  const int flag = run.evolve(duffing_end);
  if (flag == OBR_SUCCESS) {
    EXPECT_NEAR(run.position()[0], duffing_position, 1e-9);
  } else {
    EXPECT_TRUE(run.refused(flag, "not linear"));
  }
}

INSTANTIATE_VARIANTS(Jacobian, testing::Values(Variant{OBR_TWO_STEP, Algebra::dense, true},
                                               Variant{OBR_COLLOCATION, Algebra::dense, true}));

// A structure that starts almost, but not exactly, at zero.
TEST(Differences, SeeTheStiffnessUnderALargeLoad) {
  System system = Springs{{{0, 0, -1e6}}, 0, 1e6, 0}.from({1e-30}, {1e-30});
  system.friction = 2000;
  Integration run(Variant{OBR_COLLOCATION, Algebra::dense}, system);
  ObrechkoffSetFixedStep(run.mem, 0.01);
  ASSERT_EQ(run.evolve(1), OBR_SUCCESS) << testing::PrintToString(run.errors);
  EXPECT_NEAR(run.position()[0], 1, 1e-12);
  EXPECT_EQ(run.count(ObrechkoffGetNumJacEvals), 1);
}

TEST(Differences, SeeTheDampingInAVeryShortFirstStepFromRest) {
  const auto iterations = [](bool routines) {
    System system = Chain{5}.system();
    system.friction = 0.7;
    Integration run(Variant{OBR_COLLOCATION, Algebra::dense, routines}, system);
    ObrechkoffSetInitStep(run.mem, 1e-9);
    EXPECT_EQ(run.evolve(30), OBR_SUCCESS);
    EXPECT_EQ(run.count(ObrechkoffGetNumJacEvals), 1);
    return static_cast<double>(run.count(ObrechkoffGetNumNonlinSolvIters));
  };
  EXPECT_LT(iterations(false), 1.5 * iterations(true));
}

using UsersSolver = VariantTest;

// The depth of Anderson's acceleration; -1 stands for Newton's method.
SUNNonlinearSolver make_solver(Integration& run, N_Vector on, int depth) {
  return run.keep(depth < 0 ? SUNNonlinSol_Newton(on, run.context)
                            : SUNNonlinSol_FixedPoint(on, depth, run.context));
}

TEST_P(UsersSolver, DoesTheIterations) {
  for (const System& system : {Chain{5}.system(1), oscillator(), Springs{{{0, 0, -1}}}.from({0}, {0})}) {
    for (const int depth : {-1, 0, 1, 3}) {
      for (const double h : {0.0, 0.2}) {
        SCOPED_TRACE(testing::Message() << system.y0[0] << " at depth " << depth << " and step " << h);
        Integration run(GetParam(), system);
        ObrechkoffSetFixedStep(run.mem, h);
        N_Vector on = nullptr;
        ASSERT_EQ(ObrechkoffGetNonlinearTemplate(run.mem, &on), OBR_SUCCESS);
        SUNNonlinearSolver solver = make_solver(run, on, depth);
        ASSERT_EQ(ObrechkoffSetNonlinearSolver(run.mem, solver), OBR_SUCCESS);
        const int flag = run.evolve(10);
        if (depth < 0 && GetParam().algebra == Algebra::none) {
          EXPECT_TRUE(run.refused(flag, "needs a linear solver"));
          continue;
        }
        ASSERT_EQ(flag, OBR_SUCCESS) << testing::PrintToString(run.errors);
        EXPECT_LT(distance(run.position(), reference(system, 10)), 1e-7);
        long iterations = 0;
        SUNNonlinSolGetNumIters(solver, &iterations);
        EXPECT_TRUE(iterations > 0 || system.y0[0] == 0);
      }
    }
  }
}

TEST_P(UsersSolver, IsRefusedUnlessBuiltOnTheTemplate) {
  Integration other(GetParam(), oscillator());
  Integration run(GetParam(), oscillator());
  const auto refuses = [&](N_Vector on, int depth) {
    return run.refused(ObrechkoffSetNonlinearSolver(run.mem, make_solver(run, on, depth)),
                       "ObrechkoffGetNonlinearTemplate");
  };
  EXPECT_TRUE(refuses(run.y, -1));
  N_Vector on = nullptr;
  ObrechkoffGetNonlinearTemplate(run.mem, &on);
  ObrechkoffGetNonlinearTemplate(other.mem, &on);
  for (const int depth : {-1, 2}) {
    EXPECT_TRUE(refuses(run.y, depth));
    EXPECT_TRUE(refuses(on, depth));
  }
  EXPECT_TRUE(run.refused(ObrechkoffSetNonlinearSolver(run.mem, nullptr), "NLS is null"));
  EXPECT_EQ(run.evolve(1), OBR_SUCCESS);
}

INSTANTIATE_VARIANTS(UsersSolver, main_variants);

}  // namespace
}  // namespace harness
