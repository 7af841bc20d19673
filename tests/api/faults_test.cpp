// Each callback fails at each of its first calls in each way, and so does each clone of a vector.

#include <cmath>
#include <map>
#include <stdexcept>

#include "api/integration.hpp"
#include "api/shortage.hpp"

namespace harness {
namespace {

constexpr double end = 2.3;

// Runs on through roots and a stop time, asks for y'' on the way, and returns the first failure.
int journey(Integration& run) {
  const int second_derivative = N_VGetVectorID(run.scratch()) == SUNDIALS_NVEC_MANYVECTOR ? 1 : 2;
  int flag = run.t < 2 ? ObrechkoffSetStopTime(run.mem, 2) : OBR_SUCCESS;
  for (const double tout : {0.7, end}) {
    while (flag >= 0 && run.t < tout) flag = run.evolve(tout);
    if (flag >= 0) flag = ObrechkoffGetDky(run.mem, run.t, second_derivative, run.scratch());
  }
  return flag;
}

struct Case {
  Variant variant;
  bool damped = false;
  double step = 0;
};

std::ostream& operator<<(std::ostream& out, const Case& which) {
  return out << which.variant << (which.damped ? "Damped" : "") << (which.step != 0 ? "Fixed" : "");
}

class Faults : public testing::TestWithParam<Case> {
 protected:
  static System system() {
    System system = Springs{{{0, 0, -1}, {1, 1, -4}}}.from({1, 1}, {0, 0});
    system.friction = GetParam().damped ? 0.2 : 0;
    return system;
  }

  static Values truth(double t) {
    const double decay = system().friction / 2;
    Values y;
    for (const double square : {1, 4}) {
      const double omega = std::sqrt(square - decay * decay);
      y.push_back(std::exp(-decay * t) * (std::cos(omega * t) + decay / omega * std::sin(omega * t)));
    }
    return y;
  }

  static int finish_set_up(Integration& run) {
    ObrechkoffSetFixedStep(run.mem, GetParam().step);
    ObrechkoffSetFrequency(run.mem, 1, GetParam().step != 0 ? 2 : 0);
    run.set_roots(1, [](double, In y, In, Out g) { g[0] = y[0]; });
    return GetParam().damped && GetParam().variant.algebra == Algebra::krylov ? run.use_mass_times()
                                                                              : OBR_SUCCESS;
  }

