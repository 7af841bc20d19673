// The calls that CVODE programs commonly make, and the services of a SUNContext.

#include <sundials/sundials_logger.h>
#include <sundials/sundials_profiler.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include <cmath>

#include "api/integration.hpp"
#include "support/files.hpp"

#ifdef SUN_NLS_SWITCH
#include <sunnonlinsol/sunnonlinsol_auto.h>
#endif

namespace harness {
namespace {

using testing::HasSubstr;

using Habits = VariantTest;
INSTANTIATE_VARIANTS(Habits, main_variants);

int tight_weights(N_Vector y, N_Vector weights, void*) {
  for (std::size_t i = 0; i < values_of(y).size(); ++i)
    values_of(weights)[i] = 1 / (1e-12 * std::abs(values_of(y)[i]) + 1e-30);
  return 0;
}

TEST_P(Habits, AWeightFunctionSetsTheAccuracyAlsoThroughZero) {
  Integration run(GetParam(), Springs{{{0, 0, -1}}}.from({0}, {1}));
  Integration usual(GetParam(), run.system);
  ObrechkoffSStolerances(run.mem, 1e-4, 1e-4);
  ASSERT_EQ(ObrechkoffWFtolerances(run.mem, tight_weights), OBR_SUCCESS);
  ObrechkoffSStolerances(usual.mem, 1e-12, 1e-30);
  ASSERT_EQ(run.evolve(30), OBR_SUCCESS) << testing::PrintToString(run.errors);
  usual.evolve(30);
  EXPECT_NEAR(run.position()[0], std::sin(30.0), 1e-10);
  EXPECT_LT(run.count(ObrechkoffGetNumSteps), 1.5 * usual.count(ObrechkoffGetNumSteps));
  EXPECT_THAT(run.warnings, testing::IsEmpty());

  N_Vector weights = run.vector({0});
  ObrechkoffGetErrWeights(run.mem, weights);
  EXPECT_NEAR(values_of(weights)[0] * 1e-12 * std::abs(std::sin(30.0)), 1, 1e-9);
  ObrechkoffSStolerances(run.mem, 1e-3, 1e-2);
  ObrechkoffGetErrWeights(run.mem, weights);
  EXPECT_NEAR(values_of(weights)[0] * (1e-3 * std::abs(std::sin(30.0)) + 1e-2), 1, 1e-9);
}

TEST_P(Habits, ACallbackMayAskForTheWeights) {
  Integration run(GetParam(), oscillator()), undisturbed(GetParam(), oscillator());
  N_Vector weights = run.vector({0});
  run.spy = [&](Callback, double, Out) {
    EXPECT_EQ(ObrechkoffGetErrWeights(run.mem, weights), OBR_SUCCESS);
    EXPECT_NEAR(1 / values_of(weights)[0],
                1e-9 * std::abs(std::cos(run.real(ObrechkoffGetCurrentTime))) + 1e-12, 1e-16);
    return 0;
  };
  EXPECT_EQ(run.evolve(10), undisturbed.evolve(10));
  EXPECT_EQ(run.position(), undisturbed.position());
}

TEST(WeightFunction, ItsFaultsAreNamed) {
  Integration run(Variant{OBR_COLLOCATION}, oscillator());
  EXPECT_TRUE(run.refused(ObrechkoffWFtolerances(run.mem, nullptr), "efun is null"));
  ObrechkoffWFtolerances(run.mem, [](N_Vector, N_Vector, void*) { return -1; });
  EXPECT_TRUE(run.refused(run.evolve(1), "the error weight function returned -1"));
  for (const ObrechkoffEwtFn bad : {+[](N_Vector, N_Vector w, void*) { return N_VConst(0, w), 0; },
                                    +[](N_Vector, N_Vector w, void*) { return N_VConst(-1, w), 0; },
                                    +[](N_Vector, N_Vector w, void*) { return N_VConst(NAN, w), 0; }}) {
    ObrechkoffWFtolerances(run.mem, bad);
    EXPECT_TRUE(run.refused(run.evolve(1), "positive, finite weights"));
  }
  ObrechkoffWFtolerances(run.mem, tight_weights);
  EXPECT_EQ(run.evolve(1), OBR_SUCCESS);
  EXPECT_NEAR(run.position()[0], std::cos(1.0), 1e-11);
}

TEST_P(Habits, LocalErrorsAreThoseOfTheLastStepAndChangeNoBit) {
  const System system = Springs{{{0, 0, -1}, {1, 1, -1e-4}}}.from({1, 1}, {0, 0});
  Integration run(GetParam(), system), undisturbed(GetParam(), system);
  N_Vector errors = run.vector({1, 1});
  ASSERT_EQ(ObrechkoffGetEstLocalErrors(run.mem, errors), OBR_SUCCESS);
  EXPECT_EQ(distance(values_of(errors), Values{0, 0}), 0);
  const double h = GetParam().method == OBR_TWO_STEP ? 1.5 : 2.5;
  for (Integration* each : {&run, &undisturbed}) ObrechkoffSetFixedStep(each->mem, h);
  for (int step = 0; step < 8; ++step) {
    const double exact = run.position()[0] * std::cos(h) + run.velocity()[0] * std::sin(h);
    ASSERT_EQ(run.step(100), OBR_SUCCESS);
    ASSERT_EQ(ObrechkoffGetEstLocalErrors(run.mem, errors), OBR_SUCCESS);
    const double error = run.position()[0] - exact;
    EXPECT_NEAR(values_of(errors)[0], error, 0.01 * std::abs(error) + 1e-14) << step;
    EXPECT_LT(std::abs(values_of(errors)[1]), 1e-14);
    undisturbed.step(100);
  }
  EXPECT_GT(std::abs(values_of(errors)[0]), 1e-13);
  EXPECT_LE(distance(run.position(), undisturbed.position()),
            GetParam().algebra == Algebra::none ? 0 : 1e-14);
}

TEST_P(Habits, TheCurrentStepBoundsTheNextOne) {
  Integration run(GetParam(), oscillator());
  EXPECT_EQ(run.real(ObrechkoffGetCurrentStep), 0);
  int kept = 0;
  for (int step = 0; step < 20; ++step) {
    const double next = run.real(ObrechkoffGetCurrentStep);
    run.step(-1000);
    const double share = run.real(ObrechkoffGetLastStep) / next;
    if (share > 0.8 && share < 1.001) ++kept;
  }
  EXPECT_GE(kept, 14);
  ObrechkoffSetFixedStep(run.mem, 0.25);
  EXPECT_EQ(run.real(ObrechkoffGetCurrentStep), -0.25);
}

TEST_P(Habits, ALimitOnIterationsShortensTheStepsAndKeepsTheAnswer) {
  constexpr int limit = 3;
  Integration run(GetParam(), duffing());
  ObrechkoffSetMaxNonlinIters(run.mem, limit);
  ObrechkoffSetStopTime(run.mem, duffing_end);
  ASSERT_EQ(run.evolve(duffing_end), OBR_TSTOP_RETURN);
  EXPECT_NEAR(run.position()[0], duffing_position, 1e-8);
  const long attempts = run.count(ObrechkoffGetNumSteps) + run.count(ObrechkoffGetNumErrTestFails) +
                        run.count(ObrechkoffGetNumNonlinSolvConvFails);
  // Newton's method may start over on a new Jacobian.
  EXPECT_LE(run.count(ObrechkoffGetNumNonlinSolvIters),
            limit * attempts * (GetParam().algebra == Algebra::none ? 1 : 2));
}

TEST(IterationLimit, EndsAFixedStepUntilItIsLifted) {
  Integration run(Variant{OBR_COLLOCATION}, oscillator());
  ObrechkoffSetFixedStep(run.mem, 1);
  ObrechkoffSetMaxNonlinIters(run.mem, 2);
  EXPECT_TRUE(run.failed(run.evolve(1), OBR_CONV_FAILURE, "did not converge"));
  ObrechkoffSetMaxNonlinIters(run.mem, 0);
  EXPECT_EQ(run.evolve(1), OBR_SUCCESS);
}

TEST(LinearIterations, AreCountedAndFollowEpsLin) {
  for (const int method : {OBR_TWO_STEP, OBR_COLLOCATION}) {
    const Chain chain{20, 50};
    const auto work = [&](double eplifac) {
      Integration run({method, Algebra::krylov, true}, chain.system());
      long setups = 0, solves = 0;
      run.spy = [&](Callback callback, double, Out) {
        setups += callback == Callback::preconditioner_setup ? 1 : 0;
        solves += callback == Callback::preconditioner ? 1 : 0;
        return 0;
      };
      EXPECT_TRUE(run.refused(ObrechkoffSetEpsLin(run.mem, -1), "eplifac"));
      ObrechkoffSetEpsLin(run.mem, eplifac);
      EXPECT_EQ(run.evolve(2), OBR_SUCCESS);
      EXPECT_LT(distance(run.position(), chain.position(2)), 1e-7);
      EXPECT_GT(setups, 0);
      EXPECT_EQ(run.count(ObrechkoffGetNumPrecEvals), setups);
      EXPECT_EQ(run.count(ObrechkoffGetNumPrecSolves), solves);
      return std::pair(run.count(ObrechkoffGetNumLinIters), run.count(ObrechkoffGetNumLinConvFails));
    };
    EXPECT_EQ(work(0), work(0.05));
    const auto loose = work(100), unreachable = work(1e-20);
    EXPECT_LT(loose.first, unreachable.first);
    EXPECT_LT(loose.second, unreachable.second);
  }
}

TEST(UserData, ComesBack) {
  Integration run(OBR_TWO_STEP, oscillator());
  void* data = nullptr;
  EXPECT_EQ(ObrechkoffGetUserData(run.mem, &data), OBR_SUCCESS);
  EXPECT_EQ(data, &run);
  EXPECT_TRUE(run.refused(ObrechkoffGetUserData(run.mem, nullptr), "null"));
}

#if SUNDIALS_VERSION_MAJOR >= 7
TEST(Context, GetsErrorsUnlessOurHandlerIsSet) {
  Integration run(Variant{OBR_TWO_STEP}, oscillator());
  std::string seen;
  SUNContext_ClearErrHandlers(run.context);
  SUNContext_PushErrHandler(
      run.context,
      [](int, const char* function, const char*, const char* text, SUNErrCode code, void* data, SUNContext) {
        *static_cast<std::string*>(data) += std::to_string(code) + function + text;
      },
      &seen);
  EXPECT_TRUE(run.refused(ObrechkoffSetMaxStep(run.mem, -1), "maximum step"));
  EXPECT_EQ(seen, "");
  ObrechkoffSetErrHandlerFn(run.mem, nullptr, nullptr);
  EXPECT_EQ(ObrechkoffSetMaxStep(run.mem, -1), OBR_ILL_INPUT);
  EXPECT_THAT(seen, testing::StartsWith("-22ObrechkoffSetMaxStepthe maximum step"));
  EXPECT_EQ(SUNContext_PeekLastError(run.context), SUN_SUCCESS);
}

TEST(Context, ItsLoggerGetsWarnings) {
  if (SUNDIALS_LOGGING_LEVEL < SUN_LOGLEVEL_WARNING) GTEST_SKIP() << "this SUNDIALS logs no warnings";
  const obrechkoff::Scratch folder;
  Integration run(Variant{OBR_COLLOCATION}, oscillator());
  SUNLogger logger = nullptr;
  SUNContext_GetLogger(run.context, &logger);
  SUNLogger_SetWarningFilename(logger, folder.path("log").c_str());
  ObrechkoffSetErrHandlerFn(run.mem, nullptr, nullptr);
  ObrechkoffSetFixedStep(run.mem, 5);
  EXPECT_EQ(run.evolve(20), OBR_SUCCESS);
  SUNLogger_Flush(logger, SUN_LOGLEVEL_ALL);
  EXPECT_THAT(obrechkoff::contents_of(folder.path("log")), HasSubstr("the fixed step 5 may be inaccurate"));
}
#endif

#ifdef SUNDIALS_BUILD_WITH_PROFILING
TEST(Context, ItsProfilerListsOurPhases) {
  Integration run({OBR_TWO_STEP, Algebra::dense}, oscillator());
  run.evolve(10);
  SUNProfiler profiler = nullptr;
  SUNContext_GetProfiler(run.context, &profiler);
  testing::internal::CaptureStdout();
  SUNProfiler_Print(profiler, stdout);
  const std::string text = testing::internal::GetCapturedStdout();
  for (const char* phase : {"Evolve", "Rhs", "NonlinearSolve", "Jacobian", "LinearSetup", "LinearSolve"})
    EXPECT_THAT(text, HasSubstr(std::string("Obrechkoff") + phase));
}
#endif

#ifdef SUN_NLS_SWITCH
TEST_P(Habits, TheAutomaticNonlinearSolverServes) {
  for (const auto first : {SUNNONLINSOL_AUTO_FIXEDPOINT, SUNNONLINSOL_AUTO_NEWTON}) {
    Integration run(GetParam(), duffing());
    N_Vector unknown = nullptr;
    ObrechkoffGetNonlinearTemplate(run.mem, &unknown);
    EXPECT_TRUE(run.refused(
        ObrechkoffSetNonlinearSolver(run.mem, run.keep(SUNNonlinSol_Auto(run.y, 0, first, run.context))),
        "Template"));
    SUNNonlinearSolver solver = run.keep(SUNNonlinSol_Auto(unknown, 1, first, run.context));
    ASSERT_EQ(ObrechkoffSetNonlinearSolver(run.mem, solver), OBR_SUCCESS);
    ASSERT_EQ(run.evolve(duffing_end), OBR_SUCCESS) << testing::PrintToString(run.errors);
    EXPECT_NEAR(run.position()[0], duffing_position, 1e-8);
    long by_map = 0, by_newton = 0;
    SUNNonlinSolGetTotalNumItersByType_Auto(solver, &by_map, &by_newton);
    EXPECT_GT(first == SUNNONLINSOL_AUTO_NEWTON ? by_newton : by_map, 0);
  }
}

TEST(StockNewton, TakesNoNormOfItsOwn) {
  Integration run({OBR_TWO_STEP, Algebra::dense}, duffing());
  N_Vector unknown = nullptr;
  ObrechkoffGetNonlinearTemplate(run.mem, &unknown);
  SUNNonlinearSolver solver = run.keep(SUNNonlinSol_Newton(unknown, run.context));
  static_cast<SUNNonlinearSolverContent_Newton>(solver->content)->delta->ops->nvwrmsnorm = [](N_Vector,
                                                                                              N_Vector) {
    ADD_FAILURE() << "Newton's solver has taken a norm";
    return 1.0;
  };
  ASSERT_EQ(ObrechkoffSetNonlinearSolver(run.mem, solver), OBR_SUCCESS);
  EXPECT_EQ(run.evolve(3), OBR_SUCCESS);
}
#endif

}  // namespace
}  // namespace harness
