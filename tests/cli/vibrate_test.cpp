#include <cmath>
#include <numbers>

#include "cli/vibrate_fixture.hpp"

namespace obrechkoff::cli {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

TEST_F(Vibrate, ExampleBuildingFollowsItsModes) {
  const std::string k = "examples/building_stiffness.mtx", m = "examples/building_mass.mtx";
  const Table exact = ModalSolution(matrix(k), matrix(m))
                          .response(ground_force(m, 9.80665), record("examples/tremor.csv"), {0.4, 0.004});
  const std::string command = fmt::format(
      "vibrate --stiffness {} --mass {} --rayleigh 0.4 0.004 --ground-motion examples/tremor.csv --scale "
      "9.80665",
      k, m);
  const Outcome all = run(command);
  EXPECT_LT(relative_error(displacements(all), exact), 1e-8);
  EXPECT_EQ(all.column(0), record("examples/tremor.csv").times);
  EXPECT_THAT(all.err, HasSubstr(" g at t = "));

  const Outcome chosen = run(command + " --dofs 10,1 --step 0.02 --plot response.png");
  EXPECT_THAT(chosen.out, StartsWith("t,u10,u1\n0,0,0\n"));
  Table two;
  double peak = 0;
  for (const std::vector<double>& u : exact) {
    two.push_back({u[9], u[0]});
    if (std::abs(u[9]) > std::abs(peak)) peak = u[9];
  }
  EXPECT_LT(relative_error(displacements(chosen), two), 1e-10);
  EXPECT_NEAR(chosen.figure("u10 = ") / peak, 1, 1e-5);
  EXPECT_EQ(chosen.figure("steps"), 750);
  EXPECT_EQ(chosen.figure("factorisations"), 1);
  EXPECT_THAT(contents_of(path("response.png")), StartsWith("\x89PNG"));
}

TEST_F(Vibrate, FreeMotionWithADampingMatrix) {
  write_oscillator(52, 2);
  write("c", symmetric + "1 1 1\n1 1 4\n");
  write("u", "3\n");
  write("v", "7\n");
  const auto exact = [](double t) {
    return std::vector{std::exp(-t) * (3 * std::cos(5 * t) + 2 * std::sin(5 * t))};
  };
  const Outcome outcome = run(vibrate + "--damping c --u0 u --v0 v --until 4");
  EXPECT_EQ(outcome.table().size(), 1001U);
  EXPECT_LT(error_against(outcome, exact), 1e-7);
  EXPECT_LT(
      error_against(run(vibrate + "--rayleigh 2 0 --u0 u --v0 v --until 4 --every 0.3 --step 0.07"), exact),
      1e-9);
}

TEST_F(Vibrate, RowsCostNoFactorisations) {
  write_oscillator(4);
  write("u", "1\n");
  const auto exact = [](double t) { return std::vector{std::cos(2 * t)}; };
  for (const char* accuracy : {"", " --step 0.1", " --step 0.1 --every 0.25", " --step 0.1 --every 0.05"}) {
    const Outcome outcome = run(vibrate + "--u0 u --until 10" + accuracy);
    EXPECT_LT(error_against(outcome, exact), 1e-10) << accuracy;
    EXPECT_LE(outcome.figure("factorisations"), 4) << accuracy;
  }
}

TEST_F(Vibrate, ToleranceIsFreeOfUnits) {
  std::vector<double> steps;
  write("f", "1\n");
  for (const double unit : {1.0, 0x1p-60, 0x1p60}) {
    write_oscillator(9 * unit, unit);
    write("h", "0 0\n20 20\n");
    const Outcome outcome = run(vibrate + "--load f --history h --every 0.5 --tol 1e-9");
    EXPECT_LT(error_against(outcome,
                            [unit](double t) { return std::vector{(t - std::sin(3 * t) / 3) / (9 * unit)}; }),
              1e-8);
    steps.push_back(outcome.figure("steps"));
  }
  EXPECT_NEAR(steps[1], steps[0], 3);
  EXPECT_NEAR(steps[2], steps[0], 3);
}

TEST_F(Vibrate, LoadsAddUpAndVanishOutsideTheirRecords) {
  write_oscillator(1);
  write("f", "2\n");
  write("r", "0.5\n");
  write("pulse", "0.75 1\n1.5 1\n");
  write("ground", "3\n3\n3\n");
  const auto step_from = [](double start, double t) { return t > start ? 1 - std::cos(t - start) : 0; };
  const auto exact = [&](double t) {
    return std::vector{2 * (step_from(0.75, t) - step_from(1.5, t)) -
                       6 * (step_from(0, t) - step_from(2, t))};
  };
  const std::string command =
      vibrate +
      "--load f --history pulse --ground-motion ground --interval 1 --scale 4 --direction r --until 4.5";
  for (const char* accuracy : {" --tol 1e-11", " --step 0.3"}) {
    const Outcome outcome = run(command + accuracy);
    EXPECT_THAT(outcome.column(0), ElementsAre(0, 0.75, 1, 1.5, 2, 3, 4, 4.5));
    EXPECT_LT(error_against(outcome, exact), 1e-10) << accuracy;
    EXPECT_LT(error_against(run(command + accuracy + " --every 0.07"), exact), 1e-9) << accuracy;
  }
}

TEST_F(Vibrate, RecordMayStartBeforeZero) {
  write_oscillator(1);
  write("a", "-0.25 -1\n0.4 -1\n");
  const Outcome outcome = run(vibrate + "--ground-motion a --every 0.1");
  EXPECT_THAT(outcome.column(0), ElementsAre(-0.25, -0.2, -0.1, 0, 0.1, 0.2, 0.3, 0.4));
  EXPECT_LT(error_against(outcome, [](double t) { return std::vector{1 - std::cos(t + 0.25)}; }), 1e-8);
}

TEST_F(Vibrate, LoadOnAMasslessNode) {
  write_chain_with_massless_node();
  write("f", "0\n5\n0\n");
  write("h", "0 0\n0.1 1\n0.25 -2\n0.3 0.5\n0.7 0.5\n1 0\n");
  const ModalSolution modes(matrix("k"), matrix("m"));
  for (const double a1 : {0.0, 0.01}) {
    for (const char* accuracy : {"--tol 1e-9", "--step 0.005"}) {
      const Outcome outcome =
          run(fmt::format("{} --load f --history h --rayleigh 0.1 {} {}", vibrate, a1, accuracy));
      EXPECT_LT(relative_error(displacements(outcome), modes.response({0, 5, 0}, record("h"), {0.1, a1})),
                1e-7)
          << a1 << accuracy;
    }
  }
}

TEST_F(Vibrate, LoadThatJumpsWithinAnInstant) {
  write_chain_with_massless_node();
  write("f", "0\n5\n0\n");
  write("h", "0 0\n1 0\n1.000000001 1\n1.5 1\n2 1\n");
  const Table exact = ModalSolution(matrix("k"), matrix("m")).response({0, 5, 0}, record("h"), {0, 0});
  EXPECT_LT(relative_error(displacements(run(vibrate + "--load f --history h")), exact), 1e-6);
}

TEST_F(Vibrate, BadInputNamesItsCause) {
  write_chain_with_massless_node();
  write("a", "0 0\n1 1\n");
  write("two", symmetric + "2 2 2\n1 1 1\n2 2 1\n");
  write("negative", symmetric + "3 3 2\n1 1 1\n3 3 -1\n");
  write("loose", symmetric + "3 3 4\n1 1 1\n2 2 1\n3 2 -1\n3 3 1\n");
  write("first", symmetric + "3 3 1\n1 1 1\n");
  write("zero", symmetric + "3 3 0\n");
  write("huge", symmetric + "100000000 100000000 1\n1 1 1\n");
  write("wide", "%%MatrixMarket matrix coordinate real general\n3 4 0\n");
  expect_bad_input("vibrate --ground-motion a",
                   {{"--stiffness k --mass two", "two:2: the sizes disagree: this is 2 x 2, but k is 3 x 3"},
                    {"--stiffness wide --mass m", "wide:2: the sizes disagree"},
                    {"--stiffness k --mass negative", "negative:4: the mass is negative"},
                    {"--stiffness k --mass zero", "zero: every mass is zero"},
                    {"--stiffness huge --mass huge", "degree of freedom 2 has no stiffness, mass or damping"},
                    {"--stiffness loose --mass first", "neither mass nor support"},
                    {"--stiffness k", "--mass is required"}});
  expect_bad_input(vibrate, {{"--ground-motion a --dofs 1,4", "--dofs 4 is out of range"},
                             {"--ground-motion a --dofs 0", "--dofs must be whole numbers from 1"},
                             {"--ground-motion a --direction two", "two:2: the sizes disagree"},
                             {"--ground-motion a --damping k --rayleigh 1 1", "excludes"},
                             {"--ground-motion a --rayleigh 0 1e308", "overflow"},
                             {"--ground-motion old.csv", "old.csv is an input"},
                             {"--load a", "--load requires --history"},
                             {"--u0 a", "--until is required"},
                             {"--until 1", "nothing sets the structure moving"}});
}

TEST_F(Vibrate, WarnsOfSuspectMatrices) {
  write("k", "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 2\n2 1 -1\n2 2 3\n");
  write("m", symmetric + "2 2 2\n1 1 1\n2 2 1\n");
  write("v", "1\n0\n");
  EXPECT_THAT(run(vibrate + "--v0 v --until 1 --quiet").err, HasSubstr("k:4: the matrix is not symmetric"));
  write("m", symmetric + "2 2 3\n1 1 1\n2 1 2\n2 2 1\n");
  EXPECT_THAT(run(vibrate + "--v0 v --until 1").err,
              HasSubstr("m:4: this entry makes the matrix indefinite"));
}

// Chopra, Dynamics of Structures, section 6.4, as quoted in OpenSees' sdofTransient.tcl; in inches.
TEST_F(Vibrate, OscillatorsGiveChoprasPeaks) {
  SKIP_WITHOUT_SHARED_DATA();
  for (const auto [period, damping, peak] :
       {std::array{0.5, 0.02, 2.67}, {1, 0.02, 5.97}, {2, 0.02, 7.47}, {2, 0, 9.91}, {2, 0.05, 5.37}}) {
    const double omega = 2 * std::numbers::pi / period;
    write_oscillator(omega * omega);
    const Outcome outcome = run(fmt::format("{} --rayleigh {} 0 --ground-motion {} --scale 386.09", vibrate,
                                            2 * damping * omega, el_centro));
    EXPECT_NEAR(std::abs(outcome.figure("u1 = ")), peak, 0.006) << period << ' ' << damping;
  }
}

// The peaks in metres at 2% damping, from a recurrence that is exact between samples.
TEST_F(Vibrate, EachElCentroFileGivesItsPeaks) {
  SKIP_WITHOUT_SHARED_DATA();
  const std::vector<std::pair<std::string, std::array<double, 3>>> listed{
      {"elcentro_1940_ns.csv --scale 9.80665", {0.067917, 0.151540, 0.189610}},
      {"elcentro_1940_ns_si.dat", {0.067940, 0.151592, 0.189675}},
      {"RSN6_IMPVALL.I_I-ELC180.AT2 --scale 9.80665", {0.048136, 0.149416, 0.236268}}};
  for (const auto& [file, peaks] : listed) {
    for (int i = 0; i < 3; ++i) {
      const double omega = 4 * std::numbers::pi / (1 << i);
      write_oscillator(omega * omega);
      const Outcome outcome = run(fmt::format("{} --rayleigh {} 0 --ground-motion shared/ground-motion/{}",
                                              vibrate, 0.04 * omega, file));
      EXPECT_NEAR(std::abs(outcome.figure("u1 = ")), peaks[i], 1e-6) << file;
    }
  }
}

// Reduced integration leaves M singular with no empty row, and the damping stops its massless modes at once.
TEST_F(Vibrate, CalculixBeamUnderASteepRamp) {
  SKIP_WITHOUT_SHARED_DATA();
  for (const auto& [name, ending] : {std::pair{"k", "sti"}, {"m", "mas"}}) {
    const std::string entries = contents_of(shared_file(fmt::format("exports/calculix_beamf4.{}", ending)));
    write(name, fmt::format("{}720 720 {}\n{}", symmetric, std::count(entries.begin(), entries.end(), '\n'),
                            entries));
  }
  write("f", "%%MatrixMarket matrix coordinate real general\n720 1 1\n719 1 1\n");
  write("h", "0 0\n2e-6 1\n");
  const Outcome outcome = run(vibrate + "--rayleigh 0 1e-7 --load f --history h --dofs 719");
  EXPECT_NEAR(outcome.column(1).back(), 4.2862832e-5, 1e-12);
}

TEST_F(Vibrate, OrderAndSpectralRadiusReachTheMethod) {
  write_oscillator(4);
  write("u", "1\n");
  const std::string swing = vibrate + "--u0 u --until 1 --every 1 --step 1 ";
  // One step of two Gauss stages turns the phase by 2 atan(6 x / (12 - x^2)).
  EXPECT_NEAR(run(swing + "--order 4").column(1).back(), std::cos(2 * std::atan(1.5)), 1e-14);
  write_oscillator(1e16);
  EXPECT_NEAR(run(swing + "--spectral-radius 0.25").column(1).back(), 0.25, 1e-6);
  expect_bad_input(swing, {{"--order 6", "order"}, {"--spectral-radius 2", "spectral"}});
}

TEST_F(Vibrate, AnAccurateFixedStepFromRestDrawsNoWarning) {
  write_chain_with_massless_node();
  write("a", "0 0\n0.05 1\n0.1 -1\n0.15 0\n1 0\n");
  for (const char* order : {"4 --step 0.001", "8 --step 0.02", "12 --step 0.05"})
    EXPECT_EQ(run(vibrate + "--quiet --ground-motion a --order " + order).err, "") << order;
}

class HarwellBoeingPair : public Vibrate {
 protected:
  void SetUp() override {
    Vibrate::SetUp();
    SKIP_WITHOUT_SHARED_DATA();
  }

