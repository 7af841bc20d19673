// Root finding, on y = cos t unless said otherwise.

#include <cmath>

#include "api/integration.hpp"

namespace harness {
namespace {

using Roots = VariantTest;

struct Found {
  Values times;
  std::vector<int> ways;  // For each time, one for each function.
};

Found roots_until(Integration& run, double tout, std::size_t functions = 1) {
  Found found;
  int flag = 0;
  while ((flag = run.evolve(tout)) == OBR_ROOT_RETURN && found.times.size() < 1000) {
    found.times.push_back(run.t);
    found.ways.resize(found.ways.size() + functions);
    ObrechkoffGetRootInfo(run.mem, &found.ways[found.ways.size() - functions]);
  }
  EXPECT_EQ(flag, OBR_SUCCESS) << testing::PrintToString(run.errors);
  return found;
}

TEST_P(Roots, ComeInOrderWithTheirDirectionsAndAZeroAtTheStartDoesNotCount) {
  for (const int way : {1, -1}) {
    Integration run(GetParam(), oscillator());
    run.set_roots(2, [](double, In y, In v, Out g) {
      g[0] = y[0];
      g[1] = v[0];
    });
    const Found found = roots_until(run, 7 * way, 2);
    EXPECT_LT(distance(found.times, Values{way * pi / 2, way * pi, way * 3 * pi / 2, way * 2 * pi}), 1e-8);
    EXPECT_EQ(found.ways, (std::vector{-1, 0, 0, way, 1, 0, 0, -way}));
  }
}

TEST_P(Roots, DirectionsFilterThemAndEqualRootsComeTogether) {
  Integration run(GetParam(), oscillator());
  run.set_roots(3, [](double, In y, In, Out g) { g[0] = g[1] = g[2] = y[0]; });
  const std::array directions{1, -1, 0};
  ASSERT_EQ(ObrechkoffSetRootDirection(run.mem, directions.data()), OBR_SUCCESS);
  EXPECT_EQ(roots_until(run, 5, 3).ways, (std::vector{0, -1, -1, 1, 0, 1}));
  ASSERT_EQ(ObrechkoffRootInit(run.mem, 0, nullptr), OBR_SUCCESS);
  EXPECT_EQ(run.evolve(20), OBR_SUCCESS);
}

TEST_P(Roots, TwoCrossingsInOneStepAreBothFound) {
  for (const double width : {0.1, 1e-3}) {
    Integration run(GetParam(), oscillator());
    ObrechkoffSetFrequency(run.mem, 1, 1);
    ObrechkoffSetFixedStep(run.mem, 0.9);
    run.set_roots(1, [&](double, In y, In, Out g) { g[0] = y[0] + std::cos(width); });
    const Found found = roots_until(run, 10);
    EXPECT_LT(distance(found.times, Values{pi - width, pi + width, 3 * pi - width, 3 * pi + width}), 1e-8);
    EXPECT_EQ(found.ways, (std::vector{-1, 1, -1, 1}));
  }
}

TEST_P(Roots, AFunctionFarFasterThanTheSolutionLosesNone) {
  Integration run(GetParam(), oscillator());
  run.set_roots(1, [](double t, In, In, Out g) { g[0] = std::sin(100 * t); });
  Values expected;
  for (int k = 1; k * pi / 100 < 5; ++k) expected.push_back(k * pi / 100);
  EXPECT_LT(distance(roots_until(run, 5).times, expected), 1e-13);
}

TEST_P(Roots, AJumpAFlatZeroAndExtremeScalesAreFoundWithBoundedWork) {
  const std::array<double (*)(double), 5> shapes{
      [](double x) { return x < 0 ? -1.0 : 1e-9; }, [](double x) { return std::pow(x, 9); },
      [](double x) { return 1e307 * std::tanh(50 * x); }, [](double x) { return 1e-300 * x; },
      [](double x) { return std::min(x, 0.0); }};
  for (const auto shape : shapes) {
    Integration run(GetParam(), oscillator());
    run.set_roots(1, [&](double t, In, In, Out g) { g[0] = shape(t - 2.2); });
    EXPECT_LT(distance(roots_until(run, 5).times, Values{2.2}), 1e-13) << shape(-1);
    EXPECT_LT(run.count(ObrechkoffGetNumGEvals), 1000) << shape(-1);
  }
}

// A root on an output time comes first, whatever was asked before.
TEST_P(Roots, OutputTimesAroundARootReturnTheRightFlagAndTime) {
  for (const double way : {1.0, -1.0}) {
    for (const double place : {2.3, 2.7, 3.1, 3.3}) {
      for (const double gap : {0x1p-51, 1e-13, 1e-3}) {
        const double root = place * way;
        SCOPED_TRACE(testing::Message() << "root " << root << ", gap " << gap);
        Integration run(GetParam(), oscillator());
        run.set_roots(1, [&](double t, In, In, Out g) { g[0] = std::expm1(3 * (t - root)); });
        ASSERT_EQ(run.evolve(root - gap * way), OBR_SUCCESS);
        EXPECT_EQ(run.t, root - gap * way);
        ASSERT_EQ(run.evolve(root), OBR_ROOT_RETURN);
        EXPECT_EQ(run.t, root);
        EXPECT_NEAR(run.position()[0], std::cos(root), 1e-8);
        for (const double tout : {root, root + gap * way, 9 * way}) {
          ASSERT_EQ(run.evolve(tout), OBR_SUCCESS);
          EXPECT_EQ(run.t, tout);
        }
      }
    }
  }
}

TEST_P(Roots, ARootOnAStopTimeIsReportedOnceAndFirst) {
  for (const auto advance : {&Integration::evolve, &Integration::step}) {
    for (const double way : {1.0, -1.0}) {
      Integration run(GetParam(), oscillator());
      run.set_roots(1, [&](double t, In, In, Out g) { g[0] = t - 2 * way; });
      ObrechkoffSetStopTime(run.mem, 2 * way);
      int flag = OBR_SUCCESS;
      while (flag == OBR_SUCCESS && std::abs(run.t) < 2) flag = (run.*advance)(5 * way);
      EXPECT_EQ(flag, OBR_ROOT_RETURN);
      EXPECT_EQ(run.t, 2 * way);
      EXPECT_EQ((run.*advance)(5 * way), OBR_TSTOP_RETURN);
      EXPECT_EQ(run.t, 2 * way);
      EXPECT_EQ(run.evolve(5 * way), OBR_SUCCESS);
    }
  }
}

TEST_P(Roots, NewFunctionsApplyFromTheLastOutputOn) {
  Integration run(GetParam(), oscillator());
  ObrechkoffSetFixedStep(run.mem, 1);
  ASSERT_EQ(run.evolve(4.5), OBR_SUCCESS);
  run.set_roots(1, [](double t, In, In, Out g) { g[0] = (t - 4.2) * (t - 4.7); });
  run.spy = [](Callback callback, double, Out) { return callback == Callback::roots ? -1 : 0; };
  EXPECT_TRUE(run.failed(run.evolve(6), OBR_RTFUNC_FAIL, "root function returned -1"));
  EXPECT_EQ(run.t, 4.5);
  run.spy = nullptr;
  EXPECT_LT(distance(roots_until(run, 6).times, Values{4.7}), 1e-14);
}

TEST_P(Roots, AFailureOfTheSearchEndsAtItsStepAndNewFunctionsGoOnFromThere) {
  Integration run(GetParam(), oscillator());
  run.set_roots(1, [](double t, In, In, Out g) { g[0] = 1 + std::sqrt(20 - t); });
  EXPECT_TRUE(run.failed(run.evolve(30), OBR_RTFUNC_FAIL, "NaN"));
  EXPECT_NEAR(run.t, run.real(ObrechkoffGetCurrentTime) - run.real(ObrechkoffGetLastStep), 1e-13);
  EXPECT_NEAR(run.position()[0], std::cos(run.t), 1e-8);
  EXPECT_NEAR(run.velocity()[0], -std::sin(run.t), 1e-8);
  run.set_roots(1, [](double, In y, In, Out g) { g[0] = y[0]; });
  Values expected;
  for (int k = 0; k < 10; ++k) {
    if ((k + 0.5) * pi > run.t) expected.push_back((k + 0.5) * pi);
  }
  EXPECT_LT(distance(roots_until(run, 30).times, expected), 1e-7);
}

TEST_P(Roots, NoneIsLostIfTheLastCallBeforeItsReturnFails) {
  for (int k = 0; k < 10; ++k) {
    const double level = 0.09 * k;
    Integration sound(GetParam(), oscillator());
    Integration run(GetParam(), oscillator());
    for (Integration* each : {&sound, &run})
      each->set_roots(1, [=](double, In y, In, Out g) { g[0] = y[0] - level; });
    long calls = 0;
    sound.spy = [&](Callback, double, Out) {
      ++calls;
      return 0;
    };
    run.spy = [&](Callback, double, Out) { return --calls == 0 ? -1 : 0; };
    ASSERT_EQ(sound.evolve(3), OBR_ROOT_RETURN);
    ASSERT_LT(run.evolve(3), 0);
    EXPECT_LT(distance(roots_until(run, 3).times, Values{std::acos(level)}), 1e-8) << k;
  }
}

// The search for the root finds the pulse, and the steps go back to close in on it.
TEST_P(Roots, AFixedStepMayTakeOverBeforeAnOverlookedForce) {
  for (int k = 0; k < 10; ++k) {
    const double middle = 1 + 0.13 * k;
    Integration run(GetParam(), scalar(1, 0, [&](double t, double y) {
                      return (std::abs(t - middle) < 0.005 ? 1 : 0) - y;
                    }));
    run.set_roots(1, [&](double t, In, In, Out g) { g[0] = t - middle; });
    // The call that goes back takes two steps.
    while (run.t < middle) {
      const long before = run.count(ObrechkoffGetNumSteps);
      ASSERT_GE(run.step(9), 0);
      if (run.count(ObrechkoffGetNumSteps) > before + 1) break;
    }
    ObrechkoffSetFixedStep(run.mem, 0.01);
    ObrechkoffSetMaxNumSteps(run.mem, 1000);
    roots_until(run, 3);
    EXPECT_NEAR(run.position()[0], std::cos(3.0) + 2 * std::sin(0.005) * std::sin(3 - middle), 0.01) << k;
  }
}

// The flight is a parabola, so the steps are as long as they like.
TEST_P(Roots, ABallBouncesAtTheRightTimes) {
  Integration run(GetParam(), scalar(1, 0, [](double, double) { return -2; }));
  run.set_roots(1, [](double, In y, In, Out g) { g[0] = y[0]; });
  const int falling = -1;
  ObrechkoffSetRootDirection(run.mem, &falling);
  for (int bounce = 0; bounce < 15; ++bounce) {
    ASSERT_EQ(run.evolve(10), OBR_ROOT_RETURN) << bounce;
    ASSERT_NEAR(run.t, 3 - std::ldexp(2, -bounce), 1e-9) << bounce;
    N_VScale(-0.5, run.v, run.v);
    ASSERT_EQ(ObrechkoffReset(run.mem, run.t, run.y, run.v), OBR_SUCCESS);
  }
}

INSTANTIATE_VARIANTS(Roots, main_variants);

}  // namespace
}  // namespace harness
