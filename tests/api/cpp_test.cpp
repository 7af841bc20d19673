// What the C++ API adds to the driver that it shares with the C API.

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <obrechkoff/obrechkoff.hpp>
#include <stdexcept>

namespace obrechkoff {
namespace {

using State = std::vector<double>;
using In = std::span<const double>;
using Out = std::span<double>;
using Solver = Integrator<State>;

const auto spring = [](auto, auto y, auto ypp) { ypp[0] = -y[0]; };

// What `action` throws, as "flag: message".
std::string thrown_by(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return std::to_string(error.flag()) + ": " + error.what();
  }
  return "nothing";
}

void expect_error(int flag, const char* words, const std::function<void()>& action) {
  const std::string text = thrown_by(action);
  EXPECT_TRUE(text.starts_with(std::to_string(flag) + ": ") && text.find(words) != std::string::npos)
      << "expected " << words << ", got " << text;
}

void expect_misuse(const char* words, const std::function<void()>& action) {
  expect_error(OBR_ILL_INPUT, words, action);
}

class CppApi : public testing::TestWithParam<Method> {
 protected:
  // y = cos t
  static Solver oscillator(Options<double> options = {}) {
    options.method = GetParam();
    return {spring, 0.0, State{1.0}, State{0.0}, options};
  }
};

TEST_P(CppApi, BadOptionsAreNamed) {
  const std::vector<std::pair<const char*, Options<double>>> cases{
      {"frequency", {.frequency = -1}},
      {"harmonics", {.frequency = 1, .harmonics = 7}},
      {"harmonics needs a frequency", {.harmonics = 2}},
      {"only one of", {.frequency = 1, .auto_frequency = true}},
      {"squared frequency", {.squared_frequencies = {NAN}}},
      {"rtol", {.rtol = -1}},
      {"atol", {.atol = NAN}},
      {"fixed step", {.step = INFINITY}},
      {"component_atol has 2", {.component_atol = {1, 1}}},
      {"component_atol must", {.component_atol = {-1}}},
      {"velocity tolerance", {.velocity_atol = -1}},
      {"nonlinear tolerance", {.nonlinear_tolerance = 1}},
      {"initial step", {.initial_step = NAN}},
      {"minimum step 2 exceeds", {.min_step = 2, .max_step = 1}}};
  for (const auto& each : cases) expect_misuse(each.first, [&] { oscillator(each.second); });
}

TEST_P(CppApi, MisuseNamesTheArgumentAndLosesNothing) {
  expect_misuse("y0 is empty", [] { Solver(spring, 0.0, State{}, State{}); });
  expect_misuse("yp0 has 2", [] { Solver(spring, 0.0, State{1}, State{1, 2}); });
  Solver solver = oscillator();
  solver.evolve(5);
  expect_misuse("initial time", [&] { solver.reset(NAN, {1}, {0}); });
  expect_misuse("must be finite", [&] { solver.reinit(0, {1}, {INFINITY}); });
  expect_misuse("y0 has 0", [&] { solver.reset(0, {}, {0}); });
  expect_misuse("output time", [&] { solver.evolve(NAN); });
  expect_misuse("turn back", [&] { solver.evolve(0); });
  expect_misuse("stop time", [&] { solver.set_stop_time(4); });
  expect_misuse("g is empty", [&] { solver.set_roots(1, nullptr); });
  expect_misuse("2 directions", [&] { solver.set_roots(1, [](double, In, In, Out) {}, {1, 1}); });
  expect_error(OBR_BAD_T, "outside the last step", [&] { solver.position_at(50); });
  EXPECT_EQ(solver.time(), 5);
  EXPECT_EQ(solver.evolve(9), Status::success);
  EXPECT_NEAR(solver.position()[0], std::cos(9.0), 1e-8);
}

TEST_P(CppApi, StopTimesRootsAndOutput) {
  Solver moved = oscillator();
  moved.set_roots(1, [](double, In y, In, Out g) { g[0] = y[0]; }, {1});
  moved.set_stop_time(5);
  Solver solver = std::move(moved);
  ASSERT_EQ(solver.evolve(9), Status::root);
  EXPECT_NEAR(solver.time(), 1.5 * std::numbers::pi, 1e-8);
  EXPECT_EQ(solver.roots_found(), std::vector{1});
  ASSERT_EQ(solver.evolve(9), Status::stop_time);
  EXPECT_EQ(solver.time(), 5);
  ASSERT_EQ(solver.step(9), Status::success);
  for (const double t : {5.0, 5 + solver.last_step() / 3, solver.time()}) {
    EXPECT_NEAR(solver.position_at(t)[0], std::cos(t), 1e-8);
    EXPECT_NEAR(solver.velocity_at(t)[0], -std::sin(t), 1e-8);
    EXPECT_NEAR(solver.acceleration_at(t)[0], -std::cos(t), 1e-8);
  }
}

TEST_P(CppApi, TakesItsOwnResultsAsArguments) {
  Solver solver = oscillator();
  solver.evolve(7.3);
  EXPECT_EQ(solver.evolve(solver.time()), Status::success);
  solver.reset(solver.time(), solver.position(), solver.velocity());
  EXPECT_EQ(solver.time(), 7.3);
  solver.evolve(0);
  EXPECT_NEAR(solver.position()[0], 1, 1e-8);
  EXPECT_GT(solver.statistics().steps, 0);
  solver.reinit(solver.time(), solver.position(), solver.velocity());
  EXPECT_EQ(solver.statistics().steps, 0);
}

TEST_P(CppApi, AnExceptionFromAnyCallPassesThroughAndLeavesAGoodState) {
  for (int call = 0; call < 150; ++call) {
    int left = call;
    const auto trap = [&] {
      if (left-- == 0) throw std::range_error("a test");
    };
    const auto f = [&](auto t, auto y, auto ypp) {
      spring(t, y, ypp);
      trap();
    };
    Solver solver(f, 0.0, State{1}, State{0}, {.method = GetParam()});
    solver.set_roots(1, [&](double, In y, In, Out g) {
      trap();
      g[0] = y[0] + 2;
    });
    ASSERT_THROW(solver.evolve(20), std::range_error);
    ASSERT_NEAR(solver.position()[0], std::cos(solver.time()), 1e-8) << call;
    solver.evolve(20);
    ASSERT_NEAR(solver.position()[0], std::cos(20.0), 1e-7) << call;
  }
}

TEST_P(CppApi, FailuresCarryTheirFlagsAndWarningsGoToTheHandler) {
  Solver solver = oscillator({.max_steps = 3});
  expect_error(OBR_TOO_MUCH_WORK, "took 3 steps", [&] { solver.evolve(100); });
  EXPECT_NEAR(solver.position()[0], std::cos(solver.time()), 1e-8);
  solver.set_roots(1, [](double, In, In, Out g) { g[0] = NAN; });
  expect_error(OBR_RTFUNC_FAIL, "root function 0", [&] { solver.evolve(100); });

  std::string warning;
  const auto kicked = [](double t, In y, Out ypp) { ypp[0] = (t > 3.1 ? 1 : 0) - y[0]; };
  Solver(kicked, 0.0, State{1}, State{0},
         {.method = GetParam(), .step = 0.25, .on_warning = [&](const std::string& text) { warning = text; }})
      .evolve(6);
  EXPECT_NE(warning.find("discontinuous"), std::string::npos) << warning;
}

// Adding 0.1 up in double would be 1.6e-4 off by then.
TEST_P(CppApi, TimeDoesNotDriftOverTenMillionSteps) {
  Integrator solver(spring, 0.0, std::array{1.0}, std::array{0.0},
                    {.method = GetParam(), .frequency = 1, .step = 0.1});
  solver.evolve(1e6);
  EXPECT_EQ(solver.statistics().steps, 10'000'000);
  EXPECT_NEAR(solver.position()[0], std::cos(1e6), 1e-9);
  solver.step(2e6);
  EXPECT_NEAR(solver.time(), 1e6 + 0.1, 2e-10);
}

INSTANTIATE_TEST_SUITE_P(, CppApi, testing::Values(Method::two_step, Method::collocation),
                         [](const auto& each) {
                           return each.param == Method::two_step ? "TwoStep" : "Collocation";
                         });

TEST(CppDrag, NeedsCollocation) {
  const auto drag = [](auto, auto, auto yp, auto ypp) { ypp[0] = -abs(yp[0]) * yp[0]; };
  expect_misuse("use Method::collocation", [&] { Solver(drag, 0.0, State{0}, State{-0.5}); });
  Solver solver(drag, 0.0, State{0}, State{-0.5}, {.method = Method::collocation});
  solver.evolve(10);
  EXPECT_NEAR(solver.position()[0], -std::log(6.0), 1e-8);
}

}  // namespace
}  // namespace obrechkoff
