// A call that takes no step, and fails for a shortage, names the cause, leaks nothing and changes no bit of
// the run.

#include <gmock/gmock.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include <cmath>
#include <obrechkoff/obrechkoff.hpp>
#include <sstream>

#include "api/integration.hpp"
#include "api/shortage.hpp"
#include "support/failing_new.hpp"

namespace harness {
namespace {

using Make = std::function<std::unique_ptr<Integration>()>;
using Call = std::function<int(Integration&)>;

// The first is where the run ends.
Values go_on(Integration& run) {
  Values seen{0};
  for (const double tout : {run.t + 1e-3, 2.0}) {
    for (int flag = OBR_ROOT_RETURN; flag > 0;) {
      flag = run.evolve(tout);
      seen.insert(seen.end(), {static_cast<double>(flag), run.t, run.position()[0], run.velocity()[0]});
    }
  }
  for (const auto getter : {ObrechkoffGetNumRhsEvals, ObrechkoffGetNumGEvals, ObrechkoffGetNumJacEvals,
                            ObrechkoffGetNumLinSolvSetups})
    seen.push_back(static_cast<double>(run.count(getter)));
  seen[0] = run.position()[0];
  return seen;
}

void expect_named(Integration& run, int flag, Resource resource) {
  const bool buffer = resource == Resource::buffer;
  EXPECT_EQ(flag, buffer ? OBR_VECTOROP_ERR : OBR_MEM_FAIL);
  EXPECT_THAT(std::exchange(run.errors, {}),
              testing::ElementsAre(testing::ContainsRegex(buffer ? "N_VBuf(Size|Pack|Unpack) returned -1"
                                                                 : "out of memory|could not allocate")));
}

class Harmless : public VariantTest {
 protected:
  static std::unique_ptr<Integration> create() {
    auto run = std::make_unique<Integration>(GetParam().method, Chain{2}.system(1));
    watch_clones(run->y);
    run->store(GetParam().storage);
    return run;
  }

  // With a root and a stop time ahead.
  static void finish_set_up(Integration& run) {
    EXPECT_EQ(run.set_up(GetParam()), OBR_SUCCESS);
    run.set_roots(1, [](double t, In, In, Out g) { g[0] = t * t - 1.1; });
    ObrechkoffSetStopTime(run.mem, 1.7);
  }

  static Make at(double t) {
    return [t] {
      auto run = create();
      finish_set_up(*run);
      while (run->t < t && run->evolve(t) > 0) {
      }
      return run;
    };
  }

  // Returns the number of places at which the call has failed.
  static long fail_each(const Make& make, const Call& call, Resource resource, bool lasting = false,
                        const std::function<Values(Integration&)>& observe = go_on) {
    // The way back to the old history takes buffers too. Without them, the run goes on from its core.
    const bool to_the_bit = !lasting || GetParam().storage != Storage::opaque;
    const Values undisturbed = observe(*make());
    for (long place = 0; !HasFailure(); ++place) {
      SCOPED_TRACE(testing::Message() << "resource " << static_cast<int>(resource) << ", place " << place
                                      << (lasting ? ", lasting" : ""));
      const long alive = obrechkoff::test::blocks_in_use() + clones_alive();
      {
        const auto run = make();
        begin_shortage(resource, place, lasting);
        const int flag = call(*run);
        if (!end_shortage()) {
          EXPECT_EQ(flag, OBR_SUCCESS) << testing::PrintToString(run->errors);
          return place;
        }
        expect_named(*run, flag, resource);
        const Values seen = observe(*run);
        EXPECT_NEAR(seen[0], undisturbed[0], 1e-8);
        EXPECT_TRUE(!to_the_bit || seen == undisturbed);
      }
      EXPECT_EQ(obrechkoff::test::blocks_in_use() + clones_alive(), alive);
    }
    return 0;
  }