  static std::string command(const std::string& k, const std::string& m, double lowest_frequency) {
    const auto [a0, a1] = rayleigh_for(lowest_frequency);
    return fmt::format("vibrate --stiffness {} --mass {} --rayleigh {} {} --ground-motion {} ", file(k),
                       file(m), a0, a1, el_centro);
  }
  static std::string file(const std::string& name) { return "shared/structures/bcsst" + name + ".mtx"; }

  /// Over the first 5 s of El Centro. `errors` are those of an independent program for six-stage Gauss
  /// collocation, at one and two steps a sample.
  void compare_with_modes(const std::string& k, const std::string& m, std::array<double, 2> errors) const {
    const ModalSolution modes(matrix(file(k)), matrix(file(m)));
    formats::Record shaking = record(el_centro);
    shaking.times.resize(251);
    const Table exact = modes.response(ground_force(file(m), 1), shaking, rayleigh_for(modes.frequency(0)));
    for (const auto& [accuracy, bound] : {std::pair{"--step 0.02", std::max(3 * errors[0], 1e-9)},
                                          {"--step 0.01", std::max(3 * errors[1], 1e-9)},
                                          {"--tol 1e-8", 1e-6}}) {
      const Outcome outcome = run(command(k, m, modes.frequency(0)) + "--until 5 " + accuracy);
      const double error = relative_error(displacements(outcome), exact);
      fmt::print("{} {} {}: error {:.1e}\n{}", k, m, accuracy, error, outcome.err);
      EXPECT_LT(error, bound) << accuracy;
      EXPECT_LE(outcome.figure("factorisations"), 8) << accuracy;
    }
  }
};

TEST_F(HarwellBoeingPair, SingularMass) { compare_with_modes("k01", "m01", {3e-10, 1e-11}); }
TEST_F(HarwellBoeingPair, BridgeFrame) { compare_with_modes("k20", "m20", {5e-7, 6e-9}); }

// These take minutes. Run them with --gtest_also_run_disabled_tests.
TEST_F(HarwellBoeingPair, DISABLED_OreCarLumped) { compare_with_modes("k11", "m11", {1e-6, 2e-9}); }
TEST_F(HarwellBoeingPair, DISABLED_OreCarConsistent) { compare_with_modes("k11", "m12", {9e-3, 2e-3}); }
TEST_F(HarwellBoeingPair, DISABLED_FluidFlow) { compare_with_modes("k13", "m13", {2e-5, 2e-7}); }

TEST_F(HarwellBoeingPair, DISABLED_SkyscraperConvergesOverTheWholeRecord) {
  std::string whole = command("k25", "m25", 0.03100646) + "--dofs 1";
  for (int dof = 8; dof <= 15439; dof += 7) whole += fmt::format(",{}", dof);
  std::vector<Table> results;
  for (const char* step : {" --step 0.02", " --step 0.01"}) {
    const Outcome outcome = run(whole + step);
    fmt::print("{}: {} MB\n{}", step, outcome.peak_kilobytes / 1024, outcome.err);
    results.push_back(displacements(outcome));
  }
  const double change = relative_error(results[0], results[1]);
  fmt::print("change {:.1e}\n", change);
  EXPECT_EQ(results[0].size(), 1560U);
  EXPECT_LT(change, 1e-5);
}

}  // namespace
}  // namespace obrechkoff::cli
