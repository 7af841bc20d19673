// What SUNDIALS 7.2 added: SUNStepper, SplittingStep, ForcingStep and adaptive MRIStep.

#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_forcingstep.h>
#include <arkode/arkode_splittingstep.h>
#include <gmock/gmock.h>
#include <sunadaptcontroller/sunadaptcontroller_mrihtol.h>
#include <sunadaptcontroller/sunadaptcontroller_soderlind.h>

#include <array>
#include <cmath>

#include "sundials/steppers/split_problem.hpp"

using namespace fixtures;
using testing::HasSubstr;

namespace {

SUNStepper kept(SplitRun& run, SUNStepper stepper) {
  run.session.at_end([stepper]() mutable { SUNStepper_Destroy(&stepper); });
  return stepper;
}

SUNStepper fast_stepper(SplitRun& run) {
  SUNStepper stepper = nullptr;
  EXPECT_EQ(ObrechkoffCreateSUNStepper(run.mem, &stepper), OBR_SUCCESS);
  return kept(run, stepper);
}

SUNStepper slow_stepper(SplitRun& run) {
  void* erk = ERKStepCreate(SplitRun::slow_rhs, 0, run.w, run.session);
  run.session.at_end([erk]() mutable { ARKodeFree(&erk); });
  ARKodeSetUserData(erk, &run);
  ARKodeSetOrder(erk, 8);
  ARKodeSStolerances(erk, 1e-12, 1e-12);
  SUNStepper stepper = nullptr;
  ARKodeCreateSUNStepper(erk, &stepper);
  return kept(run, stepper);
}

MRIStepInnerStepper wrapped_stepper(SplitRun& run) {
  MRIStepInnerStepper inner = nullptr;
  MRIStepInnerStepper_CreateFromSUNStepper(fast_stepper(run), &inner);
  run.session.at_end([inner]() mutable { MRIStepInnerStepper_Free(&inner); });
  return inner;
}

long outer_count(SplitRun& run, int (*getter)(void*, long*)) {
  long count = -1;
  getter(run.outer, &count);
  return count;
}

TEST(SplittingStep, HasOrderFourWithItsBackwardSubsteps) {
  for (const Split& split : all_variants()) {
    long reversals = 0;
    const auto use = [&](SplitRun& run) {
      run.status_of_f = [&](double) {
        double h = 0;
        ObrechkoffGetLastStep(run.mem, &h);
        reversals += h < 0 ? 1 : 0;
        return 0;
      };
      std::array steppers{fast_stepper(run), slow_stepper(run)};
      run.adopt_outer(SplittingStepCreate(steppers.data(), 2, 0, run.w, run.session));
      SplittingStepCoefficients coefficients = SplittingStepCoefficients_TripleJump(2, 4);
      SplittingStepSetCoefficients(run.outer, coefficients);
      SplittingStepCoefficients_Destroy(&coefficients);
    };
    EXPECT_NEAR(observed_order(split, 1.0 / 32, use), 4, 0.15) << describe(split);
    EXPECT_GT(reversals, 0);
  }
}

TEST(ForcingStep, HasOrderOneInEitherPlace) {
  for (const Split& split : all_variants()) {
    for (const bool forced : {true, false}) {
      const auto use = [&](SplitRun& run) {
        std::array steppers{fast_stepper(run), slow_stepper(run)};
        run.adopt_outer(ForcingStepCreate(steppers[forced], steppers[!forced], 0, run.w, run.session));
      };
      EXPECT_NEAR(observed_order(split, 1.0 / 100, use), 1, 0.1) << describe(split) << ", " << forced;
    }
  }
}

TEST(ForcingStep, IsExactForAConstantForcing) {
  for (const Split& split : all_variants()) {
    SplitRun run(split.with_constant_slow_part());
    run.adopt_outer(ForcingStepCreate(slow_stepper(run), fast_stepper(run), 0, run.w, run.session));
    ASSERT_EQ(run.evolve(4, 1.3), 0);
    EXPECT_LT(run.error(4), 1e-9) << describe(split);
  }
}

TEST(MriStepThroughSunStepper, HasTheOrderOfTheOuterMethod) {
  for (const Split& split : all_variants()) {
    for (const ARKODE_MRITableID table : {ARKODE_MRI_GARK_ERK45a, ARKODE_MERK43}) {
      const auto use = [&](SplitRun& run) { run.use_mristep(wrapped_stepper(run), table); };
      EXPECT_NEAR(observed_order(split, 1.0 / 32, use), 4, 0.2) << describe(split) << ", " << table;
    }
  }
}

TEST(AdaptiveMriStep, FollowsItsTolerance) {
  for (const Split& split : all_variants()) {
    for (const bool direct : {true, false}) {
      for (const auto& [table, tolerance] :
           {std::pair{ARKODE_MERK43, 1e-4}, {ARKODE_MRI_GARK_ERK45a, 1e-7}, {ARKODE_MRI_GARK_ERK33a, 1e-5}}) {
        SplitRun run(split);
        run.use_mristep(direct ? run.inner_stepper() : wrapped_stepper(run), table);
        ARKodeSStolerances(run.outer, tolerance, tolerance);
        ARKodeSetInitStep(run.outer, 1.5);
        ASSERT_EQ(run.evolve(2, 0), 0) << describe(split);
        EXPECT_LT(run.error(2), 50 * tolerance) << describe(split) << ", " << direct;
        EXPECT_GT(outer_count(run, ARKodeGetNumErrTestFails), 0);
      }
    }
  }
}

TEST(AdaptiveMriStep, RetriesAfterARecoverableFailure) {
  SplitRun run({});
  run.use_mristep(run.inner_stepper(), ARKODE_MRI_GARK_ERK45a);
  // In the third stage of the first step.
  run.status_of_f = [&](double t) { return t > 0.05 && run.messages.empty() ? 1 : 0; };
  ARKodeSetInitStep(run.outer, 0.1);
  ARKodeSStolerances(run.outer, 1e-7, 1e-7);
  ASSERT_EQ(run.evolve(2, 0), 0);
  EXPECT_LT(run.error(2), 1e-5);
  EXPECT_EQ(outer_count(run, MRIStepGetNumInnerStepperFails), 1);
}

TEST(AdaptiveMriStep, DoesNotRetryOnAnotherVector) {
  SplitRun run({});
  run.use_mristep(run.inner_stepper(), ARKODE_MERK43);
  ASSERT_EQ(run.evolve(1, 0), 0);
  run.w = run.session.clone(run.w);
  run.status_of_f = [&](double t) { return t > 1.001 && run.messages.empty() ? 1 : 0; };
  EXPECT_EQ(run.evolve(2, 0), ARK_INNERSTEP_FAIL);
}

TEST(AdaptiveMriStep, SetsTheInnerToleranceThroughAnHTolController) {
  for (const int method : {OBR_TWO_STEP, OBR_COLLOCATION}) {
    SplitRun run({.method = method, .omega = {30, 50}});
    ObrechkoffSStolerances(run.mem, 1e-30, 1e-300);  // Unattainable, unless the controller replaces it.
    SUNAdaptController slow = SUNAdaptController_I(run.session);
    SUNAdaptController fast = SUNAdaptController_I(run.session);
    SUNAdaptController both = SUNAdaptController_MRIHTol(slow, fast, run.session);
    run.session.at_end([=] {
      for (SUNAdaptController controller : {both, fast, slow}) SUNAdaptController_Destroy(controller);
    });
    run.use_mristep(run.inner_stepper(), ARKODE_MRI_GARK_ERK45a);
    ARKodeSetAdaptController(run.outer, both);
    ARKodeSStolerances(run.outer, 1e-6, 1e-6);
    ASSERT_EQ(run.evolve(1, 0), 0) << run.messages;
    EXPECT_LT(run.error(1), 50 * 1e-4);  // v reaches 50.
  }
}

// The slow part is constant, and given as the forcing.
class Operations : public testing::TestWithParam<int> {
 protected:
  SplitRun run{Split{.method = GetParam()}.with_constant_slow_part()};
  SUNStepper stepper = fast_stepper(run);
  N_Vector forcing = run.state(run.problem.slow_part(0, run.problem.exact(0)));
  double t = NAN;

