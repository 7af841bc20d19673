// Saved states and packed vectors across ranks. No test may return early on one rank.

#include <gmock/gmock.h>
#include <mpi.h>
#include <nvector/nvector_parallel.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <cmath>

#include "sundials/mpi/world.hpp"

using namespace fixtures;
using testing::HasSubstr;

namespace {

struct Simulation {
  Simulation(const Job& job, const MakeVector& make)
      : chain(spread({}, Shares::one_empty)), y(make(session, chain.count)), yp(session.clone(y)) {
    SUNLinearSolver solver = SUNLinSol_SPGMR(y, SUN_PREC_NONE, 12, session);
    session.at_end([solver] { SUNLinSolFree(solver); });
    mem = session.quiet_integrator(job.method);
    chain.initialise(mem, y, yp);
    Chain::attach_root(mem);
    ObrechkoffSetFixedStep(mem, job.step);
    if (job.solver != Krylov::none) ObrechkoffSetLinearSolver(mem, solver, nullptr);
  }

  int evolve(double tout) { return ObrechkoffEvolve(mem, tout, y, yp, &t, OBR_NORMAL); }

  [[nodiscard]] std::string pack() const {
    sunindextype size = 0;
    ObrechkoffBufSize(mem, &size);
    std::string bytes(size, '\0');
    ObrechkoffBufPack(mem, bytes.data(), size);
    return bytes;
  }

  [[nodiscard]] int unpack(const std::string& bytes) const {
    return ObrechkoffBufUnpack(mem, bytes.data(), static_cast<sunindextype>(bytes.size()));
  }

