// Saving and restoring in the C API.

#include <cmath>

#include "api/integration.hpp"
#include "saving/forgery.hpp"
#include "support/files.hpp"

namespace harness {
namespace {

using namespace obrechkoff;

std::string pack(Integration& run) {
  sunindextype size = 0;
  EXPECT_EQ(ObrechkoffBufSize(run.mem, &size), OBR_SUCCESS);
  std::string bytes(size, '\0');
  EXPECT_EQ(ObrechkoffBufPack(run.mem, bytes.data(), size), OBR_SUCCESS);
  return bytes;
}

int unpack(Integration& run, const std::string& bytes) {
  return ObrechkoffBufUnpack(run.mem, bytes.data(), static_cast<sunindextype>(bytes.size()));
}

// What a program does next, given what it was last told: outputs, single steps, stop times and resets.
Values take_turn(Integration& run, int turn) {
  if (turn % 11 == 5) ObrechkoffSetStopTime(run.mem, run.t + 2.1);
  const int flag = turn % 3 == 0 ? run.step(1000) : run.evolve(run.t + 0.23 * (1 + turn % 4));
  EXPECT_GE(flag, 0) << testing::PrintToString(run.errors);
  Values seen = run.position();
  seen.insert(seen.end(), {run.velocity()[0], run.t, static_cast<double>(flag)});
  if (turn % 29 == 28) ObrechkoffReset(run.mem, run.t, run.y, run.v);
  return seen;
}

using Prepare = std::function<void(Integration&)>;

// Before every turn, the run moves to a new integrator.
void expect_unbroken(const Variant& variant, const System& system, const Prepare& prepare) {
  const auto make = [&] {
    auto run = std::make_unique<Integration>(variant, system);
    run->set_roots(2, [](double, In y, In v, Out g) { g[0] = y[0] - 0.1, g[1] = v[0] + 0.05; });
    prepare(*run);
    return run;
  };
  const auto unbroken = make();
  auto broken = make();
  const bool to_the_bit = variant.algebra == Algebra::none;
  for (int turn = 0; turn < 70; ++turn) {
    auto next = make();
    ASSERT_EQ(unpack(*next, pack(*broken)), OBR_SUCCESS) << testing::PrintToString(next->errors);
    next->t = broken->t;
    broken = std::move(next);
    // Single steps need not be the same with a new Jacobian.
    const int kind = to_the_bit || turn % 3 != 0 ? turn : turn + 1;
    ASSERT_LE(distance(take_turn(*broken, kind), take_turn(*unbroken, kind)), to_the_bit ? 0 : 2e-7)
        << "turn " << turn;
  }
  if (!to_the_bit) return;
  for (const auto getter :
       {ObrechkoffGetNumSteps, ObrechkoffGetNumRhsEvals, ObrechkoffGetNumGEvals, ObrechkoffGetNumErrTestFails,
        ObrechkoffGetNumNonlinSolvIters, ObrechkoffGetNumReductions})
    EXPECT_EQ(broken->count(getter), unbroken->count(getter));
}

using Restoring = VariantTest;
INSTANTIATE_VARIANTS(Restoring,
                     testing::Values(Variant{OBR_TWO_STEP}, Variant{OBR_TWO_STEP, Algebra::none, true},
                                     Variant{OBR_TWO_STEP, Algebra::dense}, Variant{OBR_COLLOCATION},
                                     Variant{OBR_COLLOCATION, Algebra::dense},
                                     Variant{OBR_COLLOCATION, Algebra::krylov}));

TEST_P(Restoring, AdaptiveStepsGoOn) {
  expect_unbroken(GetParam(), Chain{3, 4}.system(1), [](Integration&) {});
}

// A root that lies beyond an output time is found before the move, and its state is computed again after it.
TEST_P(Restoring, TheStateAtARootHasCrossedSoThatAResetDoesNotFindItAgain) {
  constexpr int turns = 10;
  constexpr double level = 0.1;
  const double period = 2 * pi / duffing_frequency;
  const auto make = [] {
    auto run = std::make_unique<Integration>(GetParam(), duffing());
    ObrechkoffSStolerances(run->mem, 1e-6, 1e-6);
    run->set_roots(1, [](double, In y, In, Out g) { g[0] = y[0] - level; });
    return run;
  };
  auto run = make();
  int roots = 0;
  while (run->t < turns * period) {
    auto next = make();
    ASSERT_EQ(unpack(*next, pack(*run)), OBR_SUCCESS);
    const int flag = next->evolve(run->t + period / 50);
    run = std::move(next);
    ASSERT_GE(flag, 0);
    if (flag != OBR_ROOT_RETURN) continue;
    ++roots;
    int way = 0;
    ObrechkoffGetRootInfo(run->mem, &way);
    EXPECT_GE(way * (run->position()[0] - level), 0) << "at t = " << run->t;
    ASSERT_EQ(ObrechkoffReset(run->mem, run->t, run->y, run->v), OBR_SUCCESS);
  }
  EXPECT_EQ(roots, 2 * turns);
}

TEST_P(Restoring, FixedFittedStepsGoOn) {
  expect_unbroken(GetParam(), duffing(), [](Integration& run) {
    ObrechkoffSetFixedStep(run.mem, 0.3);
    ObrechkoffSetFrequency(run.mem, duffing_frequency, 3);
  });
}

TEST_P(Restoring, AnEstimatedFrequencyGoesOn) {
  expect_unbroken(GetParam(), duffing(), [](Integration& run) { ObrechkoffSetAutoFrequency(run.mem, 1); });
}

TEST_P(Restoring, AWeightFunctionGoesOn) {
  expect_unbroken(GetParam(), duffing(), [](Integration& run) {
    ObrechkoffWFtolerances(run.mem, [](N_Vector y, N_Vector weights, void*) {
      return N_VConst(1 / (1e-10 * std::abs(values_of(y)[0]) + 1e-12), weights), 0;
    });
  });
}

TEST_P(Restoring, TheSearchForAKinkGoesOn) {
  const System wall = scalar(0, 1, [](double, double y) { return -y - 400 * std::max(y - 0.5, 0.0); });
  expect_unbroken(GetParam(), wall, [](Integration& run) { ObrechkoffSStolerances(run.mem, 1e-11, 1e-13); });
}

TEST_P(Restoring, TheCoreAloneSuffices) {
  for (const double step : {0.0, 0.25}) {
    Integration first(GetParam(), oscillator()), second(GetParam(), oscillator());
    for (Integration* run : {&first, &second}) ObrechkoffSetFixedStep(run->mem, step);
    ObrechkoffSetStopTime(first.mem, -15);
    first.evolve(-10.1);
    ASSERT_EQ(unpack(second, with_foreign_history(pack(first))), OBR_SUCCESS);
    EXPECT_EQ(second.real(ObrechkoffGetCurrentTime), -10.1);
    EXPECT_EQ(second.real(ObrechkoffGetCurrentStep), first.real(ObrechkoffGetCurrentStep));
    for (const auto getter : {ObrechkoffGetNumSteps, ObrechkoffGetNumRhsEvals, ObrechkoffGetNumLinSolvSetups})
      EXPECT_EQ(second.count(getter), first.count(getter));
    EXPECT_EQ(second.evolve(-20), OBR_TSTOP_RETURN);
    EXPECT_NEAR(second.position()[0], std::cos(15.0), 2e-8);
  }
}

TEST_P(Restoring, RewindsAnIntegratorThatHasGoneOn) {
  Integration run(GetParam(), duffing());
  run.evolve(5);
  const std::string saved = pack(run);
  const double before = run.derivative(4.999, 0);
  run.evolve(30);
  const Values first = run.position();
  ASSERT_EQ(unpack(run, saved + "more bytes"), OBR_SUCCESS);
  EXPECT_NEAR(run.derivative(4.999, 0), before, 1e-12);
  run.evolve(30);
  EXPECT_LE(distance(run.position(), first), GetParam().algebra == Algebra::none ? 0 : 1e-8);
}

TEST(Buffer, AVectorOfTheUsersOwnGoesThroughItsBufferOperations) {
  for (const int method : {OBR_TWO_STEP, OBR_COLLOCATION})
    expect_unbroken({method, Algebra::none, false, Storage::opaque}, Chain{3, 4}.system(1),
                    [](Integration&) {});
}

TEST(Buffer, WhatIsRefusedChangesNothing) {
  Integration run(Variant{OBR_TWO_STEP}, duffing()), other(Variant{OBR_TWO_STEP}, duffing());
  run.evolve(3);
  other.evolve(9);
  const std::string before = pack(run), saved = pack(other);
  for (std::size_t i = 0; i < saved.size(); ++i) {
    ASSERT_TRUE(run.refused(unpack(run, saved.substr(0, i)), "truncated")) << i;
    std::string damaged = saved;
    damaged[i] = static_cast<char>(damaged[i] ^ (1 << i % 7));
    ASSERT_TRUE(run.refused(unpack(run, damaged), "saved state")) << i;
  }
  EXPECT_TRUE(run.refused(unpack(run, with_word(saved, 1, 2)), "format version 2, which is newer"));
  EXPECT_TRUE(run.refused(unpack(run, "some other file, which is long enough"), "not a saved state"));
  EXPECT_TRUE(run.refused(ObrechkoffBufUnpack(run.mem, nullptr, 100), "null"));
  EXPECT_TRUE(run.refused(ObrechkoffBufUnpack(run.mem, saved.data(), -1), "negative"));

  Integration collocation(Variant{OBR_COLLOCATION}, duffing()),
      larger(Variant{OBR_TWO_STEP}, Chain{2}.system());
  Integration newton({OBR_TWO_STEP, Algebra::dense}, duffing());
  other.set_roots(1, [](double, In y, In, Out g) { g[0] = y[0]; });
  EXPECT_TRUE(run.refused(unpack(run, pack(collocation)), "the method"));
  EXPECT_TRUE(run.refused(unpack(run, pack(larger)), "the number of components is 2 there and 1 here"));
  EXPECT_TRUE(run.refused(unpack(run, pack(newton)), "linear solver"));
  EXPECT_TRUE(run.refused(unpack(run, pack(other)), "root functions"));
  EXPECT_EQ(pack(run), before);
}

TEST(Buffer, OneThatIsTooSmallIsLeftAlone) {
  Integration run(Variant{OBR_TWO_STEP}, duffing());
  std::string bytes(100, 'x');
  EXPECT_TRUE(run.refused(ObrechkoffBufPack(run.mem, bytes.data(), 100), "ObrechkoffBufSize"));
  EXPECT_EQ(bytes, std::string(100, 'x'));
  EXPECT_TRUE(run.refused(ObrechkoffBufPack(run.mem, nullptr, 1 << 20), "null"));
  EXPECT_TRUE(run.refused(ObrechkoffBufSize(run.mem, nullptr), "null"));
}

// These files must never be written anew. Each is the run below at t = 50.
TEST(Version1, StatesOfTheCApiOpen) {
  for (const auto& [name, variant] : {std::pair("two_step.state", Variant{OBR_TWO_STEP}),
                                      std::pair("stiff.state", Variant{OBR_COLLOCATION, Algebra::dense})}) {
    const auto make = [variant = variant] {
      auto run = std::make_unique<Integration>(variant, duffing());
      run->set_roots(1, [](double t, In, In, Out g) { g[0] = t - 50.01; });
      return run;
    };
    const std::string stored = contents_of(std::string(OBRECHKOFF_STORED) + name);
    for (const std::string& bytes : {stored, with_foreign_history(stored)}) {
      const auto run = make();
      ASSERT_EQ(unpack(*run, bytes), OBR_SUCCESS) << testing::PrintToString(run->errors);
      EXPECT_GT(run->count(ObrechkoffGetNumSteps), 20);
      EXPECT_EQ(run->evolve(1000), OBR_ROOT_RETURN);
      EXPECT_EQ(run->evolve(1000), OBR_TSTOP_RETURN);
      EXPECT_NEAR(run->position()[0], duffing_position, 1e-8);
      EXPECT_NEAR(run->velocity()[0], duffing_velocity, 1e-8);
    }
  }
}

}  // namespace
}  // namespace harness