  void SetUp() override { ASSERT_EQ(SUNStepper_SetForcing(stepper, 0, 0, &forcing, 1), SUN_SUCCESS); }

  int last_flag() {
    int flag = 0;
    SUNStepper_GetLastFlag(stepper, &flag);
    return flag;
  }
};

INSTANTIATE_TEST_SUITE_P(SunStepper, Operations, testing::Values(OBR_TWO_STEP, OBR_COLLOCATION));

TEST_P(Operations, EvolveGoesEitherWayAndOnlyWritesItsVector) {
  N_VConst(NAN, forcing);
  for (const double tout : {0.0, 1.0, 1.0, 1 + 1e-15, 2.5, 2.4999, -1.0, -1 + 1e-9, 0.3}) {
    N_VConst(NAN, run.w);
    ASSERT_EQ(SUNStepper_Evolve(stepper, tout, run.w, &t), SUN_SUCCESS) << run.messages;
    EXPECT_EQ(t, tout);
    EXPECT_LT(run.error(t), 1e-9) << tout;
  }
}

TEST_P(Operations, AStopTimeHoldsOnce) {
  SUNStepper_SetStopTime(stepper, 0.7);
  for (const auto& [tout, reached] : {std::pair{0.5, 0.5}, {2.0, 0.7}, {2.0, 2.0}}) {
    ASSERT_EQ(SUNStepper_Evolve(stepper, tout, run.w, &t), SUN_SUCCESS);
    EXPECT_EQ(t, reached);
    EXPECT_LT(run.error(t), 1e-9);
  }
}

TEST_P(Operations, OneStepTakesOneStepAndKeepsItsHistory) {
  long calls = 0;
  for (t = 0; t < 5 && calls < 1000; ++calls) {
    ASSERT_EQ(SUNStepper_OneStep(stepper, 5, run.w, &t), SUN_SUCCESS);
    ASSERT_LT(run.error(t), 1e-9);
  }
  EXPECT_EQ(t, 5);
  EXPECT_EQ(run.count(ObrechkoffGetNumSteps), calls);
  EXPECT_LE(run.count(ObrechkoffGetNumCollocationSteps), GetParam() == OBR_TWO_STEP ? 6 : calls);
}

TEST_P(Operations, FullRhsIncludesTheForcingAndLeavesTheStateAlone) {
  const Values w{1, 2, 3, 4};
  N_Vector out = run.session.clone(run.w);
  std::array terms{run.state({1, 0, 0, 2}), run.state({0, 3, 5, 0})};
  SUNStepper_SetForcing(stepper, 1, 4, terms.data(), 2);
  ASSERT_EQ(SUNStepper_FullRhs(stepper, 3, run.state(w), out, SUN_FULLRHS_OTHER), SUN_SUCCESS);
  const Values f = run.problem.fast_part(3, w);
  EXPECT_LT(distance(values_of(out), {f[0] + 1, f[1] + 1.5, f[2] + 2.5, f[3] + 2}), 1e-13);
  SUNStepper_SetForcing(stepper, 0, 0, nullptr, 0);
  SUNStepper_FullRhs(stepper, 3, run.state(w), out, SUN_FULLRHS_OTHER);
  EXPECT_EQ(values_of(out), f);
  SUNStepper_Evolve(stepper, 0, run.w, &t);
  EXPECT_LT(run.error(0), 1e-15);
}

TEST_P(Operations, ResetKeepsTheCountersAndDropsTheStopTime) {
  SUNStepper_Evolve(stepper, 1, run.w, &t);
  const long steps = run.count(ObrechkoffGetNumSteps);
  SUNStepper_SetStopTime(stepper, 7.5);
  ASSERT_EQ(SUNStepper_Reset(stepper, 7, run.state(run.problem.exact(7))), SUN_SUCCESS);
  EXPECT_EQ(run.count(ObrechkoffGetNumSteps), steps);
  SUNStepper_Evolve(stepper, 8, run.w, &t);
  EXPECT_LT(run.error(8), 1e-9);
#if SUNDIALS_VERSION_MAJOR > 7 || SUNDIALS_VERSION_MINOR >= 3
  suncountertype count = 0;
  SUNStepper_GetNumSteps(stepper, &count);
  EXPECT_GT(count, steps);
  ASSERT_EQ(SUNStepper_ReInit(stepper, 8, run.w), SUN_SUCCESS);
  SUNStepper_GetNumSteps(stepper, &count);
  EXPECT_EQ(count, 0);
#endif
}

TEST_P(Operations, AFailureGivesItsFlagAndTheLastGoodState) {
  run.status_of_f = [](double time) { return time > 1 ? -1 : 0; };
  EXPECT_NE(SUNStepper_Evolve(stepper, 2, run.w, &t), SUN_SUCCESS);
  EXPECT_EQ(last_flag(), OBR_RHSFUNC_FAIL);
  EXPECT_GT(t, 0.5);
  EXPECT_LT(run.error(t), 1e-9);
  run.status_of_f = [](double) { return 0; };
  EXPECT_EQ(SUNStepper_Evolve(stepper, 2, run.w, &t), SUN_SUCCESS);
  EXPECT_LT(run.error(2), 1e-9);
}

TEST_P(Operations, BadArgumentsAreNamedAndLeaveTheState) {
  std::array two{forcing, forcing};
  N_Vector too_short = run.session.serial({1});
  const auto refuses = [&](SUNErrCode code, const char* cause) {
    EXPECT_NE(code, SUN_SUCCESS) << cause;
    EXPECT_EQ(last_flag(), OBR_ILL_INPUT) << cause;
    EXPECT_THAT(std::exchange(run.messages, ""), HasSubstr(cause));
  };
  refuses(SUNStepper_SetForcing(stepper, 0, 0, two.data(), 2), "time scale");
  refuses(SUNStepper_SetForcing(stepper, 0, 1, nullptr, 1), "no vectors");
  refuses(SUNStepper_SetForcing(stepper, 0, 1, &too_short, 1), "the forcing must hold");
  refuses(SUNStepper_SetStopTime(stepper, NAN), "stop time");
  refuses(SUNStepper_Evolve(stepper, NAN, run.w, &t), "output time");
  refuses(SUNStepper_Evolve(stepper, 1, too_short, &t), "the outer state must hold");
  refuses(SUNStepper_Reset(stepper, 0, run.state({1, NAN, 0, 0})), "finite");
  ASSERT_EQ(SUNStepper_Evolve(stepper, 1, run.w, &t), SUN_SUCCESS);
  EXPECT_LT(run.error(1), 1e-9);
}

}  // namespace
