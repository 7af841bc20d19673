// Collocation with a matrix against CVODE's BDF, on a problem that BDF was made for.
#include <cvode/cvode.h>
#include <gtest/gtest.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <algorithm>
#include <cmath>

#include "battery/integrator.hpp"
#include "battery/models.hpp"
#include "battery/reference.hpp"

namespace battery {
namespace {

constexpr long max_steps = 50000;  // Several times what BDF needs at the tightest tolerance.
constexpr double atol_share = 1e-3;

struct Cost {
  long steps = 0;
  double y = NAN;
};

int first_order(sunrealtype, N_Vector u, N_Vector slope, void* data) {
  const double mu = *static_cast<double*>(data);
  const double y = NV_Ith_S(u, 0);
  const double v = NV_Ith_S(u, 1);
  NV_Ith_S(slope, 0) = v;
  NV_Ith_S(slope, 1) = mu * (1 - y * y) * v - y;
  return 0;
}

Cost bdf(double mu, double end, double rtol) {
  sundials::Context context;
  N_Vector u = N_VNew_Serial(2, context);
  NV_Ith_S(u, 0) = 2;
  NV_Ith_S(u, 1) = 0;
  SUNMatrix matrix = SUNDenseMatrix(2, 2, context);
  SUNLinearSolver solver = SUNLinSol_Dense(u, matrix, context);
  void* mem = CVodeCreate(CV_BDF, context);
  CVodeInit(mem, first_order, 0, u);
  CVodeSetUserData(mem, &mu);
  CVodeSStolerances(mem, rtol, atol_share * rtol);
  CVodeSetLinearSolver(mem, solver, matrix);
  CVodeSetMaxNumSteps(mem, max_steps);
  double t = 0;
  EXPECT_EQ(CVode(mem, end, u, &t, CV_NORMAL), CV_SUCCESS);
  Cost cost{0, NV_Ith_S(u, 0)};
  CVodeGetNumSteps(mem, &cost.steps);
  CVodeFree(&mem);
  SUNLinSolFree(solver);
  SUNMatDestroy(matrix);
  N_VDestroy(u);
  return cost;
}

class VanDerPol : public testing::TestWithParam<double> {};

TEST_P(VanDerPol, TakesFewerStepsThanBdfAtNoLargerError) {
  const double mu = GetParam();
  const double end = 2 * mu;
  const Problem problem = van_der_pol(mu);
  const double right = solve(problem, {end}).outputs[0].y[0];
  for (const double rtol : {1e-5, 1e-7, 1e-9, 1e-11}) {
    const Cost theirs = bdf(mu, end, rtol);
    // The two read a tolerance differently, so any of ours may match their error.
    long fewest = max_steps;
    for (const double factor : {10.0, 1.0, 0.1}) {
      const Options options{
          .rtol = factor * rtol, .atol = atol_share * factor * rtol, .max_steps = theirs.steps};
      const Result ours = Integrator(problem, collocation_matrix, options).run({end});
      if (!ours.outputs.empty() && std::abs(ours.outputs[0].y[0] - right) <= std::abs(theirs.y - right))
        fewest = std::min(fewest, ours.steps);
    }
    EXPECT_LT(fewest, theirs.steps) << "BDF at rtol " << rtol << " is off by " << theirs.y - right;
  }
}

INSTANTIATE_TEST_SUITE_P(, VanDerPol, testing::Values(100.0, 1000.0), testing::PrintToStringParamName());

}  // namespace
}  // namespace battery
