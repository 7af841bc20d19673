// Stop times, directions, tasks, restarts, limits on the steps, and the clock.

#include <algorithm>
#include <cmath>

#include "api/integration.hpp"

namespace harness {
namespace {

using Stepping = VariantTest;

TEST_P(Stepping, NoCallbackRunsBeyondAStopTimeOrBeforeTheStart) {
  for (const double way : {1.0, -1.0}) {
    for (const double h : {0.0, 0.3}) {
      Integration run(GetParam(), oscillator());
      ObrechkoffSetFixedStep(run.mem, h);
      double stop = 0;
      int trespasses = 0;
      run.spy = [&](Callback, double t, Out) {
        trespasses += static_cast<int>(t * way < 0 || t * way > stop * way);
        return 0;
      };
      for (const double next : {1e-7, 0.9, 0.9 + 1e-15, 4.0, 4.21, 4.5, 20.0, 20.01}) {
        stop = way * next;
        ASSERT_EQ(ObrechkoffSetStopTime(run.mem, stop), OBR_SUCCESS);
        ASSERT_EQ(run.evolve(way * 100), OBR_TSTOP_RETURN) << testing::PrintToString(run.errors);
        EXPECT_EQ(run.t, stop);
        EXPECT_NEAR(run.position()[0], std::cos(stop), 1e-8);
        EXPECT_NEAR(run.velocity()[0], -std::sin(stop), 1e-8);
        EXPECT_NEAR(run.derivative(stop, 2), -std::cos(stop), 1e-7) << stop;
      }
      EXPECT_EQ(trespasses, 0);
      EXPECT_EQ(run.warnings, std::vector<std::string>());
    }
  }
}

TEST_P(Stepping, OutputTimesAroundAStopTimeReturnTheRightFlagAndTime) {
  for (const double way : {1.0, -1.0}) {
    for (const double gap : {0.0, 0x1p-51, 1e-14, 1e-9, 1e-3}) {
      for (const double side : {-1.0, 1.0}) {
        const double stop = 3 * way;
        const double tout = stop + side * gap * way;
        SCOPED_TRACE(testing::Message() << "tout - stop = " << tout - stop << " going " << way);
        Integration run(GetParam(), oscillator());
        ObrechkoffSetStopTime(run.mem, stop);
        if (side * gap < 0) {
          ASSERT_EQ(run.evolve(tout), OBR_SUCCESS);
          EXPECT_EQ(run.t, tout);
          EXPECT_NEAR(run.position()[0], std::cos(tout), 1e-8);
        }
        ASSERT_EQ(run.evolve(side * gap < 0 ? 4 * way : tout), OBR_TSTOP_RETURN);
        EXPECT_EQ(run.t, stop);
        for (const double later : {tout, 5 * way}) {
          ASSERT_EQ(run.evolve(later), OBR_SUCCESS);
          EXPECT_EQ(run.t, later);
          EXPECT_NEAR(run.velocity()[0], -std::sin(later), 1e-8);
        }
      }
    }
  }
}

TEST_P(Stepping, AStopTimeInsideTheLastStepIsHonoured) {
  Integration run(GetParam(), oscillator());
  ASSERT_EQ(run.evolve(5.01), OBR_SUCCESS);
  const double stop = (run.t + run.real(ObrechkoffGetCurrentTime)) / 2;
  EXPECT_TRUE(run.refused(ObrechkoffSetStopTime(run.mem, 5), "behind the current time"));
  ASSERT_EQ(ObrechkoffSetStopTime(run.mem, stop), OBR_SUCCESS);
  ASSERT_EQ(run.evolve(10), OBR_TSTOP_RETURN);
  EXPECT_EQ(run.t, stop);
  EXPECT_NEAR(run.position()[0], std::cos(stop), 1e-8);
}

TEST_P(Stepping, AStopTimeCanBeClearedAndMustLieAhead) {
  Integration run(GetParam(), oscillator());
  ObrechkoffSetStopTime(run.mem, -1);
  EXPECT_TRUE(run.refused(run.evolve(2), "stop time -1 is behind"));
  ASSERT_EQ(ObrechkoffClearStopTime(run.mem), OBR_SUCCESS);
  EXPECT_EQ(run.evolve(2), OBR_SUCCESS);
}

TEST_P(Stepping, AForceMayJumpAtAStopTimeWhicheverSideOwnsIt) {
  for (const bool closed : {false, true}) {
    for (const double h : {0.0, 0.25}) {
      Integration run(GetParam(), scalar(0, 0, [&](double t, double y) {
                        return (closed ? t >= 2 : t > 2) ? -y : 1 - y;
                      }));
      ObrechkoffSetFixedStep(run.mem, h);
      ObrechkoffSetStopTime(run.mem, 2);
      ASSERT_EQ(run.evolve(6), OBR_TSTOP_RETURN);
      ASSERT_EQ(run.evolve(6), OBR_SUCCESS);
      EXPECT_NEAR(run.position()[0], std::cos(4.0) - std::cos(6.0), 1e-8);
      EXPECT_LE(run.count(ObrechkoffGetNumErrTestFails), 4);
      EXPECT_EQ(run.warnings, std::vector<std::string>());
    }
  }
}

TEST_P(Stepping, OneStepReturnsEachStepAndOutputCoversIt) {
  for (const double way : {1.0, -1.0}) {
    Integration run(GetParam(), oscillator());
    ObrechkoffSetStopTime(run.mem, 12 * way);
    long steps = 0;
    for (int flag = OBR_SUCCESS; flag == OBR_SUCCESS;) {
      const double before = run.t;
      flag = run.step(1e-3 * way);
      ASSERT_EQ(flag, run.t == 12 * way ? OBR_TSTOP_RETURN : OBR_SUCCESS);
      ASSERT_EQ(run.count(ObrechkoffGetNumSteps), ++steps);
      EXPECT_EQ(run.t, run.real(ObrechkoffGetCurrentTime));
      const double h = run.real(ObrechkoffGetLastStep);
      EXPECT_NEAR(run.t - before, h, 1e-14);
      for (const double t :
           {before, run.t - h, before + 1e-14 * h, before + 1e-7 * h, before + 0.4 * h, run.t}) {
        ASSERT_NEAR(run.derivative(t, 0), std::cos(t), 1e-8)
            << (t - before) / h << testing::PrintToString(run.errors);
        ASSERT_NEAR(run.derivative(t, 1), -std::sin(t), 1e-8) << (t - before) / h;
        ASSERT_NEAR(run.derivative(t, 2), -std::cos(t), 1e-7) << (t - before) / h;
      }
      for (const double t : {before - 1e-6 * h, run.t + 1e-6 * h}) {
        EXPECT_TRUE(run.failed(ObrechkoffGetDky(run.mem, t, 0, run.y), OBR_BAD_T, "outside the last step"));
      }
    }
  }
}

TEST_P(Stepping, TheInitialTimeIsAValidOutputTimeButGivesNoDirection) {
  Integration run(GetParam(), oscillator(2));
  EXPECT_EQ(run.derivative(0, 2), -4);
  EXPECT_EQ(run.evolve(0), OBR_SUCCESS);
  EXPECT_TRUE(run.failed(run.step(0), OBR_TOO_CLOSE, "no direction"));
  ASSERT_EQ(run.evolve(-9), OBR_SUCCESS);
  EXPECT_TRUE(run.refused(run.evolve(1), "reset the integrator to turn back"));
  EXPECT_EQ(run.t, -9);
  ASSERT_EQ(ObrechkoffReset(run.mem, run.t, run.y, run.v), OBR_SUCCESS);
  ASSERT_EQ(run.evolve(1), OBR_SUCCESS);
  EXPECT_NEAR(run.position()[0], std::cos(2.0), 1e-8);
}

TEST_P(Stepping, OutputAndRootsNeverChangeTheSteps) {
  for (const double h : {0.0, 0.4}) {
    Integration quiet(GetParam(), duffing());
    Integration busy(GetParam(), duffing());
    for (const Integration* run : {&quiet, &busy}) {
      ObrechkoffSetFrequency(run->mem, duffing_frequency, 3);
      ObrechkoffSetFixedStep(run->mem, h);
    }
    busy.set_roots(1, [](double, In y, In, Out g) { g[0] = y[0]; });
    ASSERT_EQ(quiet.evolve(30.1), OBR_SUCCESS);
    for (int k = 1; k <= 301; ++k) {
      while (busy.evolve(k / 10.0) == OBR_ROOT_RETURN) busy.derivative(busy.t, 2);
    }
    EXPECT_EQ(busy.errors, std::vector<std::string>());
    EXPECT_EQ(busy.count(ObrechkoffGetNumSteps), quiet.count(ObrechkoffGetNumSteps));
    // The iterations of Newton's method and of output share a Jacobian, and so may round differently.
    const double rounding = GetParam().algebra == Algebra::none ? 0 : 1e-11;
    EXPECT_NEAR(busy.real(ObrechkoffGetCurrentTime), quiet.real(ObrechkoffGetCurrentTime), rounding);
    EXPECT_LE(distance(busy.position(), quiet.position()), rounding);
  }
}

TEST_P(Stepping, ReInitRepeatsARunBitForBit) {
  for (const double h : {0.0, 0.4}) {
    Integration run(GetParam(), Chain{3}.system(1));
    ObrechkoffSetAutoFrequency(run.mem, 1);
    ObrechkoffSetFixedStep(run.mem, h);
    ASSERT_EQ(run.evolve(20), OBR_SUCCESS);
    const Values first = run.position();
    const long calls = run.count(ObrechkoffGetNumRhsEvals);
    ASSERT_EQ(run.evolve(27), OBR_SUCCESS);
    ObrechkoffSetStopTime(run.mem, 28);
    ASSERT_EQ(run.restart(ObrechkoffReInit), OBR_SUCCESS);
    EXPECT_EQ(run.count(ObrechkoffGetNumSteps) + run.count(ObrechkoffGetNumJacEvals), 0);
    EXPECT_EQ(run.real(ObrechkoffGetLastStep), 0);
    ASSERT_EQ(run.evolve(20), OBR_SUCCESS);
    EXPECT_EQ(distance(run.position(), first), 0);
    EXPECT_EQ(run.count(ObrechkoffGetNumRhsEvals), calls);
    EXPECT_EQ(run.evolve(30), OBR_SUCCESS);
  }
}

TEST_P(Stepping, ResetKeepsTheCountersTheStepAndTheJacobian) {
  Integration run(GetParam(), oscillator());
  ObrechkoffSetInitStep(run.mem, 1e-6);
  ASSERT_EQ(run.evolve(20), OBR_SUCCESS);
  const long steps = run.count(ObrechkoffGetNumSteps);
  const long jacobians = run.count(ObrechkoffGetNumJacEvals);
  ObrechkoffSetStopTime(run.mem, 25);
  ASSERT_EQ(run.restart(ObrechkoffReset), OBR_SUCCESS);
  ASSERT_EQ(run.step(1), OBR_SUCCESS);
  EXPECT_EQ(run.count(ObrechkoffGetNumSteps), steps + 1);
  EXPECT_GT(run.t, 0.1);
  ASSERT_EQ(run.evolve(30), OBR_SUCCESS);
  EXPECT_NEAR(run.position()[0], std::cos(30.0), 1e-8);
  EXPECT_EQ(run.count(ObrechkoffGetNumJacEvals), jacobians);
}

TEST_P(Stepping, KeepsTheInitialMinimumAndMaximumStep) {
  Integration run(GetParam(), oscillator());
  ObrechkoffSetInitStep(run.mem, 0.013);
  ObrechkoffSetMinStep(run.mem, 0.01);
  ObrechkoffSetMaxStep(run.mem, 0.17);
  ASSERT_EQ(run.step(-1), OBR_SUCCESS);
  EXPECT_EQ(run.t, -0.013);
  double longest = 0;
  while (run.t > -10) {
    ASSERT_EQ(run.step(-1), OBR_SUCCESS);
    EXPECT_GE(-run.real(ObrechkoffGetLastStep), 0.01);
    longest = std::max(longest, -run.real(ObrechkoffGetLastStep));
  }
  EXPECT_LE(longest, 0.17);
  EXPECT_GT(longest, 0.17 / 2);
}

TEST_P(Stepping, AMaximumStepHoldsOnTheWayToAStopTime) {
  Integration run(GetParam(), oscillator());
  ObrechkoffSetMaxStep(run.mem, 0.125);
  ObrechkoffSetStopTime(run.mem, 4.000001);
  for (int flag = OBR_SUCCESS; flag == OBR_SUCCESS;) {
    flag = run.step(1);
    ASSERT_GE(flag, 0);
    // With a linear solver, a millionth is allowed for the sake of equal steps.
    ASSERT_LE(run.real(ObrechkoffGetLastStep),
              GetParam().algebra == Algebra::none ? 0.125 : 0.125 * (1 + 1e-6));
  }
}

// The shortest steps may end just where the search for the jump does.
TEST_P(Stepping, AMaximumStepHoldsAfterMinimumStepsAcrossAJump) {
  for (int k = 0; k < 40; ++k) {
    const double jump = 1 + 0.013 * k;
    Integration run(GetParam(), scalar(1, 0, [&](double t, double y) { return (t > jump ? 1e-6 : 0) - y; }));
    ObrechkoffSetMinStep(run.mem, 0x1p-7);
    ObrechkoffSetMaxStep(run.mem, 0.125);
    while (run.t < 3 && run.step(1) == OBR_SUCCESS) ASSERT_LE(run.real(ObrechkoffGetLastStep), 0.125) << k;
    EXPECT_GT(run.t, jump - 0x1p-7) << k;
  }
}

TEST_P(Stepping, AMinimumStepThatIsTooLongFailsAndCanBeLifted) {
  Integration run(GetParam(), oscillator());
  ObrechkoffSStolerances(run.mem, 1e-13, 1e-13);
  ObrechkoffSetMinStep(run.mem, 2);
  EXPECT_TRUE(run.failed(run.evolve(30), OBR_ERR_FAILURE, "at the minimum step 2"));
  ObrechkoffSetMinStep(run.mem, 0);
  ASSERT_EQ(run.evolve(30), OBR_SUCCESS);
  EXPECT_NEAR(run.position()[0], std::cos(30.0), 1e-8);
}

TEST_P(Stepping, TheStepLimitHoldsForEachCallAndLosesNothing) {
  Integration whole(GetParam(), oscillator());
  ASSERT_EQ(whole.evolve(50), OBR_SUCCESS);
  Integration run(GetParam(), oscillator());
  ObrechkoffSetMaxNumSteps(run.mem, 5);
  for (const long steps : {5, 10}) {
    EXPECT_TRUE(run.failed(run.evolve(50), OBR_TOO_MUCH_WORK, "took 5 steps"));
    EXPECT_EQ(run.count(ObrechkoffGetNumSteps), steps);
    EXPECT_EQ(run.t, run.real(ObrechkoffGetCurrentTime));
    EXPECT_NEAR(run.position()[0], std::cos(run.t), 1e-8);
  }
  ObrechkoffSetMaxNumSteps(run.mem, -1);
  ASSERT_EQ(run.evolve(50), OBR_SUCCESS);
  EXPECT_EQ(run.position(), whole.position());
}

TEST_P(Stepping, AVectorToleranceResolvesASmallFastComponent) {
  const auto error = [&](bool vector) {
    Integration run(GetParam(), Springs{{{0, 0, -1}, {1, 1, -9}}}.from({1, 1e-9}, {0, 0}));
    ObrechkoffSVtolerances(run.mem, 0, run.vector({1e-8, 1e-20}));
    if (!vector) ObrechkoffSStolerances(run.mem, 0, 1e-8);
    EXPECT_EQ(run.evolve(20), OBR_SUCCESS);
    return std::abs(run.position()[1] * 1e9 - std::cos(60.0));
  };
  EXPECT_LT(error(true), 1e-9);
  EXPECT_GT(error(false), 1e-8);
}

TEST_P(Stepping, AVelocityToleranceTightensTheVelocity) {
  const auto error = [&](double tolerance) {
    Integration run(GetParam(), oscillator(100));
    ObrechkoffSStolerances(run.mem, 0, 1e-6);
    ObrechkoffSetVelocityTolerance(run.mem, tolerance);
    EXPECT_EQ(run.evolve(0.2), OBR_SUCCESS);
    return std::abs(run.velocity()[0] + 100 * std::sin(20.0));
  };
  EXPECT_LT(error(1e-10), 2e-9);
  EXPECT_GT(error(0), 10 * error(1e-10));
}

TEST_P(Stepping, AStartAtABillionLosesNoPhase) {
  for (const double h : {0.0, 0.1}) {
    Integration run(GetParam(), oscillator(1, 1e9));
    ObrechkoffSStolerances(run.mem, 1e-13, 1e-13);
    ObrechkoffSetFixedStep(run.mem, h);
    ASSERT_EQ(run.evolve(1e9 + 100), OBR_SUCCESS);
    EXPECT_NEAR(run.position()[0], std::cos(100.0), 1e-11);
    ASSERT_EQ(run.step(2e9), OBR_SUCCESS);
    EXPECT_NEAR(run.position()[0], std::cos(run.t - 1e9), 1e-11);
  }
}

TEST_P(Stepping, SwitchesBetweenFixedAndAdaptiveStepsAndFrequencies) {
  Integration run(GetParam(), oscillator());
  double t = 0;
  for (const double h : {0.3, 0.0, 0.5, 0.11, 0.0}) {
    ObrechkoffSetFixedStep(run.mem, -h);
    ObrechkoffSetFrequency(run.mem, 1 + h, 1);
    ASSERT_EQ(run.evolve(t += 7), OBR_SUCCESS);
    EXPECT_NEAR(run.position()[0], std::cos(t), 1e-8);
    EXPECT_TRUE(h == 0 || run.real(ObrechkoffGetLastStep) == h);
    EXPECT_EQ(run.real(ObrechkoffGetSquaredFrequency), (1 + h) * (1 + h));
  }
}

INSTANTIATE_VARIANTS(Stepping, main_variants);

// Beside this atol, an rtol of 1e-15 leaves the steps as they are.
TEST(PackedRun, SpendsNoReductionOnAToleranceThatCannotBeTooTight) {
  const auto work = [](double rtol) {
    Integration run(OBR_COLLOCATION, oscillator());
    const auto f = [](double, N_Vector w, N_Vector slope, void*) {
      values_of(slope)[0] = values_of(w)[1];
      values_of(slope)[1] = -values_of(w)[0];
      return 0;
    };
    N_Vector state = run.vector({1, 0});
    ObrechkoffInitPacked(run.mem, f, 0, state, 0);
    ObrechkoffSStolerances(run.mem, rtol, 1e-8);
    EXPECT_EQ(ObrechkoffEvolve(run.mem, 50, state, nullptr, &run.t, OBR_NORMAL), OBR_SUCCESS);
    return std::pair{run.count(ObrechkoffGetNumReductions), run.count(ObrechkoffGetNumSteps)};
  };
  const auto [reductions, steps] = work(1e-15);
  EXPECT_LE(reductions + steps, work(0).first);
}

// The second unknown has no mass, and stays at half the first.
TEST(SliverOfAStep, KeepsTheVelocityOfAnUnknownWithoutMass) {
  const double omega = std::sqrt(1.5);
  for (const double gap : {4e-16, 1e-14, 1e-11, 1e-8, 1e-5}) {
    Integration run(Variant{OBR_COLLOCATION, Algebra::dense, true},
                    Chain{2}.springs().from({1, 0.5}, {0, 0}));
    ObrechkoffSetMassMatrix(run.mem, run.matrix(Algebra::dense, 2, {{0, 0, 1}}));
    ObrechkoffSetFixedStep(run.mem, 0.25);
    ASSERT_EQ(run.evolve(1 + gap), OBR_SUCCESS);
    EXPECT_NEAR(run.velocity()[1], -omega * std::sin(omega * run.t) / 2, 1e-7) << gap;
    ObrechkoffSetStopTime(run.mem, 2 + gap);
    ASSERT_EQ(run.evolve(9), OBR_TSTOP_RETURN);
    EXPECT_NEAR(run.velocity()[1], -omega * std::sin(omega * run.t) / 2, 1e-7) << gap;
  }
}

}  // namespace
}  // namespace harness
