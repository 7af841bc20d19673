// What the library asks of a vector's own operations.

#include <gmock/gmock.h>
#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <cmath>
#include <numbers>

#include "sundials/vectors/chain.hpp"

#ifdef OBRECHKOFF_TEST_PTHREADS_VECTOR
#include <nvector/nvector_pthreads.h>
#endif

#if OBRECHKOFF_HAVE_ARKODE
#include <arkode/arkode_erkstep.h>

// ARKODE 7.1 renamed its calls.
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR < 701
#define ERK(call) ERKStep##call
#else
#define ERK(call) ARKode##call
#endif
#endif

using namespace fixtures;

namespace {

struct Counts {
  long operations = 0;
  long reductions = 0;
};

// An operation has no place for data of its own.
Counts counts;
int depth = 0;

template <auto Stock, bool Reduces, class Result, class... Arguments>
void count_calls(Result (*&operation)(Arguments...)) {
  operation = [](Arguments... arguments) {
    // A stock operation may call others.
    if (depth++ == 0) ++(Reduces ? counts.reductions : counts.operations);
    const std::unique_ptr<int, void (*)(int*)> leave(&depth, [](int* level) { --*level; });
    return Stock(arguments...);
  };
}

// As a GPU's vector is to the library: it has fused operations, and no array that can be read.
N_Vector make_device(Session& session, int length) {
  N_Vector vector = make_serial(session, length);
  auto& ops = *vector->ops;
  ops.nvgetvectorid = [](N_Vector) { return SUNDIALS_NVEC_CUDA; };
  count_calls<N_VLinearSum_Serial, false>(ops.nvlinearsum);
  count_calls<N_VConst_Serial, false>(ops.nvconst);
  count_calls<N_VProd_Serial, false>(ops.nvprod);
  count_calls<N_VDiv_Serial, false>(ops.nvdiv);
  count_calls<N_VScale_Serial, false>(ops.nvscale);
  count_calls<N_VAbs_Serial, false>(ops.nvabs);
  count_calls<N_VInv_Serial, false>(ops.nvinv);
  count_calls<N_VAddConst_Serial, false>(ops.nvaddconst);
  count_calls<N_VLinearCombination_Serial, false>(ops.nvlinearcombination);
  count_calls<N_VLinearSumVectorArray_Serial, false>(ops.nvlinearsumvectorarray);
  count_calls<N_VScaleVectorArray_Serial, false>(ops.nvscalevectorarray);
  count_calls<N_VDotProd_Serial, true>(ops.nvdotprod);
  count_calls<N_VMaxNorm_Serial, true>(ops.nvmaxnorm);
  count_calls<N_VMin_Serial, true>(ops.nvmin);
  count_calls<N_VWrmsNorm_Serial, true>(ops.nvwrmsnorm);
  count_calls<N_VWrmsNormVectorArray_Serial, true>(ops.nvwrmsnormvectorarray);
  return vector;
}

TEST(DeviceVector, WorksAsTheSerialVector) {
  Chain stiff{.stiffness = 1e4, .friction = 30, .mass = 2};
  Chain soft;
  for (const Job& job :
       {Job{.root = true}, Job{.method = OBR_COLLOCATION, .step = 0.25},
        Job{.method = OBR_COLLOCATION, .solver = Krylov::spgmr, .side = SUN_PREC_LEFT, .until = 1}}) {
    Chain& chain = job.solver == Krylov::none ? soft : stiff;
    const Outcome outcome = run(chain, make_device, job);
    EXPECT_EQ(outcome.messages, "");
    EXPECT_LT(outcome.error, 2e-8) << describe(job);
    EXPECT_NEAR(outcome.steps, run(chain, make_serial, job).steps, 1) << describe(job);
  }
}

// Without them, these steps would leave some tens of rounding errors in y.
TEST(DeviceVector, KeepsTheCompensatedSums) {
  for (const int method : {OBR_TWO_STEP, OBR_COLLOCATION}) {
    Session session;
    N_Vector y = make_device(session, 1), v = session.clone(y);
    N_VConst(1, y);
    N_VConst(0.1, v);
    ObrechkoffMem mem = session.integrator(method);
    const auto fall = [](double, N_Vector, N_Vector out, void*) { return N_VConst(0.3, out), 0; };
    double t = 0;
    ObrechkoffInit(mem, fall, t, y, v);
    ObrechkoffSetFixedStep(mem, 1.0 / 4096);
    ASSERT_EQ(ObrechkoffEvolve(mem, 1, y, v, &t, OBR_NORMAL), OBR_SUCCESS);
    EXPECT_NEAR(NV_Ith_S(y, 0), 1.25, 5e-16) << method;
  }
}

#if OBRECHKOFF_HAVE_ARKODE
int gravity(double, N_Vector y, N_Vector out, void*) {
  const sunindextype last = N_VGetLength(y) - 2;
  for (int i = 0; i < 2; ++i) {
    NV_Ith_S(out, i) = NV_Ith_S(y, last + i);
    NV_Ith_S(out, last + i) = -NV_Ith_S(y, i) / std::pow(std::hypot(NV_Ith_S(y, 0), NV_Ith_S(y, 1)), 3);
  }
  return 0;
}

// For about the same error, the peer needs a tolerance a thousand times tighter, or more.
TEST(DeviceVector, TakesFewerOperationsOnKeplerThanERKStep) {
  constexpr double end = 20 * std::numbers::pi, tolerance = 1e-10;
  Session session;
  N_Vector w = make_device(session, 4), y = make_device(session, 2), v = session.clone(y);
  assign(w, {0.5, 0, 0, std::sqrt(3)});
  assign(y, {0.5, 0});
  assign(v, {0, std::sqrt(3)});
  double t = 0;
  counts = {};
  void* peer = ERKStepCreate(gravity, 0, w, session);
  ERK(SStolerances)(peer, tolerance / 1000, tolerance / 1000);
  ERK(SetOrder)(peer, 8);
  ERK(SetMaxNumSteps)(peer, -1);
  ASSERT_EQ(ERK(Evolve)(peer, end, w, &t, ARK_NORMAL), 0);
  ERK(Free)(&peer);
  const Counts theirs = std::exchange(counts, {});

  ObrechkoffMem mem = session.integrator(OBR_COLLOCATION);
  ObrechkoffInit(mem, gravity, 0, y, v);
  ObrechkoffSStolerances(mem, tolerance, tolerance);
  ASSERT_EQ(ObrechkoffEvolve(mem, end, y, v, &t, OBR_NORMAL), OBR_SUCCESS);
  EXPECT_LT(std::abs(NV_Ith_S(y, 1)), 1e-9);
  EXPECT_LT(counts.operations, theirs.operations);
  EXPECT_LT(counts.reductions, theirs.reductions);
}
#endif

// The second oscillator is 30 times as fast, and the user's norm leaves it out.
long steps_of_two_oscillators(bool masked, bool with_matrix) {
  Session session;
  N_Vector y = session.serial({1, 1e-3});
  if (masked)
    y->ops->nvwrmsnorm = [](N_Vector x, N_Vector w) { return std::abs(NV_Ith_S(x, 0) * NV_Ith_S(w, 0)); };
  N_Vector v = session.clone(y);
  N_VConst(0, v);
  const auto springs = [](double, N_Vector x, N_Vector out, void*) {
    return assign(out, {-NV_Ith_S(x, 0), -900 * NV_Ith_S(x, 1)}), 0;
  };
  SUNMatrix matrix = SUNDenseMatrix(2, 2, session);
  session.at_end([matrix] { SUNMatDestroy(matrix); });
  ObrechkoffMem mem = session.quiet_integrator(OBR_COLLOCATION);
  double t = 0;
  ObrechkoffInit(mem, springs, t, y, v);
  if (with_matrix) ObrechkoffSetLinearSolver(mem, nullptr, matrix);
  EXPECT_EQ(ObrechkoffEvolve(mem, 20, y, v, &t, OBR_NORMAL), OBR_SUCCESS) << session.messages;
  EXPECT_NEAR(NV_Ith_S(y, 0), std::cos(20.0), 1e-8);
  long steps = 0;
  ObrechkoffGetNumSteps(mem, &steps);
  return steps;
}

TEST(ReplacedOperations, ANormDecidesOnTheStepsAndMatricesStillServe) {
  if (!OBRECHKOFF_HAVE_KLU) GTEST_SKIP() << "no KLU";
  EXPECT_LT(5 * steps_of_two_oscillators(true, true), steps_of_two_oscillators(false, true));
}

TEST(ReplacedOperations, AreCalled) {
  Chain chain;
  const MakeVector make = [](Session& session, int length) {
    N_Vector vector = make_serial(session, length);
    count_calls<N_VLinearSum_Serial, false>(vector->ops->nvlinearsum);
    return vector;
  };
  counts = {};
  const Outcome outcome = run(chain, make, {});
  EXPECT_LT(outcome.error, 2e-8);
  EXPECT_GT(counts.operations, outcome.nonlinear_iterations);
}

TEST(ReplacedOperations, FusedStockOnesAreNoneAndKeepTheBits) {
  Chain chain;
  const MakeVector fused = [](Session& session, int length) {
    N_Vector vector = make_serial(session, length);
    N_VEnableFusedOps_Serial(vector, SUNTRUE);
    return vector;
  };
  EXPECT_EQ(run(chain, fused, {}).y, run(chain, make_serial, {}).y);
}

#ifdef OBRECHKOFF_TEST_PTHREADS_VECTOR
// Each of its own operations starts threads, so the run is short.
TEST(ReplacedOperations, OfAPthreadsVectorAreToldFromItsStockOnes) {
  Chain chain;
  const Job job{.method = OBR_COLLOCATION, .step = 0.25, .until = 0.25};
  const MakeVector stock = [](Session& session, int length) {
    N_Vector vector = session.keep(N_VNew_Pthreads(length, 1, session));
    N_VEnableFusedOps_Pthreads(vector, SUNTRUE);
    return vector;
  };
  const MakeVector replaced = [&](Session& session, int length) {
    N_Vector vector = stock(session, length);
    count_calls<N_VWrmsNorm_Pthreads, true>(vector->ops->nvwrmsnorm);
    return vector;
  };
  const Outcome serial = run(chain, make_serial, job), fused = run(chain, stock, job);
  EXPECT_EQ(fused.y, serial.y);
  EXPECT_EQ(fused.reductions, serial.reductions);
  counts = {};
  const Outcome outcome = run(chain, replaced, job);
  EXPECT_LT(outcome.error, 2e-8);
  EXPECT_GT(counts.reductions, outcome.nonlinear_iterations);
}
#endif

}  // namespace
