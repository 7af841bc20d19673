// Both methods on each kind of vector of one process.

#include <gmock/gmock.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include "sundials/vectors/chain.hpp"

#if OBRECHKOFF_HAVE_OPENMP_VECTOR
#include <nvector/nvector_openmp.h>
#endif

using namespace fixtures;
using testing::HasSubstr;

namespace {

MakeVector plain(bool products) {
  return [=](Session& session, int length) {
    return session.keep(PlainVector{Values(length)}.create(session, products));
  };
}

void use_anderson(Session& session, ObrechkoffMem mem) {
  N_Vector unknown = nullptr;
  ObrechkoffGetNonlinearTemplate(mem, &unknown);
  SUNNonlinearSolver solver = SUNNonlinSol_FixedPoint(unknown, 2, session);
  session.at_end([solver] { SUNNonlinSolFree(solver); });
  ObrechkoffSetNonlinearSolver(mem, solver);
}

void expect_as_serial(Chain chain, const MakeVector& make, const Job& job) {
  SCOPED_TRACE(describe(job));
  const Outcome serial = run(chain, make_serial, job);
  const Outcome other = run(chain, make, job);
  ASSERT_EQ(other.flag, OBR_SUCCESS) << other.messages;
  EXPECT_EQ(other.messages, "");
  EXPECT_LT(other.error, 2e-8);
  EXPECT_LT(distance(other.y, serial.y), job.step > 0 ? 1e-12 : 1e-9);
  EXPECT_NEAR(other.steps, serial.steps, 1);
  EXPECT_NEAR(other.nonlinear_iterations, serial.nonlinear_iterations, 0.15 * serial.nonlinear_iterations);
}

void expect_fixed_point_as_serial(const MakeVector& make) {
  for (const int method : {OBR_TWO_STEP, OBR_COLLOCATION}) {
    expect_as_serial({}, make, {.method = method, .root = true});
    expect_as_serial({}, make, {.method = method, .step = 0.25});
    expect_as_serial({}, make, {.method = method, .prepare = use_anderson});
    expect_as_serial({}, make, {.method = method, .prepare = [](Session&, ObrechkoffMem mem) {
                                  ObrechkoffSetAutoFrequency(mem, 1);
                                }});
  }
  expect_as_serial({.hardening = 0}, make, {.derivatives = true});
  expect_as_serial({.friction = 0.5}, make, {.method = OBR_COLLOCATION});
}

void expect_krylov_as_serial(const MakeVector& make) {
  expect_as_serial({}, make, {.solver = Krylov::spgmr});
  expect_as_serial({.stiffness = 1e4, .friction = 30, .mass = 2}, make,
                   {.method = OBR_COLLOCATION, .solver = Krylov::spgmr, .side = SUN_PREC_LEFT, .until = 1});
}

TEST(PlainVector, NeedsOnlyTheRequiredOperations) { expect_fixed_point_as_serial(plain(false)); }

TEST(PlainVector, TakesKrylovSolversOnceItHasProducts) { expect_krylov_as_serial(plain(true)); }

TEST(PlainVector, IsRefusedByNameWithoutARequiredOperation) {
  Session session;
  N_Vector y = plain(false)(session, 3);
  y->ops->nvwrmsnorm = nullptr;
  ObrechkoffMem mem = session.quiet_integrator(OBR_TWO_STEP);
  EXPECT_EQ(ObrechkoffInit(
                mem, [](double, N_Vector, N_Vector, void*) { return 0; }, 0, y, y),
            OBR_ILL_INPUT);
  EXPECT_THAT(session.messages, HasSubstr("N_VWrmsNorm"));
}

TEST(ManyVector, WorksAsTheSerialVector) {
  expect_fixed_point_as_serial(make_many);
  expect_krylov_as_serial(make_many);
}

#if OBRECHKOFF_HAVE_OPENMP_VECTOR
N_Vector make_openmp(Session& session, int length) { return session.keep(N_VNew_OpenMP(length, 2, session)); }

TEST(OpenMpVector, WorksAsTheSerialVector) {
  expect_fixed_point_as_serial(make_openmp);
  expect_as_serial({}, make_openmp, {.solver = Krylov::spgmr});
}

TEST(OpenMpVector, GivesTheSameBitsOnceThreadsShareTheLoops) {
  const MakeVector one_thread = [](Session& s, int length) { return s.keep(N_VNew_OpenMP(length, 1, s)); };
  Chain chain{.size = 33001, .hardening = 0};
  const Job job{.derivatives = true, .step = 0.125, .until = 0.375};
  const Outcome threaded = run(chain, make_openmp, job);
  EXPECT_LT(threaded.error, 1e-13);
  EXPECT_EQ(distance(threaded.y, run(chain, one_thread, job).y), 0);
}
#endif

}  // namespace
