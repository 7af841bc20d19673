// Misuse of the C API gives a flag and a message that names the cause, and changes nothing.

#include <nvector/nvector_manyvector.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <cmath>
#include <cstdlib>

#include "api/integration.hpp"

namespace harness {
namespace {

using Arguments = VariantTest;

int unused_force(double, N_Vector, N_Vector, void*) { return -1; }
int unused_damped_force(double, N_Vector, N_Vector, N_Vector, void*) { return -1; }
int unused_roots(double, N_Vector, N_Vector, double*, void*) { return -1; }

// Every function that takes an integrator and needs ObrechkoffInit first.
std::vector<int> calls_after_init(ObrechkoffMem mem, N_Vector y, N_Vector v) {
  double real = 0;
  long count = 0;
  int integer = 0;
  std::vector flags{ObrechkoffReInit(mem, 0, y, v),
                    ObrechkoffReset(mem, 0, y, v),
                    ObrechkoffEvolve(mem, 1, y, v, &real, OBR_NORMAL),
                    ObrechkoffGetDky(mem, 0, 0, y),
                    ObrechkoffSVtolerances(mem, 1e-9, y),
                    ObrechkoffSetStopTime(mem, 1),
                    ObrechkoffClearStopTime(mem),
                    ObrechkoffSetLinearSolver(mem, nullptr, nullptr),
                    ObrechkoffGetNonlinearTemplate(mem, &y),
                    ObrechkoffSetNonlinearSolver(mem, nullptr),
                    ObrechkoffRootInit(mem, 1, unused_roots),
                    ObrechkoffSetRootDirection(mem, &integer),
                    ObrechkoffGetRootInfo(mem, &integer),
                    ObrechkoffPrintAllStats(mem, stdout, SUN_OUTPUTFORMAT_TABLE)};
  for (const auto get : {ObrechkoffGetLastStep, ObrechkoffGetCurrentTime, ObrechkoffGetSquaredFrequency})
    flags.push_back(get(mem, &real));
  for (const auto get :
       {ObrechkoffGetNumSteps, ObrechkoffGetNumCollocationSteps, ObrechkoffGetNumRhsEvals,
        ObrechkoffGetNumDerivativeEvals, ObrechkoffGetNumGEvals, ObrechkoffGetNumJacEvals,
        ObrechkoffGetNumLinSolvSetups, ObrechkoffGetNumLinIters, ObrechkoffGetNumNonlinSolvIters,
        ObrechkoffGetNumNonlinSolvConvFails, ObrechkoffGetNumErrTestFails, ObrechkoffGetNumReductions})
    flags.push_back(get(mem, &count));
  return flags;
}

constexpr std::array real_setters{ObrechkoffSetFixedStep,       ObrechkoffSetInitStep,
                                  ObrechkoffSetMinStep,         ObrechkoffSetMaxStep,
                                  ObrechkoffSetNonlinTolerance, ObrechkoffSetVelocityTolerance};

// The rest, with harmless arguments.
std::vector<int> calls_at_any_time(ObrechkoffMem mem) {
  std::vector flags{ObrechkoffSStolerances(mem, 1e-9, 1e-12),
                    ObrechkoffSetMaxNumSteps(mem, 0),
                    ObrechkoffSetFrequency(mem, 1, 1),
                    ObrechkoffSetAutoFrequency(mem, 1),
                    ObrechkoffSetSquaredFrequencies(mem, 0, nullptr),
                    ObrechkoffSetDerivativesFn(mem, nullptr),
                    ObrechkoffSetLinear(mem),
                    ObrechkoffSetJacFn(mem, nullptr),
                    ObrechkoffSetJacTimes(mem, nullptr, nullptr),
                    ObrechkoffSetPreconditioner(mem, nullptr, nullptr)};
  for (const auto set : real_setters) flags.push_back(set(mem, 0));
  return flags;
}

void expect_all(const std::vector<int>& flags, int expected) {
  EXPECT_EQ(flags, std::vector(flags.size(), expected));
}

TEST(NoIntegrator, IsReportedOnStandardError) {
  const Integration run(OBR_TWO_STEP, oscillator());
  testing::internal::CaptureStderr();
  expect_all(calls_after_init(nullptr, run.y, run.v), OBR_MEM_NULL);
  expect_all(calls_at_any_time(nullptr), OBR_MEM_NULL);
  expect_all(
      {ObrechkoffInit(nullptr, unused_force, 0, run.y, run.v),
       ObrechkoffInitDamped(nullptr, unused_damped_force, 0, run.y, run.v),
       ObrechkoffInitModel(nullptr, nullptr, 0, run.y, run.v), ObrechkoffSetUserData(nullptr, nullptr),
       ObrechkoffSetErrHandlerFn(nullptr, nullptr, nullptr), ObrechkoffSetMassMatrix(nullptr, nullptr),
       ObrechkoffSetMassTimes(nullptr, nullptr), ObrechkoffSetDampedJacFn(nullptr, nullptr, nullptr),
       ObrechkoffSetDampedJacTimes(nullptr, nullptr, nullptr),
       ObrechkoffSetDampedPreconditioner(nullptr, nullptr, nullptr),
       ObrechkoffInitPacked(nullptr, unused_force, 0, run.y, 0),
       ObrechkoffRootInitPacked(nullptr, 0, nullptr), ObrechkoffSetPackedJacFn(nullptr, nullptr, nullptr),
       ObrechkoffWFtolerances(nullptr, nullptr), ObrechkoffGetErrWeights(nullptr, run.y),
       ObrechkoffGetEstLocalErrors(nullptr, run.y), ObrechkoffBufSize(nullptr, nullptr),
       ObrechkoffBufPack(nullptr, nullptr, 0), ObrechkoffBufUnpack(nullptr, nullptr, 0)},
      OBR_MEM_NULL);
  EXPECT_EQ(ObrechkoffCreate(0, run.context), nullptr);
  EXPECT_EQ(ObrechkoffCreate(OBR_TWO_STEP, nullptr), nullptr);
  ObrechkoffMem none = nullptr;
  ObrechkoffFree(&none);
  ObrechkoffFree(nullptr);
  const std::string text = testing::internal::GetCapturedStderr();
  for (const char* words :
       {"[OBRECHKOFF ERROR] ObrechkoffEvolve: mem is null", "OBR_COLLOCATION, but is 0", "context is null"})
    EXPECT_NE(text.find(words), std::string::npos) << words;
}

TEST_P(Arguments, CallsInTheWrongOrder) {
  Integration run(GetParam().method, oscillator());
  expect_all(calls_after_init(run.mem, run.y, run.v), OBR_NO_MALLOC);
  for (const std::string& text : run.errors)
    EXPECT_TRUE(text.ends_with("ObrechkoffInit must be called first")) << text;
  run.errors.clear();
  expect_all(calls_at_any_time(run.mem), OBR_SUCCESS);
  ASSERT_EQ(run.init(), OBR_SUCCESS);
  EXPECT_TRUE(run.refused(ObrechkoffInit(run.mem, unused_force, 0, run.y, run.v), "call ObrechkoffReInit"));
  int found = 0;
  EXPECT_TRUE(run.refused(ObrechkoffGetRootInfo(run.mem, &found), "call ObrechkoffRootInit first"));
  EXPECT_TRUE(run.failed(ObrechkoffGetDky(run.mem, 0.1, 0, run.y), OBR_BAD_T, "outside the last step"));
  ASSERT_EQ(run.evolve(1), OBR_SUCCESS);
  EXPECT_NEAR(run.position()[0], std::cos(1.0), 1e-9);
}

TEST_P(Arguments, BadInitialValues) {
  Integration run(GetParam().method, oscillator());
  const auto refuses_each = [&](const std::function<int(double, N_Vector, N_Vector)>& start) {
    EXPECT_TRUE(run.refused(start(0, nullptr, run.v), "y0 is null"));
    EXPECT_TRUE(run.refused(start(0, run.y, nullptr), "yp0 is null"));
    EXPECT_TRUE(run.refused(start(0, run.y, run.vector({1, 2})), "yp0 has length 2"));
    for (const double bad : {NAN, INFINITY}) {
      EXPECT_TRUE(run.refused(start(bad, run.y, run.v), "initial time must be finite"));
      EXPECT_TRUE(run.refused(start(0, run.vector({bad}), run.v), "must be finite"));
      EXPECT_TRUE(run.refused(start(0, run.y, run.vector({bad})), "must be finite"));
    }
  };
  EXPECT_TRUE(run.refused(ObrechkoffInit(run.mem, nullptr, 0, run.y, run.v), "f is null"));
  refuses_each([&](auto... state) { return ObrechkoffInit(run.mem, unused_force, state...); });
  ASSERT_EQ(run.init(), OBR_SUCCESS);
  ASSERT_EQ(run.evolve(2), OBR_SUCCESS);
  refuses_each([&](auto... state) { return ObrechkoffReInit(run.mem, state...); });
  refuses_each([&](auto... state) { return ObrechkoffReset(run.mem, state...); });
  ASSERT_EQ(run.evolve(9), OBR_SUCCESS);
  EXPECT_NEAR(run.position()[0], std::cos(9.0), 1e-8);
}

TEST_P(Arguments, BadOptionsChangeNothing) {
  Integration run(GetParam(), oscillator());
  ObrechkoffMem mem = run.mem;
  for (const double bad : {NAN, INFINITY, -INFINITY}) {
    for (const auto set : real_setters)
      EXPECT_TRUE(run.refused(set(mem, bad), std::isnan(bad) ? "nan" : "inf"));
    EXPECT_TRUE(run.refused(ObrechkoffSetStopTime(mem, bad), "stop time must be finite"));
    EXPECT_TRUE(
        run.refused(ObrechkoffSetSquaredFrequencies(mem, 1, &bad), "squared frequency must be finite"));
  }
  for (const double bad : Values{NAN, INFINITY, -1e-300}) {
    EXPECT_TRUE(run.refused(ObrechkoffSStolerances(mem, bad, 1), "rtol must be"));
    EXPECT_TRUE(run.refused(ObrechkoffSStolerances(mem, 1, bad), "atol must be"));
    EXPECT_TRUE(run.refused(ObrechkoffSVtolerances(mem, bad, run.y), "rtol must be"));
    EXPECT_TRUE(run.refused(ObrechkoffSVtolerances(mem, 1, run.vector({bad})), "every component of atol"));
    EXPECT_TRUE(run.refused(ObrechkoffSetFrequency(mem, bad, 1), "frequency must be"));
    EXPECT_TRUE(run.refused(ObrechkoffSetMaxStep(mem, bad), "maximum step must be"));
  }
  EXPECT_TRUE(run.refused(ObrechkoffSStolerances(mem, 0, 0), "both be zero"));
  EXPECT_TRUE(run.refused(ObrechkoffSVtolerances(mem, 0, run.v), "both be zero"));
  EXPECT_TRUE(run.refused(ObrechkoffSVtolerances(mem, 1, nullptr), "atol is null"));
  EXPECT_TRUE(run.refused(ObrechkoffSVtolerances(mem, 1, run.vector({1, 1})), "atol has length 2"));
  ObrechkoffSetMaxStep(mem, 100);
  EXPECT_TRUE(run.refused(ObrechkoffSetMinStep(mem, 200), "exceeds the maximum step 100"));
  const int most = GetParam().method == OBR_TWO_STEP ? 6 : 3;
  const Values squares(7, 1);
  for (const int count : {-1, most + 1}) {
    const std::string words = "from 0 to " + std::to_string(most);
    EXPECT_TRUE(run.refused(ObrechkoffSetFrequency(mem, 1, count), words));
    EXPECT_TRUE(run.refused(ObrechkoffSetAutoFrequency(mem, count), words));
    EXPECT_TRUE(run.refused(ObrechkoffSetSquaredFrequencies(mem, count, squares.data()), words));
  }
  EXPECT_TRUE(run.refused(ObrechkoffSetSquaredFrequencies(mem, 1, nullptr), "omega2 is null"));
  EXPECT_TRUE(run.refused(ObrechkoffRootInit(mem, -1, unused_roots), "negative"));
  EXPECT_TRUE(run.refused(ObrechkoffRootInit(mem, 1, nullptr), "g is null"));
  run.set_roots(1, [](double, In, In, Out g) { g[0] = 1; });
  const int direction = 2;
  EXPECT_TRUE(run.refused(ObrechkoffSetRootDirection(mem, &direction), "-1, 0 or 1"));
  EXPECT_TRUE(run.refused(ObrechkoffSetRootDirection(mem, nullptr), "null"));

  Integration untouched(GetParam(), oscillator());
  ASSERT_EQ(untouched.evolve(9), OBR_SUCCESS);
  ASSERT_EQ(run.evolve(9), OBR_SUCCESS);
  EXPECT_EQ(run.position(), untouched.position());
}

TEST_P(Arguments, BadOutputArguments) {
  Integration run(GetParam(), oscillator());
  const auto evolve = [&](N_Vector y, N_Vector v, double* t, int task = OBR_NORMAL) {
    return ObrechkoffEvolve(run.mem, 1, y, v, t, task);
  };
  EXPECT_TRUE(run.refused(evolve(nullptr, run.v, &run.t), "y is null"));
  EXPECT_TRUE(run.refused(evolve(run.y, run.y, &run.t), "same vector"));
  EXPECT_TRUE(run.refused(evolve(run.y, run.vector({1, 2}), &run.t), "yp has length 2"));
  EXPECT_TRUE(run.refused(evolve(run.y, run.v, nullptr), "tret is null"));
  EXPECT_TRUE(run.refused(evolve(run.y, run.v, &run.t, 3), "OBR_ONE_STEP, but is 3"));
  EXPECT_TRUE(run.refused(run.evolve(NAN), "output time must be finite"));
  N_Vector other = N_VNew_ManyVector(1, &run.y, run.context);
  EXPECT_TRUE(run.refused(evolve(other, run.v, &run.t), "another kind of vector"));
  N_VDestroy(other);
  ASSERT_EQ(evolve(run.y, nullptr, &run.t), OBR_SUCCESS);
  EXPECT_NEAR(run.position()[0], std::cos(1.0), 1e-9);
  EXPECT_TRUE(run.failed(ObrechkoffGetDky(run.mem, 1, 3, run.y), OBR_BAD_K, "but is 3"));
  EXPECT_TRUE(run.failed(ObrechkoffGetDky(run.mem, 1, -1, run.y), OBR_BAD_K, "but is -1"));
  EXPECT_TRUE(run.failed(ObrechkoffGetDky(run.mem, 1, 0, nullptr), OBR_BAD_DKY, "out is null"));
  EXPECT_TRUE(run.failed(ObrechkoffGetDky(run.mem, NAN, 0, run.y), OBR_BAD_T, "nan"));
  EXPECT_TRUE(run.refused(ObrechkoffGetNumSteps(run.mem, nullptr), "null"));
  EXPECT_TRUE(run.refused(ObrechkoffPrintAllStats(run.mem, nullptr, SUN_OUTPUTFORMAT_CSV), "file is null"));
}

TEST_P(Arguments, SolversAndMatricesThatDoNotFit) {
  Integration run(GetParam(), Chain{3}.system());
  SUNMatrix dense = run.matrix(Algebra::dense, 3);
  SUNLinearSolver solver = run.solver(Algebra::dense, dense);
  const auto attach = [&](SUNLinearSolver with, SUNMatrix on) {
    return ObrechkoffSetLinearSolver(run.mem, with, on);
  };
  EXPECT_TRUE(run.refused(attach(nullptr, nullptr), "LS is null"));
  EXPECT_TRUE(run.refused(attach(solver, nullptr), "needs a matrix"));
  EXPECT_TRUE(run.refused(attach(solver, run.matrix(Algebra::dense, 2)), "J is 2 by 2, but y has length 3"));
  EXPECT_TRUE(run.refused(attach(solver, run.matrix(Algebra::band, 3)), "needs a dense J"));
  SUNLinearSolver small = SUNLinSol_Dense(run.vector({0}), run.matrix(Algebra::dense, 1), run.context);
  EXPECT_TRUE(run.refused(attach(small, dense), "LS was built for 1 unknowns"));
  small->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_MATRIX_EMBEDDED; };
  EXPECT_TRUE(run.refused(attach(small, nullptr), "matrix-embedded"));
  SUNLinSolFree(small);
  ASSERT_EQ(run.evolve(5), OBR_SUCCESS);
  EXPECT_LT(distance(run.position(), Chain{3}.position(5)), 1e-8);
}

TEST_P(Arguments, ACallbackMayReadCountersButNotReenter) {
  Integration run(GetParam(), oscillator());
  long steps = 0;
  run.spy = [&](Callback, double, Out) {
    steps = run.count(ObrechkoffGetNumSteps);
    EXPECT_TRUE(run.refused(run.evolve(2), "from a callback"));
    EXPECT_TRUE(run.refused(ObrechkoffSetLinear(run.mem), "from a callback"));
    ObrechkoffFree(&run.mem);
    EXPECT_TRUE(run.refused(run.mem != nullptr ? OBR_ILL_INPUT : OBR_SUCCESS, "from a callback"));
    return 0;
  };
  ASSERT_EQ(run.evolve(1), OBR_SUCCESS);
  EXPECT_GT(steps, 0);
  EXPECT_NEAR(run.position()[0], std::cos(1.0), 1e-9);
}

INSTANTIATE_VARIANTS(Arguments, testing::Values(Variant{OBR_TWO_STEP}, Variant{OBR_COLLOCATION}));

TEST(TwoStepMethod, RefusesMassAndDampingAndNamesTheWayOut) {
  Integration run(OBR_TWO_STEP, oscillator());
  const std::string way_out = "create the integrator with OBR_COLLOCATION";
  EXPECT_TRUE(run.refused(ObrechkoffInitDamped(run.mem, unused_damped_force, 0, run.y, run.v), way_out));
  ASSERT_EQ(run.init(), OBR_SUCCESS);
  EXPECT_TRUE(
      run.refused(ObrechkoffSetMassMatrix(run.mem, run.matrix(Algebra::dense, 1, {{0, 0, 2}})), way_out));
  EXPECT_TRUE(run.refused(run.use_mass_times(), way_out));
  EXPECT_TRUE(run.refused(ObrechkoffSetDampedJacFn(run.mem, nullptr, nullptr), way_out));
  EXPECT_TRUE(run.refused(ObrechkoffSetDampedJacTimes(run.mem, nullptr, nullptr), way_out));
  EXPECT_TRUE(run.refused(ObrechkoffSetDampedPreconditioner(run.mem, nullptr, nullptr), way_out));
}

TEST(MassMatrix, IsCheckedCopiedAndNeedsALinearSolver) {
  Integration run(Variant{OBR_COLLOCATION}, oscillator());
  EXPECT_TRUE(run.refused(ObrechkoffSetMassMatrix(run.mem, nullptr), "M is null"));
  EXPECT_TRUE(run.refused(ObrechkoffSetMassMatrix(run.mem, run.matrix(Algebra::rows, 2)), "M is 2 by 2"));
  EXPECT_TRUE(run.refused(ObrechkoffSetMassMatrix(run.mem, run.matrix(Algebra::rows, 1, {{0, 0, NAN}})),
                          "not finite"));
  EXPECT_TRUE(run.refused(ObrechkoffSetMassMatrix(run.mem, run.matrix(Algebra::rows, 1, {{0, 1, 1}})),
                          "the index 1"));
  EXPECT_TRUE(run.refused(ObrechkoffSetDampedJacFn(run.mem, nullptr, nullptr), "ObrechkoffInitDamped"));
  SUNMatrix mass = run.matrix(Algebra::columns, 1, {{0, 0, 1}, {0, 0, 3}});
  ASSERT_EQ(ObrechkoffSetMassMatrix(run.mem, mass), OBR_SUCCESS);
  SM_INDEXPTRS_S(mass)[1] = 3;
  EXPECT_TRUE(run.refused(ObrechkoffSetMassMatrix(run.mem, mass), "index pointers of M"));
  EXPECT_TRUE(run.refused(run.evolve(9), "call ObrechkoffSetLinearSolver"));
  SUNMatrix jacobian = run.matrix(Algebra::dense, 1);
  ASSERT_EQ(ObrechkoffSetLinearSolver(run.mem, run.solver(Algebra::dense, jacobian), jacobian), OBR_SUCCESS);
  ASSERT_EQ(run.evolve(9), OBR_SUCCESS);
  EXPECT_NEAR(run.position()[0], std::cos(4.5), 1e-8);
  EXPECT_NEAR(run.derivative(9, 2), -std::cos(4.5) / 4, 1e-8);
}

TEST(FlagNames, AreTheMacros) {
  for (const auto& [flag, expected] :
       {std::pair{OBR_SUCCESS, "OBR_SUCCESS"}, {-4, "OBR_CONV_FAILURE"}, {7, "NONE"}}) {
    char* name = ObrechkoffGetReturnFlagName(flag);
    EXPECT_STREQ(name, expected);
    std::free(name);
  }
}

}  // namespace
}  // namespace harness