  // Whatever happened, the state is a point of the solution, and the integrator goes on or starts over.
  static void expect_usable(Integration& run, bool reset) {
    EXPECT_LT(distance(run.position(), truth(run.t)), 1e-7) << "at " << run.t;
    if (reset) {
      ASSERT_EQ(run.restart(ObrechkoffReset), OBR_SUCCESS);
    }
    ASSERT_EQ(journey(run), OBR_SUCCESS) << testing::PrintToString(run.errors);
    EXPECT_LT(distance(run.position(), truth(run.t)), 1e-7);
  }
};

enum class Way { recoverable, nan, fatal, thrown };

int fatal_flag(Callback callback) {
  switch (callback) {
    case Callback::f:
    case Callback::derivatives:
      return OBR_RHSFUNC_FAIL;
    case Callback::roots:
      return OBR_RTFUNC_FAIL;
    case Callback::times:
    case Callback::preconditioner:
    case Callback::mass:
      return OBR_LSOLVE_FAIL;
    default:
      return OBR_LSETUP_FAIL;
  }
}

int misbehave(Way way, Out written) {
  if (!written.empty()) written[0] = way == Way::nan ? NAN : 12345;
  if (way == Way::thrown) throw std::runtime_error("a test of exceptions");
  return way == Way::recoverable ? 1 : way == Way::fatal ? -7 : 0;
}

TEST_P(Faults, OfEachCallback) {
  std::map<Callback, int> calls;
  {
    Integration run(GetParam().variant, system());
    finish_set_up(run);
    run.spy = [&](Callback callback, double, Out) { return ++calls[callback] * 0; };
    ASSERT_EQ(journey(run), OBR_SUCCESS);
  }
  for (const auto& [failing, total] : calls) {
    // Each of the first calls, and then a sample of all the rest.
    for (int call = 0; call < total;
         call += call < 30 || total - call <= 2 ? 1 : std::min(1 + total / 40, total - call - 2)) {
      for (const Way way : {Way::recoverable, Way::nan, Way::fatal, Way::thrown}) {
        SCOPED_TRACE(testing::Message() << "callback " << static_cast<int>(failing) << ", call " << call
                                        << " of " << total << ", way " << static_cast<int>(way));
        Integration run(GetParam().variant, system());
        finish_set_up(run);
        int count = 0;
        run.spy = [&, failing = failing](Callback callback, double, Out written) {
          return callback == failing && count++ == call ? misbehave(way, written) : 0;
        };
        const int flag = journey(run);
        if (way >= Way::fatal || failing == Callback::roots) {
          const std::array words{"returned 1", "NaN", "returned -7", "a test of exceptions"};
          EXPECT_TRUE(run.failed(flag, fatal_flag(failing), words[static_cast<std::size_t>(way)]));
        } else if (failing == Callback::f && call == 0) {
          EXPECT_TRUE(run.failed(flag, OBR_FIRST_RHSFUNC_ERR, "first call"));
        } else if (flag != OBR_SUCCESS) {
          EXPECT_TRUE(run.failed(flag, flag, GetParam().step != 0 ? " at t = " : "in the output of y''"));
        }
        expect_usable(run, (call + static_cast<int>(way)) % 2 == 0);
        if (HasFailure()) return;
      }
    }
  }
}

TEST_P(Faults, OfEachClone) {
  for (int clone = 0;; ++clone) {
    SCOPED_TRACE(testing::Message() << "clone " << clone);
    const long alive = clones_alive();
    bool failed = false;
    {
      Integration run(GetParam().variant.method, system());
      watch_clones(run.y);
      begin_shortage(Resource::clone, clone);
      int flag = run.set_up(GetParam().variant);
      const bool pending = flag == OBR_SUCCESS;
      if (!pending) {
        EXPECT_TRUE(run.failed(flag, OBR_MEM_FAIL, "could not allocate"));
        ASSERT_EQ(run.set_up(GetParam().variant), OBR_SUCCESS);
      }
      finish_set_up(run);
      flag = journey(run);
      failed = end_shortage();
      if (pending && failed) {
        EXPECT_TRUE(run.failed(flag, OBR_MEM_FAIL, "could not allocate"));
      }
      expect_usable(run, clone % 2 == 0);
    }
    ASSERT_EQ(clones_alive(), alive);
    if (failed && !HasFailure()) continue;
    EXPECT_GT(clone, 30);
    return;
  }
}

INSTANTIATE_VARIANTS(Faults,
                     testing::Values(Case{{OBR_TWO_STEP}}, Case{{OBR_TWO_STEP, Algebra::dense}},
                                     Case{{OBR_TWO_STEP, Algebra::dense, true}},
                                     Case{{OBR_TWO_STEP, Algebra::krylov, true}}, Case{{OBR_COLLOCATION}},
                                     Case{{OBR_COLLOCATION}, true},
                                     Case{{OBR_COLLOCATION, Algebra::dense, true}},
                                     Case{{OBR_COLLOCATION, Algebra::dense}, true},
                                     Case{{OBR_COLLOCATION, Algebra::dense, true}, true},
                                     Case{{OBR_COLLOCATION, Algebra::krylov, true}, true},
                                     Case{{OBR_TWO_STEP, Algebra::none, true}, false, 0.3},
                                     Case{{OBR_COLLOCATION}, false, 0.9},
                                     Case{{OBR_COLLOCATION, Algebra::dense}, false, 0.9},
                                     Case{{OBR_TWO_STEP, Algebra::none, false, Storage::packed}},
                                     Case{{OBR_COLLOCATION, Algebra::dense, true, Storage::packed}, true}));

TEST(ErrorHandler, MayThrowOrBeRemoved) {
  Integration run(Variant{OBR_TWO_STEP}, oscillator());
  ObrechkoffSetErrHandlerFn(
      run.mem, [](int, const char*, const char*, char*, void*) { throw 1; }, nullptr);
  testing::internal::CaptureStderr();
  EXPECT_EQ(run.evolve(NAN), OBR_ILL_INPUT);
  ObrechkoffSetErrHandlerFn(run.mem, nullptr, nullptr);
  EXPECT_EQ(ObrechkoffSetMinStep(run.mem, -1), OBR_ILL_INPUT);
  const std::string text = testing::internal::GetCapturedStderr();
  EXPECT_NE(text.find("the output time must be finite"), std::string::npos);
  const std::string separator =
      SUNDIALS_VERSION_MAJOR >= 7 ? "] " : ": ";  // The context's handler has its own.
  EXPECT_NE(text.find("ObrechkoffSetMinStep" + separator + "the minimum step"), std::string::npos);
}

}  // namespace
}  // namespace harness
