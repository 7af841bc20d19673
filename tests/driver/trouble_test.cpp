// Hard and hopeless problems give the right answer or a message that names the cause.

#include <cmath>

#include "api/integration.hpp"

namespace harness {
namespace {

using Trouble = VariantTest;

std::string messages(const Integration& run) {
  return testing::PrintToString(run.errors) + testing::PrintToString(run.warnings);
}

testing::AssertionResult right_or_explained(const Integration& run, int flag, double error,
                                            const std::string& words) {
  const bool right = flag == OBR_SUCCESS && error <= 1;
  if (right || messages(run).find(words) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "flag " << flag << ", " << error << " times the allowed error, "
                                     << messages(run);
}

TEST_P(Trouble, AHeadOnCollisionEndsWithAFlagAndItsTime) {
  for (const double tolerance : {1e-2, 1e-3, 1e-4, 1e-5, 1e-7, 1e-9, 1e-13}) {
    Integration run(GetParam(), scalar(1, 0, [](double, double y) { return -1 / (y * std::abs(y)); }));
    ObrechkoffSStolerances(run.mem, tolerance, tolerance);
    const int flag = run.evolve(2);
    EXPECT_TRUE(flag == OBR_ERR_FAILURE || flag == OBR_CONV_FAILURE) << tolerance << ": " << flag;
    EXPECT_TRUE(run.failed(flag, flag, "at t = 1.1107")) << tolerance;
    EXPECT_NEAR(run.t, pi / std::sqrt(8.0), 1e-6);
    EXPECT_LT(run.count(ObrechkoffGetNumRhsEvals), 300'000) << tolerance;
  }
}

TEST_P(Trouble, AWallOfNaNOrRefusalsEndsInAFlagAfterBoundedWork) {
  for (const double h : {0.0, 0.25}) {
    for (const bool refuses : {false, true}) {
      Integration run(GetParam(), oscillator());
      ObrechkoffSetFixedStep(run.mem, h);
      long calls = 0;
      run.spy = [&](Callback, double t, Out written) {
        ++calls;
        if (t > 3.1 && !refuses) written[0] = NAN;
        return static_cast<int>(t > 3.1 && refuses);
      };
      const int expected = !refuses ? OBR_CONV_FAILURE
                           : h == 0 ? OBR_REPTD_RHSFUNC_ERR
                                    : OBR_UNREC_RHSFUNC_ERR;
      EXPECT_TRUE(run.failed(run.evolve(10), expected, refuses ? "recoverable failure" : "NaN"));
      EXPECT_NEAR(run.t, 3.1, h + 1e-3);
      EXPECT_NEAR(run.position()[0], std::cos(run.t), 1e-8);
      EXPECT_LT(calls, 20'000);
      run.spy = nullptr;
      ASSERT_EQ(run.evolve(10), OBR_SUCCESS) << messages(run);
      EXPECT_NEAR(run.position()[0], std::cos(10.0), 1e-8);
    }
  }
}

// After the reset, the two-step formulas take over again with an old Jacobian, so Newton's method may retry.
TEST_P(Trouble, OneRefusalAtAFixedStepSpoilsNothing) {
  for (int call = 0; call < 100; ++call) {
    Integration run(GetParam(), oscillator());
    ObrechkoffSetFixedStep(run.mem, 0.25);
    ASSERT_EQ(run.evolve(2), OBR_SUCCESS);
    ASSERT_EQ(run.restart(ObrechkoffReset), OBR_SUCCESS);
    ASSERT_EQ(run.evolve(0.25), OBR_SUCCESS);
    int left = call;
    run.spy = [&](Callback, double, Out) { return static_cast<int>(left-- == 0); };
    if (run.evolve(3) != OBR_SUCCESS) {
      ASSERT_EQ(run.evolve(3), OBR_SUCCESS) << call << messages(run);
    }
    ASSERT_NEAR(run.position()[0], std::cos(3.0), 1e-11) << call;
  }
}

// At so late an epoch, each step also samples the rounding noise of f.
TEST_P(Trouble, AFatalFailureEndsTheCallInWhichItHappens) {
  constexpr double epoch = 1e8;
  System system = scalar(1, 0, [](double t, double y) { return -y - 3 * std::cos(2 * (t - epoch)); });
  system.t0 = epoch;
  for (int call = 0; call < 150; ++call) {
    Integration run(GetParam(), system);
    ObrechkoffSStolerances(run.mem, 1e-12, 1e-12);
    int left = call;
    run.spy = [&](Callback, double, Out) { return left-- == 0 ? -1 : 0; };
    while (left >= 0) {
      const int flag = run.step(2 * epoch);
      ASSERT_EQ(flag < 0, left < 0) << call << messages(run);
    }
  }
}

TEST_P(Trouble, NaNFromARootFunctionEndsTheCallAtOnce) {
  Integration run(GetParam(), oscillator());
  int bad_calls = 0;
  run.set_roots(1, [&](double t, In, In, Out g) {
    g[0] = 1 + std::sqrt(2 - t);
    bad_calls += static_cast<int>(t > 2);
  });
  EXPECT_TRUE(run.failed(run.evolve(10), OBR_RTFUNC_FAIL, "NaN"));
  EXPECT_EQ(bad_calls, 1);
}

TEST_P(Trouble, AForceWithADomainShortensAFirstStepThatLeavesIt) {
  System system = oscillator();
  system.f = [](double, In y, Out ypp) {
    ypp[0] = -y[0];
    return static_cast<int>(std::abs(y[0]) > 1.01);
  };
  Integration run(GetParam(), system);
  ObrechkoffSetInitStep(run.mem, 50);
  ASSERT_EQ(run.evolve(30), OBR_SUCCESS) << messages(run);
  EXPECT_NEAR(run.position()[0], std::cos(30.0), 1e-8);
}

// The fast mode starts too faint for any error estimate to see.
TEST_P(Trouble, AFixedStepTooLongForAFastMode) {
  for (const double omega : {6.4, 9.0, 16.0, 30.0, 1000.0}) {
    Integration run(GetParam(), Springs{{{0, 0, -1}, {1, 1, -omega * omega}}}.from({1, 1e-14}, {0, 0}));
    ObrechkoffSetFixedStep(run.mem, 0.5);
    const int flag = run.evolve(500);
    const double error = distance(run.position(), Values{std::cos(run.t), 0}) / 1e-9;
    EXPECT_TRUE(right_or_explained(run, flag, error, "shorten the step")) << omega;
  }
}

TEST_P(Trouble, AFixedStepTooLongForTheSolution) {
  for (const double h : {2.0, 3.0, 3.14, 5.0, 8.0, 20.0, 100.0}) {
    Integration run(GetParam(), oscillator());
    ObrechkoffSetFixedStep(run.mem, h);
    const int flag = run.evolve(20 * h);
    const double error = std::abs(run.position()[0] - std::cos(run.t)) / 1e-3;
    EXPECT_TRUE(right_or_explained(run, flag, error, "shorten the step")) << h;
  }
}

TEST_P(Trouble, ABadlyWrongFrequency) {
  for (const double omega : {1e-3, 3.0, 5.9, 17.0, 100.0}) {
    for (const int harmonics : {1, 3}) {
      for (const double h : {0.0, 0.5}) {
        Integration run(GetParam(), oscillator());
        ObrechkoffSetFrequency(run.mem, omega, harmonics);
        ObrechkoffSetFixedStep(run.mem, h);
        const int flag = run.evolve(20);
        const double error = std::abs(run.position()[0] - std::cos(20.0)) / (h == 0 ? 1e-7 : 1e-4);
        EXPECT_TRUE(right_or_explained(run, flag, error, h == 0 ? "no excuse" : "fitted frequenc"))
            << omega << " x " << harmonics << " at " << h;
      }
    }
  }
}

TEST_P(Trouble, ADiscontinuousForce) {
  for (const double h : {0.0, 0.25}) {
    for (int k = 0; k < 40; ++k) {
      const double jump = 0.01 + 0.127 * k;
      Integration run(GetParam(), scalar(1, 0, [&](double t, double y) { return t > jump ? 0.1 - y : -y; }));
      ObrechkoffSetFixedStep(run.mem, h);
      const int flag = run.evolve(8);
      const double error =
          std::abs(run.position()[0] - std::cos(8.0) - 0.1 * (1 - std::cos(8 - jump))) / 1e-7;
      EXPECT_TRUE(right_or_explained(run, flag, error, h == 0 ? "no excuse" : "may be inaccurate"))
          << "jump at " << jump << ", step " << h;
    }
  }
}

// At rest the steps grow long and only atol counts, so no step is short enough for the error test.
TEST_P(Trouble, ALoadThatSetsInAfterALongRest) {
  for (const double onset : {5.0, 5.123, 1000.0}) {
    for (const double load : {1.0, 1e9}) {
      Integration run(GetParam(),
                      scalar(0, 0, [&](double t, double y) { return (t > onset ? load : 0) - y; }));
      ASSERT_EQ(run.evolve(onset + 4), OBR_SUCCESS) << messages(run);
      EXPECT_NEAR(run.position()[0] / load, 1 - std::cos(4.0), 1e-7);
    }
  }
}

// y'' = -sign y has parabolic arcs with a period of 4 sqrt 2.
TEST_P(Trouble, AForceThatJumpsWithThePosition) {
  Integration run(GetParam(), scalar(1, 0, [](double, double y) { return y > 0 ? -1 : 1; }));
  ASSERT_EQ(run.evolve(12 * std::sqrt(2.0) + 1), OBR_SUCCESS) << messages(run);
  EXPECT_NEAR(run.position()[0], 0.5, 1e-6);
}

// In free flight the iteration converges at once, which must not be taken on trust at the wall.
TEST_P(Trouble, ASmoothWallAfterFreeFlight) {
  for (const double h : {0.0, 0.25}) {
    Integration run(GetParam(), scalar(-60, 1, [](double, double y) { return -2 * std::exp(2 * y); }));
    ObrechkoffSetFixedStep(run.mem, h);
    ObrechkoffSetMaxStep(run.mem, 2);
    ObrechkoffSStolerances(run.mem, 1e-12, 1e-12);
    ASSERT_EQ(run.evolve(90), OBR_SUCCESS);
    EXPECT_NEAR(run.velocity()[0], -1, 1e-11) << h << messages(run);
  }
}

TEST_P(Trouble, AnExactFitIsExactFromTheFirstStep) {
  Integration run(GetParam(), oscillator());
  ObrechkoffSetFrequency(run.mem, 1, 1);
  ObrechkoffSetFixedStep(run.mem, 0.375);
  for (int step = 0; step < 70; ++step) {
    ASSERT_EQ(run.step(1), OBR_SUCCESS);
    ASSERT_NEAR(run.position()[0], std::cos(run.t), 1e-12) << step;
  }
}

TEST_P(Trouble, AnImpossibleToleranceIsRefusedAndCanBeMended) {
  for (const double rtol : {0.0, 1e-17, 1e-30}) {
    Integration run(GetParam(), oscillator());
    ObrechkoffSStolerances(run.mem, rtol, 1e-25);
    EXPECT_TRUE(run.failed(run.evolve(10), OBR_TOO_MUCH_ACC, "more digits than the numbers have"));
    ObrechkoffSStolerances(run.mem, 1e-15, 1e-15);
    ASSERT_EQ(run.evolve(10), OBR_SUCCESS) << messages(run);
    EXPECT_NEAR(run.position()[0], std::cos(10.0), 1e-13);
  }
}

TEST_P(Trouble, AnImpossibleVelocityTolerance) {
  Integration run(GetParam(), oscillator());
  ObrechkoffSStolerances(run.mem, 0, 1e-9);
  ObrechkoffSetVelocityTolerance(run.mem, 1e-30);
  ObrechkoffSetMaxNumSteps(run.mem, 10'000);
  EXPECT_TRUE(run.failed(run.evolve(10), OBR_TOO_MUCH_ACC, "more digits than the numbers have"));
}

TEST_P(Trouble, AComponentWithoutAnyTolerance) {
  Integration run(GetParam(), Springs{{{0, 0, -1}, {1, 1, -1}}}.from({1, 0}, {0, 0}));
  ObrechkoffSStolerances(run.mem, 1e-9, 0);
  const int flag = run.evolve(10);
  EXPECT_TRUE(right_or_explained(run, flag, distance(run.position(), Values{std::cos(10.0), 0}) / 1e-8,
                                 "tolerance of zero"));
}

TEST_P(Trouble, ASolutionThatOverflows) {
  for (const double h : {0.0, 0.5}) {
    Integration run(GetParam(), Springs{{{0, 0, 1}}}.from({1}, {1}));
    ObrechkoffSetFixedStep(run.mem, h);
    const int flag = run.evolve(1000);
    EXPECT_TRUE(run.failed(flag, OBR_CONV_FAILURE, "overflowed")) << h;
    EXPECT_NEAR(std::log(run.position()[0]), run.t, 1e-6);
  }
}

TEST_P(Trouble, RestAndFreeFlightAreExact) {
  for (const double h : {0.0, 0.5}) {
    for (const double speed : {0.0, 3.0}) {
      Integration run(GetParam(), Springs{{{0, 0, 0}}}.from({0}, {speed}));
      ObrechkoffSetFixedStep(run.mem, h);
      ASSERT_EQ(run.evolve(100), OBR_SUCCESS) << messages(run);
      EXPECT_NEAR(run.position()[0], 100 * speed, 1e-10);
      EXPECT_EQ(messages(run), "{}{}");
    }
  }
}

TEST_P(Trouble, AFixedStepThatCannotReachTheOutputTimeIsRefused) {
  Integration run(GetParam(), oscillator(1, 1e9));
  ObrechkoffSetFixedStep(run.mem, 1e-10);
  EXPECT_TRUE(run.refused(run.step(2e9), "too short"));
  ObrechkoffReInit(run.mem, 0, run.y, run.v);
  ObrechkoffSetFixedStep(run.mem, 1e-30);
  EXPECT_TRUE(run.refused(run.evolve(1), "too short"));
  ObrechkoffSetStopTime(run.mem, 0.5);
  EXPECT_TRUE(run.refused(run.evolve(1), "too short"));
  ObrechkoffSetStopTime(run.mem, 1e-29);
  EXPECT_EQ(run.evolve(1), OBR_TSTOP_RETURN);
}

INSTANTIATE_VARIANTS(Trouble, main_variants);

TEST(StiffProblem, AtAFixedStepWarnsOfAJumpButNotOfItsFastModes) {
  for (const double load : {0.0, 0.1}) {
    System system = Springs{{{0, 0, -1}, {1, 1, -1e8}}}.from({1, 1e-12}, {0, 0});
    system.f = [&, springs = system.f](double t, In y, Out ypp) {
      springs(t, y, ypp);
      ypp[0] += t > 3.1 ? load : 0;
      return 0;
    };
    Integration run(Variant{OBR_COLLOCATION, Algebra::dense}, system);
    ObrechkoffSetFixedStep(run.mem, 0.25);
    ASSERT_EQ(run.evolve(100), OBR_SUCCESS);
    EXPECT_EQ(run.warned("discontinuous"), load != 0) << messages(run);
  }
}

TEST(PoleOfTheWeights, RefusesAFixedStepAndLosesNothing) {
  Integration run(Variant{OBR_TWO_STEP}, oscillator());
  ObrechkoffSetFrequency(run.mem, 10, 3);
  ObrechkoffSetFixedStep(run.mem, 0.38505351);
  EXPECT_TRUE(run.refused(run.evolve(10), "pole of the weights"));
  ObrechkoffSetFrequency(run.mem, 1, 3);
  ASSERT_EQ(run.evolve(10), OBR_SUCCESS);
  EXPECT_NEAR(run.position()[0], std::cos(10.0), 1e-13);
}

TEST(StiffProblem, WithoutALinearSolverPointsToOne) {
  for (const int method : {OBR_TWO_STEP, OBR_COLLOCATION}) {
    const System stiff = Springs{{{0, 0, -1}, {1, 1, -1e6}}}.from({1, 1e-14}, {0, 0});
    Integration fixed(Variant{method}, stiff);
    ObrechkoffSetFixedStep(fixed.mem, 0.1);
    EXPECT_TRUE(fixed.failed(fixed.evolve(1), OBR_CONV_FAILURE, "collocation with a linear solver"));
    Integration adaptive(Variant{method}, stiff);
    ASSERT_EQ(adaptive.evolve(5), OBR_SUCCESS);
    EXPECT_LT(distance(adaptive.position(), Values{std::cos(5.0), 0}), 1e-8);
    EXPECT_TRUE(adaptive.warned("collocation with a linear solver")) << method;
  }
}

}  // namespace
}  // namespace harness
