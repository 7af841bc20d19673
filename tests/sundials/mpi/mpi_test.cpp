// Every rank runs every test. None may leave one early, so there are no assertions that return.

#include <mpi.h>
#include <obrechkoff/steppers.h>

#include "sundials/mpi/world.hpp"
#include "sundials/vectors/faults.hpp"

#if OBRECHKOFF_HAVE_ARKODE
#include "sundials/steppers/arkode.hpp"
#endif

using namespace fixtures;

namespace {

bool in_step(const Chain& chain, const Outcome& outcome) {
  std::vector<long> numbers(chain.calls.begin(), chain.calls.end());
  numbers.insert(numbers.end(), {outcome.flag, outcome.steps, static_cast<long>(outcome.t * 1e15)});
  return same_on_all_ranks(numbers);
}

void expect_as_serial(Chain whole, Shares shares, const MakeVector& make, const Job& job) {
  SCOPED_TRACE(describe(job));
  Chain chain = spread(whole, shares);
  const Outcome serial = run(whole, make_serial, job);
  const Outcome outcome = run(chain, make, job);
  EXPECT_EQ(outcome.flag, OBR_SUCCESS);
  EXPECT_EQ(outcome.messages, "");
  EXPECT_TRUE(in_step(chain, outcome));
  EXPECT_LT(outcome.error, 2e-8);
  const auto part = serial.y.begin() + chain.first;
  EXPECT_LT(distance(outcome.y, {part, part + chain.count}), job.step > 0 ? 1e-12 : 1e-9);
  EXPECT_NEAR(outcome.steps, serial.steps, 1);
}

TEST(Ranks, AgreeWithTheSerialRun) {
  for (const VectorKind& kind : vector_kinds()) {
    for (const Shares shares : {Shares::equal, Shares::unequal, Shares::one_empty}) {
      SCOPED_TRACE(testing::Message() << kind.name << ", shares " << static_cast<int>(shares));
      const double step = shares == Shares::equal ? 0.25 : 0;
      for (const int method : {OBR_TWO_STEP, OBR_COLLOCATION})
        expect_as_serial({}, shares, kind.make, {.method = method, .root = true, .step = step, .until = 1.5});
    }
  }
}

TEST(Ranks, AgreeWithTheSerialRunUnderNewtonKrylov) {
  int turn = 0;
  for (const VectorKind& kind : vector_kinds()) {
    SCOPED_TRACE(kind.name);
    const Shares shares = turn % 2 == 0 ? Shares::one_empty : Shares::unequal;
    Job job{
        .solver = static_cast<Krylov>(1 + turn), .side = 1 + turn % 2, .products = turn > 0, .until = 1.5};
    expect_as_serial({}, shares, kind.make, job);
    job.method = OBR_COLLOCATION;
    job.until = 0.1;
    expect_as_serial({.stiffness = turn == 0 ? 1e4 : 50, .friction = 3, .mass = 2}, shares, kind.make, job);
    ++turn;
  }
}

Outcome run_with_fault(const FaultCase& c, const Fault& fault, const MakeVector& make) {
  SCOPED_TRACE(describe(c, fault));
  Chain chain = spread(c.chain, Shares::unequal);
  if (rank() == ranks() / 2) chain.fault = fault;
  Outcome outcome = run(chain, make, c.job);
  EXPECT_TRUE(in_step(chain, outcome));
  expect_proper_end(c, fault, outcome);
  return outcome;
}

TEST(AFaultOnOneRank, EndsAlikeOnAll) {
  for (const FaultCase& c : fault_cases()) {
    Chain sound = c.chain;
    run(sound, make_serial, c.job);
    const long call = 1 + sound.calls_of(c.callback) / 4;
    const bool has_values =
        c.callback != Callback::times_setup && c.callback != Callback::preconditioner_setup;
    for (const Fault::Kind kind : {Fault::recoverable, Fault::fatal, Fault::nan}) {
      if (kind != Fault::nan || has_values) run_with_fault(c, {kind, c.callback, call}, make_parallel);
    }
  }
}

TEST(AFaultOnOneRank, ThatLastsEndsWithAnError) {
  for (const FaultCase& c : fault_cases()) {
    // The two-step method falls back on collocation steps, which need only f.
    if (c.job.method == OBR_TWO_STEP && c.callback != Callback::force) continue;
    EXPECT_LT(run_with_fault(c, {Fault::recoverable, c.callback, 1, true}, make_parallel).flag, 0);
  }
  const FaultCase c = fault_cases().front();
  constexpr int in_a_step = 5;  // The first; an output could not be cut.
  EXPECT_EQ(run_with_fault(c, {Fault::recoverable, c.callback, in_a_step, true}, make_parallel).flag,
            OBR_REPTD_RHSFUNC_ERR);
  EXPECT_EQ(run_with_fault(c, {Fault::nan, c.callback, in_a_step, true}, make_parallel).flag,
            OBR_CONV_FAILURE);
}

TEST(AFaultOnOneRank, TravelsThroughEveryKindOfVector) {
  const FaultCase c = fault_cases().front();
  for (const VectorKind& kind : vector_kinds()) {
    SCOPED_TRACE(kind.name);
    run_with_fault(c, {Fault::recoverable, c.callback, 99}, kind.make);
    const Outcome outcome = run_with_fault(c, {Fault::fatal, c.callback, 99}, kind.make);
    const char* cause = rank() == ranks() / 2 ? "f returned -1" : "on another process";
    EXPECT_NE(outcome.messages.find(cause), std::string::npos) << outcome.messages;
  }
}

TEST(AFaultOnOneRank, IsHeardFromAnEmptyRank) {
  Chain chain = spread({}, Shares::one_empty);
  if (rank() == 0) chain.fault = {Fault::fatal, Callback::force, 20};
  EXPECT_EQ(run(chain, make_parallel, {}).flag, OBR_RHSFUNC_FAIL);
}

// What 16 more fixed steps add.
TEST(Reductions, AreOneAnIterationAndAreCounted) {
  for (const MakeVector& make : {MakeVector(make_parallel), MakeVector(make_mpi_many)}) {
    for (const int method : {OBR_TWO_STEP, OBR_COLLOCATION}) {
      Chain chain = spread({.hardening = 0}, Shares::unequal);
      const auto work = [&](double until) {
        const long before = allreduce_calls();
        const Outcome outcome =
            run(chain, make, {.method = method, .derivatives = true, .step = 0.125, .until = until});
        return std::array{allreduce_calls() - before, outcome.reductions, outcome.nonlinear_iterations};
      };
      const auto brief = work(2);
      const auto longer = work(4);
      if (ranks() == 1) continue;
      EXPECT_EQ(longer[0] - brief[0], longer[1] - brief[1]);
      // Collocation measures each step; the two-step method checks its stability, ever more rarely.
      EXPECT_LE(longer[0] - brief[0], longer[2] - brief[2] + (method == OBR_COLLOCATION ? 16 : 6));
    }
  }
}

#if OBRECHKOFF_HAVE_ARKODE
// The slow part is zero, but reaches the stepper as a forcing of each shape.
TEST(Ranks, StepUnderMriStep) {
  const std::vector<MakeVector> states{[](Session& s, int n) { return make_parallel(s, 2 * n); },
                                       [](Session& s, int n) {
                                         return join(s, {make_parallel(s, n), make_parallel(s, n)});
                                       },
                                       [](Session& s, int n) {
                                         return join(s, {make_serial(s, n), make_serial(s, n)});
                                       }};
  for (const MakeVector& make_state : states) {
    for (const int method : {OBR_TWO_STEP, OBR_COLLOCATION}) {
      Session session;
      Chain chain = spread({}, method == OBR_TWO_STEP ? Shares::unequal : Shares::one_empty);
      const auto exact = [&](double t) {
        Values w = chain.exact(t, 0);
        for (const double v : chain.exact(t, 1)) w.push_back(v);
        return w;
      };
      N_Vector y = make_parallel(session, chain.count);
      N_Vector yp = session.clone(y);
      N_Vector w = make_state(session, chain.count);
      assign(w, exact(0));
      ObrechkoffMem mem = session.integrator(method);
      chain.initialise(mem, y, yp);
      MRIStepInnerStepper inner = nullptr;
      ObrechkoffCreateMRIStepInnerStepper(mem, &inner);
      const auto still = [](double, N_Vector, N_Vector out, void*) { return N_VConst(0, out), 0; };
      void* outer = MRIStepCreate(still, nullptr, 0, w, inner, session);
      ARKodeSetFixedStep(outer, 1);
      double t = 0;
      EXPECT_EQ(ARKodeEvolve(outer, 1, w, &t, ARK_NORMAL), ARK_SUCCESS);
      EXPECT_LT(distance(values_of(w), exact(1)), 1e-8);
      ARKodeFree(&outer);
      MRIStepInnerStepper_Free(&inner);
    }
  }
}
#endif

}  // namespace
