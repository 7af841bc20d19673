// ObrechkoffSetStageRhsFn.

#include <cmath>

#include "api/integration.hpp"

namespace harness {
namespace {

// y'' = -y - 2 damping y' + 2 damping cos t, whose solution from (0, 1) is sin t.
class StageFunction : public testing::Test {
 protected:
  double damping = 0;
  long single_points = 0;
  long stage_points = 0;
  long calls = 0;
  long failing_call = -1;
  int status = 0;

  static StageFunction& self(void* data) { return *static_cast<StageFunction*>(data); }

  void evaluate(double t, N_Vector y, N_Vector yp, N_Vector ypp) const {
    EXPECT_EQ(yp != nullptr, damping != 0);
    values_of(ypp)[0] =
        -values_of(y)[0] + (yp != nullptr ? 2 * damping * (std::cos(t) - values_of(yp)[0]) : 0);
  }

  static int damped_f(double t, N_Vector y, N_Vector yp, N_Vector ypp, void* data) {
    ++self(data).single_points;
    self(data).evaluate(t, y, yp, ypp);
    return 0;
  }
  static int f(double t, N_Vector y, N_Vector ypp, void* data) { return damped_f(t, y, nullptr, ypp, data); }

  static int stages(int count, const double* t, N_Vector* y, N_Vector* yp, N_Vector* ypp, void* data) {
    self(data).stage_points += count;
    for (int i = 0; i < count; ++i) self(data).evaluate(t[i], y[i], yp != nullptr ? yp[i] : nullptr, ypp[i]);
    return ++self(data).calls == self(data).failing_call ? self(data).status : 0;
  }

  void set_up(Integration& run, bool newton = false) {
    single_points = stage_points = calls = 0;
    values_of(run.y)[0] = 0;
    values_of(run.v)[0] = 1;
    ASSERT_EQ(damping != 0 ? ObrechkoffInitDamped(run.mem, damped_f, 0, run.y, run.v)
                           : ObrechkoffInit(run.mem, f, 0, run.y, run.v),
              OBR_SUCCESS);
    ASSERT_EQ(ObrechkoffSetUserData(run.mem, this), OBR_SUCCESS);
    ASSERT_EQ(ObrechkoffSetStageRhsFn(run.mem, stages), OBR_SUCCESS);
    if (!newton) return;
    SUNMatrix jacobian = run.matrix(Algebra::dense, 1);
    ASSERT_EQ(ObrechkoffSetLinearSolver(run.mem, run.solver(Algebra::dense, jacobian), jacobian),
              OBR_SUCCESS);
  }

  void expect_to_take_most_points(int method, bool newton) {
    Integration run(method, duffing());
    set_up(run, newton);
    ASSERT_EQ(run.evolve(30), OBR_SUCCESS);
    EXPECT_NEAR(run.position()[0], std::sin(30.0), 1e-7);
    // Without a direct solver, GMRES finds the stages, and each of its products with J is a single call of f.
    const bool by_products =
        newton && method == OBR_COLLOCATION && OBRECHKOFF_HAVE_KLU + OBRECHKOFF_HAVE_SUPERLU == 0;
    EXPECT_GT(stage_points, by_products ? 4 * run.count(ObrechkoffGetNumSteps) : 4 * single_points);
    EXPECT_EQ(stage_points + single_points, run.count(ObrechkoffGetNumRhsEvals));
  }
};

TEST_F(StageFunction, ServesBothMethodsWithAndWithoutNewton) {
  for (const bool newton : {false, true}) {
    damping = 0;
    expect_to_take_most_points(OBR_TWO_STEP, newton);
    expect_to_take_most_points(OBR_COLLOCATION, newton);
    damping = 0.3;
    expect_to_take_most_points(OBR_COLLOCATION, newton);
  }
}

TEST_F(StageFunction, MayAskForAShorterStepOrStop) {
  failing_call = 12;
  for (const int returned : {1, -1}) {
    status = returned;
    Integration run(OBR_COLLOCATION, duffing());
    set_up(run);
    const int flag = run.evolve(30);
    EXPECT_TRUE(status > 0 ? flag == OBR_SUCCESS : run.failed(flag, OBR_RHSFUNC_FAIL, "the stage function"));
    EXPECT_NEAR(run.position()[0], std::sin(run.t), 1e-7);
  }
}

TEST_F(StageFunction, IsRemovedByNull) {
  Integration run(OBR_COLLOCATION, duffing());
  set_up(run);
  ASSERT_EQ(run.evolve(1), OBR_SUCCESS);
  ASSERT_EQ(ObrechkoffSetStageRhsFn(run.mem, nullptr), OBR_SUCCESS);
  const long before = calls;
  ASSERT_EQ(run.evolve(10), OBR_SUCCESS);
  EXPECT_EQ(calls, before);
  EXPECT_NEAR(run.position()[0], std::sin(10.0), 1e-7);
}

}  // namespace
}  // namespace harness
