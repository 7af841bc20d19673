// The three sources of derivatives, sundials.hpp, the statistics, and threads inside one integrator.

#include <cmath>
#include <cstdio>
#include <map>
#include <memory>
#include <obrechkoff/sundials.hpp>
#include <stdexcept>

#include "api/integration.hpp"

#if OBRECHKOFF_HAVE_OPENMP_VECTOR
#include <nvector/nvector_openmp.h>
#endif

namespace harness {
namespace {

double duffing_error(Integration& run) {
  ObrechkoffSetFrequency(run.mem, duffing_frequency, 3);
  ObrechkoffSetFixedStep(run.mem, duffing_end / 500);
  EXPECT_EQ(run.evolve(duffing_end), OBR_SUCCESS);
  EXPECT_EQ(run.count(ObrechkoffGetNumSteps), 500);
  EXPECT_EQ(run.warnings, std::vector<std::string>());
  return distance(Values{run.position()[0], run.velocity()[0]}, Values{duffing_position, duffing_velocity});
}

using Interface = VariantTest;

TEST_P(Interface, DuffingAt500Steps) {
  Integration run(GetParam(), duffing());
  const bool differences = GetParam().method == OBR_TWO_STEP && !GetParam().routines;
  EXPECT_LT(duffing_error(run), differences ? 1e-12 : 1e-13);
}

TEST_P(Interface, CountersMatchTheCallsAndThePrintedStatistics) {
  Integration run(GetParam(), Chain{3}.system(1));
  std::map<Callback, long> calls;
  run.spy = [&](Callback callback, double, Out) { return static_cast<int>(++calls[callback] == 0); };
  run.set_roots(1, [](double, In y, In, Out g) { g[0] = y[0]; });
  ObrechkoffSetInitStep(run.mem, 10);
  while (run.evolve(10) == OBR_ROOT_RETURN) run.derivative(run.t, 2);
  const long steps = run.count(ObrechkoffGetNumSteps);
  const long collocation_steps = run.count(ObrechkoffGetNumCollocationSteps);
  EXPECT_TRUE(GetParam().method == OBR_COLLOCATION ? collocation_steps == steps
                                                   : collocation_steps > 0 && collocation_steps < steps / 4);
  EXPECT_GT(run.count(ObrechkoffGetNumErrTestFails) + run.count(ObrechkoffGetNumNonlinSolvConvFails), 0);

  const auto printed = [&](SUNOutputFormat format) {
    std::FILE* file = std::tmpfile();
    EXPECT_EQ(ObrechkoffPrintAllStats(run.mem, file, format), OBR_SUCCESS);
    std::string text(static_cast<std::size_t>(std::ftell(file)), ' ');
    std::rewind(file);
    EXPECT_EQ(std::fread(text.data(), 1, text.size(), file), text.size());
    std::fclose(file);
    return text;
  };
  const std::string table = printed(SUN_OUTPUTFORMAT_TABLE);
  const std::string csv = printed(SUN_OUTPUTFORMAT_CSV);
  const auto expect = [&](std::string label, decltype(ObrechkoffGetNumSteps) counter, long count) {
    EXPECT_EQ(run.count(counter), count) << label;
    EXPECT_NE(csv.find("," + label + "," + std::to_string(count) + ","), std::string::npos) << label << csv;
    label.resize(29, ' ');
    EXPECT_NE(table.find(label + "= " + std::to_string(count) + "\n"), std::string::npos) << label << table;
  };
  expect("Steps", ObrechkoffGetNumSteps, steps);
  expect("RHS fn evals", ObrechkoffGetNumRhsEvals, calls[Callback::f]);
  expect("Derivative fn evals", ObrechkoffGetNumDerivativeEvals, calls[Callback::derivatives]);
  expect("Root fn evals", ObrechkoffGetNumGEvals, calls[Callback::roots]);
  expect("Jac fn evals", ObrechkoffGetNumJacEvals, calls[Callback::jacobian]);
  const bool unused =
      OBRECHKOFF_HAVE_KLU && GetParam().method == OBR_COLLOCATION && GetParam().algebra != Algebra::none;
  EXPECT_EQ(table.find("unused") != std::string::npos, unused);
}

INSTANTIATE_VARIANTS(Interface, main_variants);

class Attach : public VariantTest {
 protected:
  template <class F>
  static void attach(Integration& run, F f) {
    ASSERT_EQ(obrechkoff::attach(run.mem, f, 0, run.y, run.v), OBR_SUCCESS);
    if (GetParam().algebra == Algebra::none) return;
    run.jacobian = run.matrix(GetParam().algebra, static_cast<int>(run.system.y0.size()));
    SUNLinearSolver solver = run.solver(GetParam().algebra, run.jacobian);
    if (solver == nullptr) GTEST_SKIP() << "this SUNDIALS has no KLU";
    ASSERT_EQ(ObrechkoffSetLinearSolver(run.mem, solver, run.jacobian), OBR_SUCCESS);
  }
};

TEST_P(Attach, DuffingAt500Steps) {
  Integration run(GetParam().method, duffing());
  attach(run, [](auto t, auto y, auto ypp) { ypp[0] = -y[0] - y[0] * y[0] * y[0] + 0.002 * cos(1.01 * t); });
  EXPECT_LT(duffing_error(run), 1e-13);
  EXPECT_EQ(run.count(ObrechkoffGetNumDerivativeEvals) > 0, GetParam().method == OBR_TWO_STEP);
}

// Two equal masses swap their velocities through a spring that acts only in contact.
TEST_P(Attach, FindsThePatternAgainOnContact) {
  Integration run(GetParam().method, System{{-1, 0}, {1, 0}, nullptr});
  attach(run, [](auto, auto y, auto ypp) {
    if (y[0] <= y[1]) return;
    ypp[1] = 5000 * (y[0] - y[1]);
    ypp[0] = -ypp[1];
  });
  ObrechkoffSetMaxStep(run.mem, 0.02);
  ASSERT_EQ(run.evolve(2), OBR_SUCCESS) << testing::PrintToString(run.errors);
  EXPECT_LT(distance(run.position(), Values{pi / 200, 1 - pi / 200}), 1e-6);
  EXPECT_LT(distance(run.velocity(), Values{0, 1}), 1e-6);
}

// The second unknown stays at zero, where the slope of its force is 0 / 0.
TEST_P(Attach, ANormThatStaysAtZero) {
  for (const double h : {0.0, 0.25}) {
    Integration run(GetParam().method, System{{1, 0}, {0, 0}, nullptr});
    attach(run, [](auto, auto y, auto ypp) {
      ypp[0] = -y[0];
      ypp[1] = -y[1] * sqrt(y[1] * y[1]);
    });
    ObrechkoffSetFixedStep(run.mem, h);
    ASSERT_EQ(run.evolve(10), OBR_SUCCESS) << testing::PrintToString(run.errors);
    EXPECT_LT(distance(run.position(), Values{std::cos(10.0), 0}), 1e-8);
  }
}

// y = |t - 1|^3 / 6. The fixed step ends on the kink, where the derivatives do not exist.
TEST_P(Attach, ANormThatPassesThroughZero) {
  for (const double h : {0.0, 0.125}) {
    Integration run(GetParam().method, System{{1.0 / 6}, {-0.5}, nullptr});
    attach(run, [](auto t, auto, auto ypp) { ypp[0] = sqrt((t - 1) * (t - 1)); });
    ObrechkoffSetFixedStep(run.mem, h);
    ASSERT_EQ(run.evolve(4), OBR_SUCCESS) << testing::PrintToString(run.errors);
    EXPECT_NEAR(run.position()[0], 4.5, 1e-7) << h;
    EXPECT_TRUE(h == 0 || GetParam().method != OBR_TWO_STEP || run.warned("derivatives of f are not finite"));
  }
}

INSTANTIATE_VARIANTS(Attach,
                     testing::Values(Variant{OBR_TWO_STEP}, Variant{OBR_TWO_STEP, Algebra::band},
                                     Variant{OBR_COLLOCATION}, Variant{OBR_COLLOCATION, Algebra::dense}));
#if OBRECHKOFF_HAVE_SUNLINSOL_KLU
INSTANTIATE_TEST_SUITE_P(Sparse, Attach,
                         testing::Values(Variant{OBR_TWO_STEP, Algebra::columns},
                                         Variant{OBR_TWO_STEP, Algebra::rows},
                                         Variant{OBR_COLLOCATION, Algebra::columns},
                                         Variant{OBR_COLLOCATION, Algebra::rows}),
                         testing::PrintToStringParamName());
#endif

TEST(GenericForce, GivesItsExactJacobian) {
  Integration run(OBR_TWO_STEP, System{{2, 3, 5}, {0, 0, 0}, nullptr});
  const auto f = [](auto t, auto y, auto ypp) {
    ypp[0] = y[0] * y[2];
    ypp[2] = t * y[1] * y[1];
  };
  SUNMatrix matrix = obrechkoff::jacobian_matrix(f, 7, run.y);
  EXPECT_EQ(std::vector(SM_INDEXPTRS_S(matrix), SM_INDEXPTRS_S(matrix) + 4),
            (std::vector<sunindextype>{0, 1, 2, 3}));
  EXPECT_EQ(std::vector(SM_INDEXVALS_S(matrix), SM_INDEXVALS_S(matrix) + 3),
            (std::vector<sunindextype>{0, 2, 0}));
  EXPECT_EQ(Values(SM_DATA_S(matrix), SM_DATA_S(matrix) + 3), (Values{5, 42, 2}));
  SUNMatDestroy(matrix);
  EXPECT_THROW(obrechkoff::jacobian_matrix(f, 0, nullptr), obrechkoff::Error);
}

TEST(GenericForce, IsReleasedAndItsExceptionsBecomeFlags) {
  const auto copies = std::make_shared<int>();
  Integration run(OBR_TWO_STEP, oscillator());
  const auto attach = [&](N_Vector y) {
    const auto f = [copies](double, In, Out) { throw std::domain_error("out of the table"); };
    return obrechkoff::attach(run.mem, f, 0, y, run.v);
  };
  EXPECT_TRUE(run.refused(attach(nullptr), "y0 is null"));
  EXPECT_EQ(copies.use_count(), 1);
  ASSERT_EQ(attach(run.y), OBR_SUCCESS);
  EXPECT_TRUE(run.refused(attach(run.y), "initialised already"));
  EXPECT_EQ(copies.use_count(), 2);
  EXPECT_TRUE(run.failed(run.evolve(1), OBR_RHSFUNC_FAIL, "out of the table"));
  ObrechkoffFree(&run.mem);
  EXPECT_EQ(copies.use_count(), 1);
}

#if OBRECHKOFF_HAVE_OPENMP_VECTOR
using ThreadedRun = VariantTest;

// Adaptive steps feed every sum back into the result.
TEST_P(ThreadedRun, GivesTheSameBitsEachTime) {
  constexpr int size = 40'000;
  System system{Values(size), Values(size), [](double, In y, Out ypp) {
                  const double* from = y.data();
                  double* to = ypp.data();
                  for (int i = 0; i < size; ++i) to[i] = -(1 + 1e-5 * i) * (1 + 1e-5 * i) * from[i];
                  return 0;
                }};
  const auto solve = [&] {
    Integration run(GetParam().method, system);
    run.y = N_VNew_OpenMP(size, 3, run.context);
    run.v = N_VClone(run.y);
    N_VConst(1, run.y);
    N_VConst(0, run.v);
    EXPECT_EQ(run.init(), OBR_SUCCESS);
    if (GetParam().algebra != Algebra::none) {
      run.jacobian = run.matrix(Algebra::band, size);
      ObrechkoffSetLinearSolver(run.mem, run.solver(Algebra::band, run.jacobian), run.jacobian);
    }
    EXPECT_EQ(run.evolve(1.5), OBR_SUCCESS);
    Values position = run.position();
    N_VDestroy(run.y);
    N_VDestroy(run.v);
    return position;
  };
  const Values first = solve();
  EXPECT_NEAR(first[30'000], std::cos(1.3 * 1.5), 1e-8);
  EXPECT_EQ(distance(first, solve()), 0);
}

INSTANTIATE_VARIANTS(ThreadedRun, testing::Values(Variant{OBR_TWO_STEP}, Variant{OBR_COLLOCATION},
                                                  Variant{OBR_COLLOCATION, Algebra::band}));
#endif

}  // namespace
}  // namespace harness