  Session session;
  Chain chain;
  N_Vector y;
  N_Vector yp;
  ObrechkoffMem mem = nullptr;
  double t = 0;
};

N_Vector make_three_parts(Session& session, int length) {
  return join(session, {make_serial(session, length / 3), make_parallel(session, length / 3),
                        make_serial(session, length - length / 3 * 2)});
}

TEST(SavedRanks, GoOnAsTheUnbrokenRun) {
  for (const MakeVector& make : {MakeVector(make_parallel), MakeVector(make_three_parts)}) {
    for (const Job& job : {Job{}, Job{.step = 0.125}, Job{.method = OBR_COLLOCATION},
                           Job{.method = OBR_COLLOCATION, .step = 0.25},
                           Job{.method = OBR_COLLOCATION, .solver = Krylov::spgmr}}) {
      SCOPED_TRACE(describe(job));
      Simulation unbroken(job, make);
      for (const double tout : {0.29, 1.0, 1.0, 1.3}) {
        Simulation resumed(job, make);
        EXPECT_EQ(resumed.unpack(unbroken.pack()), OBR_SUCCESS) << resumed.session.messages;
        EXPECT_EQ(resumed.evolve(tout), unbroken.evolve(tout));
        EXPECT_LE(distance(values_of(resumed.y), values_of(unbroken.y)),
                  job.solver == Krylov::none ? 0 : 1e-9);
      }
      EXPECT_LT(distance(values_of(unbroken.y), unbroken.chain.exact(1.3, 0)), 2e-8);
    }
  }
}

TEST(SavedRanks, AllRefuseWhatOneDoes) {
  Simulation simulation({}, make_parallel);
  const std::string early = simulation.pack();
  simulation.evolve(0.2);
  const std::string late = simulation.pack();
  const bool last = rank() == ranks() - 1;
  const auto expect_refused = [&](const std::string& bytes, const char* words) {
    EXPECT_EQ(simulation.unpack(bytes), OBR_ILL_INPUT);
    EXPECT_THAT(std::exchange(simulation.session.messages, ""), HasSubstr(words));
    double t = 0;
    ObrechkoffGetCurrentTime(simulation.mem, &t);
    EXPECT_GE(t, 0.2);
  };
  expect_refused(last ? early.substr(0, 50) : early, "truncated");
  if (ranks() == 1) return;
  expect_refused(last ? late : early, "different times");
  int size = static_cast<int>(early.size());
  MPI_Bcast(&size, 1, MPI_INT, 0, MPI_COMM_WORLD);
  std::string of_first = early;
  of_first.resize(size);
  MPI_Bcast(of_first.data(), size, MPI_CHAR, 0, MPI_COMM_WORLD);
  expect_refused(of_first, "the rank is 0 there");
}

TEST(SavedRanks, AllGoBackIfOneLacksMemory) {
  static long clones_left = -1;  // An operation has no place for data of its own.
  const MakeVector make = [](Session& session, int length) {
    N_Vector vector = make_parallel(session, length);
    vector->ops->nvclone = [](N_Vector x) { return clones_left-- == 0 ? nullptr : N_VClone_Parallel(x); };
    return vector;
  };
  Simulation simulation({}, make), twin({}, make), other({}, make);
  other.evolve(0.1);
  simulation.evolve(0.2);
  twin.evolve(0.2);
  const std::string saved = other.pack();
  for (const long place : {0, 2, 4, 20}) {
    clones_left = rank() == ranks() - 1 ? place : -1;
    EXPECT_EQ(simulation.unpack(saved), OBR_MEM_FAIL) << place;
    EXPECT_THAT(std::exchange(simulation.session.messages, ""), HasSubstr("could not allocate a vector"));
    const double tout = twin.t + 0.3;
    EXPECT_EQ(simulation.evolve(tout), twin.evolve(tout));
    EXPECT_EQ(values_of(simulation.y), values_of(twin.y)) << place;
  }
}

TEST(SavedRanks, AVectorThatCannotBePackedIsNamed) {
  Simulation simulation({}, make_plain);
  sunindextype size = 0;
  EXPECT_EQ(ObrechkoffBufSize(simulation.mem, &size), OBR_ILL_INPUT);
  EXPECT_THAT(simulation.session.messages, HasSubstr("N_VBufPack"));
}

// Rank r holds r oscillators of frequency r, and the last rank's may have friction.
TEST(PackedRanks, EachHoldsItsOwnBlockAndAllHearOfDamping) {
  const int count = ranks() == 1 ? 1 : rank();
  const auto rhs = [](double, N_Vector w, N_Vector wdot, void* friction) {
    Values x = values_of(w);
    const std::size_t half = x.size() / 2;
    for (std::size_t i = 0; i < half; ++i) {
      const double y = std::exchange(x[i], x[half + i]);
      x[half + i] = -static_cast<double>(half * half) * y - *static_cast<double*>(friction) * x[i];
    }
    return assign(wdot, x), 0;
  };
  for (const bool in_parts : {false, true}) {
    Session session;
    N_Vector w = in_parts ? join(session, {make_serial(session, count), make_serial(session, count)})
                          : make_parallel(session, 2 * count);
    Values start(2 * count);
    std::fill_n(start.begin(), count, 1);
    assign(w, start);
    double t = 0, friction = 0;
    ObrechkoffMem mem = session.quiet_integrator(OBR_TWO_STEP);
    EXPECT_EQ(ObrechkoffInitPacked(mem, rhs, t, w, 0), OBR_SUCCESS) << session.messages;
    ObrechkoffSetUserData(mem, &friction);
    EXPECT_EQ(ObrechkoffEvolve(mem, 3, w, nullptr, &t, OBR_NORMAL), OBR_SUCCESS);
    for (int i = 0; i < count; ++i) EXPECT_NEAR(values_of(w)[i], std::cos(3.0 * count), 2e-8);
    friction = rank() == ranks() - 1 ? 0.1 : 0;
    EXPECT_EQ(ObrechkoffEvolve(mem, 6, w, nullptr, &t, OBR_NORMAL), OBR_ILL_INPUT);
    EXPECT_THAT(session.messages, HasSubstr("depends on y'"));
  }
}

}  // namespace
