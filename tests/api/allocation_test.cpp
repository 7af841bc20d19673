// Steps allocate nothing, and an allocation that fails elsewhere is survived. This is a program of its own
// because it replaces operator new.

#include <cmath>
#include <obrechkoff/obrechkoff.hpp>
#include <obrechkoff/sundials.hpp>

#include "api/integration.hpp"
#include "api/shortage.hpp"
#include "support/failing_new.hpp"

bool obrechkoff::test::allocation_fails(std::size_t /*size*/) {
  return harness::is_refused(harness::Resource::heap);
}

namespace harness {
namespace {

const auto force = [](auto t, auto y, auto ypp) {
  ypp[0] = -y[0] - y[0] * y[0] * y[0] + 0.002 * cos(1.01 * t);
};
const auto height = [](double, In y, In, Out g) { g[0] = y[0]; };

// The harness allocates in its own derivatives and Jacobians, so it gives none.
void set_up(Integration& run, const Variant& variant) {
  if (variant.routines) {
    obrechkoff::attach(run.mem, force, 0, run.y, run.v);
  } else {
    run.set_up(variant);
  }
  run.set_roots(1, height);
  ObrechkoffSetAutoFrequency(run.mem, variant.algebra == Algebra::none ? 3 : 0);
}

int evolve_past_roots(Integration& run, double tout) {
  int flag = OBR_ROOT_RETURN;
  while (flag == OBR_ROOT_RETURN) flag = run.evolve(tout);
  return flag;
}

long allocations() { return count_requests(Resource::heap) + count_requests(Resource::clone); }

using Allocation = VariantTest;

TEST_P(Allocation, NoneInStepsThatKeepTheirFactors) {
  for (const double h : {0.0, 0.25}) {
    Integration run(GetParam().method, duffing());
    watch_clones(run.y);
    set_up(run, GetParam());
    ObrechkoffSetFixedStep(run.mem, h);
    ASSERT_EQ(evolve_past_roots(run, 30.1), OBR_SUCCESS);
    // Each output of stiff collocation between its steps is a factorisation.
    if (GetParam().algebra != Algebra::none) run.set_roots(0, height);
    ASSERT_EQ(ObrechkoffGetErrWeights(run.mem, run.scratch()), OBR_SUCCESS);
    int clean_steps = 0;
    while (run.t < 150) {
      const long setups = run.count(ObrechkoffGetNumLinSolvSetups);
      const long before = allocations();
      const int flag = run.step(1e3);
      ObrechkoffGetErrWeights(run.mem, run.scratch());
      const long made = allocations() - before;
      ASSERT_GE(flag, 0);
      if (run.count(ObrechkoffGetNumLinSolvSetups) != setups) continue;
      ASSERT_EQ(made, 0) << "at t = " << run.t;
      ++clean_steps;
    }
    EXPECT_GT(clean_steps, 0.8 * 120 / std::abs(run.real(ObrechkoffGetLastStep)) / 2);
  }
}

TEST_P(Allocation, EachMayFail) {
  Integration whole(GetParam().method, duffing());
  set_up(whole, GetParam());
  ASSERT_EQ(evolve_past_roots(whole, 4), OBR_SUCCESS);
  for (long place = 0;; ++place) {
    Integration run(GetParam().method, duffing());
    set_up(run, GetParam());
    begin_shortage(Resource::heap, place);
    const int flag = evolve_past_roots(run, 4);
    if (!end_shortage()) {
      EXPECT_GT(place, 0);
      return;
    }
    // Inside a callback, it is that callback's exception.
    ASSERT_TRUE(run.failed(flag, flag == OBR_MEM_FAIL ? flag : OBR_RHSFUNC_FAIL,
                           flag == OBR_MEM_FAIL ? "" : "bad_alloc"))
        << place;
    ASSERT_EQ(evolve_past_roots(run, 4), OBR_SUCCESS) << place;
    ASSERT_LT(distance(run.position(), whole.position()), 1e-8) << place;
  }
}

INSTANTIATE_VARIANTS(Allocation,
                     testing::Values(Variant{OBR_TWO_STEP}, Variant{OBR_TWO_STEP, Algebra::none, true},
                                     Variant{OBR_TWO_STEP, Algebra::dense}, Variant{OBR_COLLOCATION},
                                     Variant{OBR_COLLOCATION, Algebra::dense},
                                     Variant{OBR_COLLOCATION, Algebra::krylov},
                                     Variant{OBR_TWO_STEP, Algebra::krylov, false, Storage::packed},
                                     Variant{OBR_COLLOCATION, Algebra::none, false, Storage::packed},
                                     Variant{OBR_COLLOCATION, Algebra::dense, false, Storage::packed}));

TEST(CppAllocation, NoneInStepsOutputOrRoots) {
  for (const auto method : {obrechkoff::Method::two_step, obrechkoff::Method::collocation}) {
    obrechkoff::Integrator solver(force, 0.0, Values{0.2}, Values{0.0},
                                  {.method = method, .harmonics = 3, .auto_frequency = true});
    solver.set_roots(1, height);
    while (solver.time() < 30) solver.evolve(30);
    const long before = allocations();
    while (solver.time() < 150) solver.evolve(solver.time() + 1);
    EXPECT_EQ(allocations(), before);
  }
}

}  // namespace
}  // namespace harness
