// The inner stepper under the real MRIStep, on every version of SUNDIALS.

#include <gmock/gmock.h>

#include <cmath>

#include "sundials/steppers/split_problem.hpp"

using namespace fixtures;
using testing::HasSubstr;

namespace {

void use_third_order(SplitRun& run) { run.use_mristep(run.inner_stepper(), ARKODE_MRI_GARK_ERK33a); }
void use_fourth_order(SplitRun& run) { run.use_mristep(run.inner_stepper(), ARKODE_MRI_GARK_ERK45a); }

// Intervals of a third, five twelfths and a quarter of the step.
void use_unequal_stages(SplitRun& run) { run.use_mristep(run.inner_stepper(), ARKODE_MIS_KW3); }

TEST(MriStep, HasTheOrderOfTheOuterMethod) {
  for (const Split& split : all_variants()) {
    SCOPED_TRACE(describe(split));
    EXPECT_NEAR(observed_order(split, 1.0 / 64, use_unequal_stages), 3, 0.15);
    EXPECT_NEAR(observed_order(split, 1.0 / 64, use_third_order), 3, 0.15);
    EXPECT_NEAR(observed_order(split, 1.0 / 32, use_fourth_order), 4, 0.15);
  }
}

TEST(MriStep, KeepsTheOrderWhereTwoStepFormulasMeetTheForcing) {
  for (const double fixed_step : {0.0, 1e-3}) {
    const auto use = [&](SplitRun& run) {
      ObrechkoffSetFixedStep(run.mem, fixed_step);
      ObrechkoffSetMaxStep(run.mem, 1e-3);
      use_fourth_order(run);
    };
    EXPECT_NEAR(observed_order({}, 1.0 / 8, use), 4, 0.3);
  }
}

TEST(MriStep, CrossesShortAndUnequalIntervalsInBothDirections) {
  for (const Split& split : all_variants()) {
    for (const double direction : {1, -1}) {
      for (const double fixed_step : {0.0, 0.07}) {
        SCOPED_TRACE(testing::Message() << describe(split) << ", " << direction << ", " << fixed_step);
        SplitRun run(split.with_constant_slow_part());
        ObrechkoffSetFixedStep(run.mem, fixed_step);
        use_unequal_stages(run);
        double t = 0;
        for (const double length : {1e-9, 0.7, 1e-12, 2.9, 1e-4, 0.013, 0.4}) {
          t += direction * length;
          ASSERT_EQ(run.evolve(t, direction * length), 0) << run.messages;
          EXPECT_LT(run.error(t), 2e-9) << "after " << length;
        }
        EXPECT_EQ(run.messages, "");
      }
    }
  }
}

TEST(MriStep, FollowsAResetOfTheOuterMethod) {
  for (const Split& split : all_variants()) {
    SplitRun run(split.with_constant_slow_part());
    use_third_order(run);
    ASSERT_EQ(run.evolve(1, 0.5), 0);
    assign(run.w, run.problem.exact(-2));
    ARKodeReset(run.outer, -2, run.w);
    ASSERT_EQ(run.evolve(-1, 0.5), 0);
    EXPECT_LT(run.error(-1), 1e-9) << describe(split);
  }
}

TEST(MriStep, TakesTwoStepStepsInsideAnInterval) {
  for (const double fixed_step : {0.0, 0.02}) {
    SplitRun run(Split{.omega = {30, 50}}.with_constant_slow_part());
    ObrechkoffSetFixedStep(run.mem, fixed_step);
    use_third_order(run);
    ASSERT_EQ(run.evolve(6, 1.5), 0);
    EXPECT_LT(run.error(6), 1e-6);
    const long intervals = 12;
    EXPECT_GE(run.count(ObrechkoffGetNumSteps), 20 * intervals);
    EXPECT_LE(run.count(ObrechkoffGetNumCollocationSteps), 5 * intervals);
  }
}

// The derivatives of an unforced motion are wrong for a forced one.
TEST(MriStep, LeavesTheDerivativesRoutineAloneUnderAForcing) {
  SplitRun run(Split{}.with_constant_slow_part());
  ObrechkoffSetDerivativesFn(run.mem, [](double, N_Vector, N_Vector, N_Vector*, void*) { return -1; });
  use_third_order(run);
  ASSERT_EQ(run.evolve(9, 9), 0) << run.messages;
  EXPECT_LT(run.error(9), 1e-8);
  EXPECT_LT(run.count(ObrechkoffGetNumCollocationSteps), run.count(ObrechkoffGetNumSteps) / 2);
}

TEST(MriStep, KeepsTheStepSizeFromIntervalToInterval) {
  for (const Split& split : all_variants()) {
    SplitRun run(split.with_constant_slow_part());
    ObrechkoffSetInitStep(run.mem, 1e-8);
    use_unequal_stages(run);
    ASSERT_EQ(run.evolve(0.125, 0.125), 0);
    const long first = run.count(ObrechkoffGetNumSteps);
    ASSERT_EQ(run.evolve(1.375, 0.125), 0);
    EXPECT_GT(first, 10) << describe(split);
    EXPECT_LE(run.count(ObrechkoffGetNumSteps) - first, 32) << describe(split);  // In 30 intervals.
  }
}

TEST(MriStep, KeepsTheJacobianAndItsFactors) {
  static int analyses = 0;
  for (const int method : {OBR_TWO_STEP, OBR_COLLOCATION}) {
    SCOPED_TRACE(method);
    analyses = 0;
    SplitRun run(Split{.method = method, .newton = true}.with_constant_slow_part());
    run.solver->ops->initialize = [](SUNLinearSolver) { return 0 * ++analyses; };
    ObrechkoffSetFixedStep(run.mem, 1.0 / 16);
    use_third_order(run);
    ASSERT_EQ(run.evolve(15, 1.5), 0);
    EXPECT_LT(run.error(15), 1e-9);
    EXPECT_EQ(run.count(ObrechkoffGetNumJacEvals), 1);
    EXPECT_EQ(run.count(ObrechkoffGetNumLinSolvSetups), 1);
    EXPECT_EQ(analyses, method == OBR_TWO_STEP || !OBRECHKOFF_HAVE_KLU ? 1 : 0);
  }
}

TEST(MriStep, StopsWhenTheInnerStepperFails) {
  for (const int status : {-1, 1}) {
    SplitRun run({});
    run.status_of_f = [&](double t) { return t > 0.3 ? status : 0; };
    use_third_order(run);
    EXPECT_LT(run.evolve(1, 0.25), 0);
    EXPECT_THAT(run.messages, HasSubstr(status < 0 ? "f returned -1" : "recoverable failure"));
  }
}

TEST(MriStep, RefusesAStateOfAnotherShape) {
  const auto message_for = [](const std::function<N_Vector(Session&)>& make) {
    SplitRun run({});
    run.w = make(run.session);
    const auto still = [](double, N_Vector, N_Vector out, void*) { return N_VConst(0, out), 0; };
    run.adopt_outer(MRIStepCreate(still, nullptr, 0, run.w, run.inner_stepper(), run.session));
    EXPECT_LT(run.evolve(1, 0.25), 0);
    return run.messages;
  };
  EXPECT_THAT(message_for([](Session& s) { return s.serial({1, 2, 3}); }), HasSubstr("4 values, but has 3"));
  EXPECT_THAT(message_for([](Session& s) {
                return s.many({s.serial({1, 2, 3, 4})});
              }),
              HasSubstr("two parts y and y', but has 1"));
  EXPECT_THAT(message_for([](Session& s) {
                return s.many({s.serial({1, 2, 3}), s.serial({4})});
              }),
              HasSubstr("has length 3, but y0 has length 2"));
}

TEST(MriStep, RefusesAMassMatrixAndNullArguments) {
  SplitRun run({.method = OBR_COLLOCATION, .newton = true});
  MRIStepInnerStepper stepper = nullptr;
  EXPECT_EQ(ObrechkoffCreateMRIStepInnerStepper(nullptr, &stepper), OBR_MEM_NULL);
  EXPECT_EQ(ObrechkoffCreateMRIStepInnerStepper(run.mem, nullptr), OBR_ILL_INPUT);
  EXPECT_EQ(ObrechkoffCreateMRIStepInnerStepper(run.session.integrator(OBR_TWO_STEP), &stepper),
            OBR_NO_MALLOC);
  ObrechkoffSetMassTimes(run.mem, [](N_Vector, N_Vector, double, void*) { return -1; });
  EXPECT_EQ(ObrechkoffCreateMRIStepInnerStepper(run.mem, &stepper), OBR_ILL_INPUT);
  EXPECT_THAT(run.messages, HasSubstr("mass matrix"));
  EXPECT_EQ(stepper, nullptr);
}

}  // namespace