  static long fail_each_resource(const Make& make, const Call& call, bool lasting = false) {
    long places = 0;
    for (const Resource resource : {Resource::heap, Resource::clone, Resource::buffer})
      places += fail_each(make, call, resource, lasting);
    return places;
  }
};

TEST_P(Harmless, Init) {
  const auto init = [](Integration& run) { return run.init(); };
  const auto start_over = [](Integration& run) { return finish_set_up(run), go_on(run); };
  for (const Resource resource : {Resource::heap, Resource::clone})
    EXPECT_GT(fail_each(create, init, resource, false, start_over), 2);
}

TEST_P(Harmless, TolerancesAndWeights) {
  const auto ones = [](N_Vector, N_Vector weights, void*) { return N_VConst(1e5, weights), 0; };
  const std::array<Call, 4> calls{
      [](Integration& run) { return ObrechkoffSStolerances(run.mem, 1e-12, 1e-14); },
      [](Integration& run) {
        N_VConst(1e-14, run.scratch());
        return ObrechkoffSVtolerances(run.mem, 1e-12, run.scratch());
      },
      [&](Integration& run) { return ObrechkoffWFtolerances(run.mem, ones); },
      [](Integration& run) { return ObrechkoffGetErrWeights(run.mem, run.scratch()); }};
  long places = 0;
  for (const Call& call : calls) places += fail_each_resource(at(0.4), call);
  EXPECT_GT(places, 8);
}

TEST_P(Harmless, RootInit) {
  const auto init = [](Integration& run) {
    if (GetParam().storage == Storage::packed)
      return ObrechkoffRootInitPacked(run.mem, 2, [](double, N_Vector, double*, void*) { return -1; });
    return ObrechkoffRootInit(run.mem, 2, [](double, N_Vector, N_Vector, double*, void*) { return -1; });
  };
  EXPECT_GT(fail_each(at(0.4), init, Resource::heap), 5);
}

TEST_P(Harmless, BufSizeAndBufPack) {
  std::string bytes(1 << 14, '\0');
  const auto save = [&](Integration& run) {
    sunindextype size = 0;
    const int flag = ObrechkoffBufSize(run.mem, &size);
    return flag != OBR_SUCCESS ? flag : ObrechkoffBufPack(run.mem, bytes.data(), size);
  };
  EXPECT_GT(fail_each_resource(at(1), save), GetParam().storage == Storage::opaque ? 50 : 0);
}

TEST_P(Harmless, BufUnpack) {
  const auto other = at(1.3)();
  sunindextype size = 0;
  ObrechkoffBufSize(other->mem, &size);
  std::string bytes(size, '\0');
  ObrechkoffBufPack(other->mem, bytes.data(), size);
  const auto restore = [&](Integration& run) { return ObrechkoffBufUnpack(run.mem, bytes.data(), size); };
  EXPECT_GT(fail_each_resource(at(0.9), restore), 30);
  EXPECT_GT(fail_each_resource(at(0), restore, true), 30);
  // The way back from a run that has begun needs no memory either.
  EXPECT_GT(fail_each(at(0.9), restore, Resource::heap, true), 5);
}

INSTANTIATE_VARIANTS(Harmless,
                     testing::Values(Variant{OBR_TWO_STEP}, Variant{OBR_TWO_STEP, Algebra::dense},
                                     Variant{OBR_COLLOCATION}, Variant{OBR_COLLOCATION, Algebra::dense},
                                     Variant{OBR_COLLOCATION, Algebra::krylov},
                                     Variant{OBR_TWO_STEP, Algebra::none, false, Storage::packed},
                                     Variant{OBR_COLLOCATION, Algebra::dense, true, Storage::packed},
                                     Variant{OBR_COLLOCATION, Algebra::none, false, Storage::opaque}));

// The solver is the user's, but its vectors are the library's.
TEST(HarmlessSolver, OneThatLacksAVectorIsRefused) {
  for (const Resource resource : {Resource::heap, Resource::clone}) {
    for (long place = 0; !HasFailure(); ++place) {
      Integration run(OBR_COLLOCATION, oscillator());
      watch_clones(run.y);
      run.init();
      N_Vector unknown = nullptr;
      ObrechkoffGetNonlinearTemplate(run.mem, &unknown);
      begin_shortage(resource, place);
      SUNNonlinearSolver solver = SUNNonlinSol_FixedPoint(unknown, 0, run.context);
      const bool struck = end_shortage();
      const int flag = ObrechkoffSetNonlinearSolver(run.mem, run.keep(solver));
      if (struck) expect_named(run, flag, resource);
      EXPECT_EQ(run.evolve(1), OBR_SUCCESS);
      EXPECT_NEAR(run.position()[0], std::cos(1.0), 1e-9);
      if (struck) continue;
      EXPECT_GT(place, 3);
      break;
    }
  }
}

using Pendulum = obrechkoff::Integrator<Values>;

Pendulum pendulum_at(obrechkoff::Method method, double t) {
  Pendulum solver([](auto, auto y, auto ypp) { ypp[0] = -sin(y[0]); }, 0.0, Values{1}, Values{0},
                  {.method = method});
  solver.set_roots(1, [](double, In y, In, Out g) { g[0] = y[0]; });
  while (solver.time() < t) solver.evolve(t);
  return solver;
}

Values go_on(Pendulum& solver) {
  Values seen{solver.time(), solver.position()[0]};
  for (const double tout : {solver.time() + 1e-3, 6.0}) {
    while (solver.time() < tout) {
      solver.evolve(tout);
      seen.insert(seen.end(), {solver.time(), solver.position()[0], solver.velocity()[0]});
    }
  }
  seen.push_back(static_cast<double>(solver.statistics().rhs_evaluations));
  return seen;
}

// Each allocation of the call fails in turn, and then all from there on. The call gets a stream of `bytes`.
void fail_each_allocation(obrechkoff::Method method, double t, const std::string& bytes,
                          const std::function<void(Pendulum&, std::stringstream&)>& call) {
  Pendulum twin = pendulum_at(method, t);
  const Values undisturbed = go_on(twin);
  for (const bool lasting : {false, true}) {
    for (long place = 0;; ++place) {
      const long alive = obrechkoff::test::blocks_in_use();
      {
        Pendulum solver = pendulum_at(method, t);
        std::stringstream stream(bytes);
        stream.exceptions(std::ios::badbit);  // Or it would keep its own lack of memory to itself.
        bool thrown = false;
        begin_shortage(Resource::heap, place, lasting);
        try {
          call(solver, stream);
        } catch (const std::bad_alloc&) {
          thrown = true;
        }
        ASSERT_EQ(end_shortage(), thrown) << place;
        ASSERT_TRUE(thrown || place > 0);
        if (!thrown) break;
        ASSERT_EQ(go_on(solver), undisturbed) << place;
      }
      ASSERT_EQ(obrechkoff::test::blocks_in_use(), alive) << place;
    }
  }
}

TEST(HarmlessCpp, Save) {
  for (const auto method : {obrechkoff::Method::two_step, obrechkoff::Method::collocation})
    fail_each_allocation(method, 1.5, "", [](Pendulum& solver, std::ostream& out) { solver.save(out); });
}

TEST(HarmlessCpp, Load) {
  for (const auto method : {obrechkoff::Method::two_step, obrechkoff::Method::collocation}) {
    std::ostringstream saved;
    pendulum_at(method, 3).save(saved);
    for (const double t : {0.0, 1.5})
      fail_each_allocation(method, t, saved.str(),
                           [](Pendulum& solver, std::istream& in) { solver.load(in); });
  }
}

}  // namespace
}  // namespace harness
