// What `vibrate` gives beyond displacements, and the inputs that finite-element programs export.

#include "cli/vibrate_fixture.hpp"

namespace obrechkoff::cli {
namespace {

using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

const std::string everything =
    " --response displacement,velocity,acceleration,absolute-acceleration --peaks peaks ";

formats::Record refined(const formats::Record& record, int parts) {
  formats::Record fine{{record.times[0]}, {record.values[0]}, ""};
  for (std::size_t i = 1; i < record.times.size(); ++i) {
    for (int part = 1; part <= parts; ++part) {
      fine.times.push_back(std::lerp(record.times[i - 1], record.times[i], 1.0 * part / parts));
      fine.values.push_back(std::lerp(record.values[i - 1], record.values[i], 1.0 * part / parts));
    }
  }
  return fine;
}

class Response : public Vibrate {
 protected:
  Table peaks() const { return Outcome{0, contents_of(path("peaks")), ""}.table(); }

  /// Compares all responses and their peaks with the modes, whose peaks are taken on a grid of `parts` to a
  /// sample.
  void expect_modal_solution(const std::string& k, const std::string& m, std::array<double, 2> rayleigh,
                             int parts) const {
    const Outcome outcome = run(
        fmt::format("vibrate --stiffness {} --mass {} --rayleigh {} {} --ground-motion quake --scale 2 {}", k,
                    m, rayleigh[0], rayleigh[1], everything));
    EXPECT_THAT(outcome.err, Not(HasSubstr("warning")));
    const Table rows = outcome.table(), found = peaks();
    const ModalSolution modes(matrix(k), matrix(m));
    const formats::Record fine = refined(record("quake"), parts);
    const std::size_t n = matrix(k).rows;
    for (std::size_t response = 0; response < 4; ++response) {
      Table exact = modes.response(ground_force(m, 2), fine, rayleigh, std::min<std::size_t>(response, 2));
      std::vector<std::size_t> summits(n);
      double largest = 0;
      for (std::size_t s = 0; s < exact.size(); ++s) {
        for (std::size_t i = 0; i < n; ++i) {
          if (response == 3) exact[s][i] += 2 * fine.values[s];
          if (std::abs(exact[s][i]) > std::abs(exact[summits[i]][i])) summits[i] = s;
          largest = std::max(largest, std::abs(exact[s][i]));
        }
      }
      for (std::size_t i = 0; i < n; ++i) {
        const std::size_t column = response * n + i;
        EXPECT_NEAR(found.at(column)[1], exact[summits[i]][i], 1e-6 * largest) << "column " << column;
        EXPECT_NEAR(found.at(column)[2], fine.times[summits[i]], fine.times[1]) << "column " << column;
        for (std::size_t row = 0; row < rows.size(); ++row)
          ASSERT_NEAR(rows[row].at(1 + column), exact.at(row * parts)[i], 1e-6 * largest)
              << "column " << column;
      }
    }
  }

  void write_quake(int samples) const {
    std::string rows;
    for (int i = 0; i < samples; ++i)
      rows += fmt::format("{},{}\n", i / 50.0, std::sin(0.05 * i * i) * std::sin(1.7 * i));
    write("quake", rows);
  }
};

TEST_F(Response, AllFollowTheModesOfABuilding) {
  write_quake(100);
  expect_modal_solution("examples/building_stiffness.mtx", "examples/building_mass.mtx", {0.4, 0.004}, 500);
}

TEST_F(Response, AllFollowTheModesWithAMasslessNode) {
  write_quake(60);
  write_chain_with_massless_node();
  expect_modal_solution("k", "m", {0.3, 0.002}, 500);
}

// The light mass follows the ground within microseconds of each corner.
TEST_F(Response, AllFollowTheModesOfAStiffStructure) {
  write_quake(12);
  write("k", symmetric + "2 2 3\n1 1 1e7\n2 1 -400\n2 2 400\n");
  write("m", symmetric + "2 2 2\n1 1 1\n2 2 1\n");
  expect_modal_solution("k", "m", {0.3, 0.002}, 20'000);
}

TEST_F(Response, PeaksLieBetweenTheSamples) {
  constexpr double omega = 2 * pi / 0.03, zeta = 0.05;
  write_oscillator(omega * omega);
  write("step", "0,1\n0.02,1\n0.04,1\n0.06,1\n");
  const std::string command =
      fmt::format("{} --rayleigh {} 0 --ground-motion step", vibrate, 2 * zeta * omega);
  const Outcome outcome = run(command + everything);
  EXPECT_THAT(outcome.out, StartsWith("t,u1,v1,a1,abs1\n"));
  EXPECT_THAT(outcome.table()[0], testing::Pointwise(testing::DoubleNear(1e-9), {0, 0, 0, -1, 0}));
  EXPECT_THAT(contents_of(path("peaks")), StartsWith("column,peak,t\nu1,-"));
  const double root = std::sqrt(1 - zeta * zeta),
               overshoot = -(1 + std::exp(-pi * zeta / root)) / (omega * omega);
  EXPECT_NEAR(peaks()[0][1] / overshoot, 1, 1e-8);
  EXPECT_NEAR(peaks()[0][2], pi / (omega * root), 1e-7);
  EXPECT_NEAR(outcome.figure("u1 = ") / overshoot, 1, 1e-5);
  EXPECT_EQ(run(command + " --peaks peaks").out, run(command).out);
  EXPECT_NEAR(peaks()[0][1] / overshoot, 1, 1e-6);
}

// The load stops when the mass has swung to twice its static place, and the acceleration then doubles.
TEST_F(Response, APeakMayFollowAJumpOfTheLoad) {
  write_oscillator(pi * pi);
  write("step", "0,1\n1,1\n");
  run(vibrate + "--ground-motion step --until 1.5 --response acceleration --peaks peaks");
  EXPECT_NEAR(peaks()[0][1], 2, 1e-7);
  EXPECT_NEAR(peaks()[0][2], 1, 1e-3);
}

TEST_F(Response, FreeMotionAndRowsBetweenSteps) {
  write_oscillator(4);
  write("u", "1\n");
  const auto exact = [](double t) { return std::vector{-4 * std::cos(2 * t), -2 * std::sin(2 * t)}; };
  for (const char* steps : {"", " --step 0.2"})
    EXPECT_LT(
        error_against(run(vibrate + "--u0 u --until 2 --every 0.07 --response acceleration,velocity" + steps),
                      exact),
        1e-8);
}

TEST_F(Response, GroundComponentsAddUp) {
  write("k", "1,1,1,1,1\n1,2,1,2,4\n1,6,1,6,9\n");
  write("m", "1,1,1,1,1\n1,2,1,2,1\n");  // The rotation has no mass.
  write("ramp", "0,0\n1,1\n2,2\n");
  write("level", "3 1\n1\n1\n1\n");
  write("r", "0\n1\n0\n");
  const auto exact = [](double t) {
    return std::vector{std::sin(t) - t, 0.75 * (std::cos(2 * t) - 1), t - std::sin(t),
                       3 - 3 * std::cos(2 * t)};
  };
  const std::string rest = " --response displacement absolute-acceleration --dofs ";
  for (const std::string& options :
       {"--ground-motion ramp --direction x --scale 1 --ground-motion level --direction r --scale 3" + rest +
            "1-2",
        "--ground-motion ramp level --direction x y --scale 1 3" + rest + "1/1,1/2"}) {
    const Outcome outcome = run(vibrate + options);
    EXPECT_THAT(outcome.out, StartsWith("t,u1,u2,abs1,abs2\n"));
    EXPECT_LT(error_against(outcome, exact), 1e-8);
  }
  expect_bad_input(vibrate + "--ground-motion ramp", {{"--ground-motion level", "needs its own --direction"},
                                                      {"--scale 1 2", "give --scale once"},
                                                      {"--direction z", "names no node that moves that way"},
                                                      {"--dofs 2/1", "has no such node"},
                                                      {"--dofs 3-2", "runs backward"},
                                                      {"--dofs 1-99999999", "is out of range"},
                                                      {"--response jerk", "--response must be among"},
                                                      {"--damping-ratio 5", "such as 0.05 for 5%"},
                                                      {"--peaks ramp", "is an input"},
                                                      {"--peaks absent/peaks", "cannot be written"},
                                                      {"--until 1e13", "into more than 1e+12 parts"}});
}

TEST_F(Response, WhatARecordStatesIsHeeded) {
  write_oscillator(4);
  const std::string esm = "SAMPLING_INTERVAL_S: 0.5\nNDATA: 3\nUNITS: g\nDATA_TYPE: ACCELERATION\n0\n1\n0\n";
  write("esm", esm);
  write("velocity", std::string(esm).replace(esm.find("ACCEL"), 12, "VELOCITY"));
  const Outcome outcome = run(vibrate + "--ground-motion esm --interval 0.5");
  EXPECT_THAT(outcome.column(0), testing::ElementsAre(0, 0.5, 1));
  EXPECT_THAT(outcome.err, HasSubstr("the record is in g, but there is no --scale"));
  EXPECT_THAT(run(vibrate + "--ground-motion esm --scale 1").err, Not(HasSubstr("warning")));
  write("peer", "NPTS= 3, DT= .5 SEC\n0 1 0\n");
  EXPECT_THAT(run(vibrate + "--ground-motion peer --interval 0.01").err, HasSubstr("theirs differ from it"));
  expect_bad_input(vibrate, {{"--ground-motion esm --interval 0.01", "esm: the file states the interval 0.5"},
                             {"--ground-motion velocity", "must be an acceleration"}});
}

TEST_F(Response, TripletsMayLeaveOutTheLastMasses) {
  write("k", "1 1 2.0\n1 2 -1.0\n2 2 1.0\n");
  write("m", "1 1 1.0\n");
  write("u", "1\n1\n");
  const Outcome outcome = run(vibrate + "--u0 u --until 1");
  EXPECT_LT(error_against(outcome, [](double t) { return std::vector(2, std::cos(t)); }), 1e-7);
  EXPECT_THAT(outcome.err, HasSubstr("the entries end at unknown 1 of 2"));
  expect_bad_input("vibrate", {{"--stiffness m --mass k --u0 u --until 1", "the sizes disagree"}});
}

TEST_F(Response, ThePlotShowsTheUnknownsThatMoveMost) {
  run("vibrate --stiffness examples/building_stiffness.mtx --mass examples/building_mass.mtx --ground-motion "
      "examples/tremor.csv --response displacement,velocity --until 5 --plot plot.svg");
  const std::string plot = contents_of(path("plot.svg"));
  for (const char* label : {">u10<", ">u3<", ">v10<", ">velocity<"}) EXPECT_THAT(plot, HasSubstr(label));
  EXPECT_THAT(plot, Not(HasSubstr(">u1<")));
}

class DampingRatio : public Vibrate {
 protected:
  void SetUp() override {
    Vibrate::SetUp();
    if (!OBRECHKOFF_HAVE_SPECTRA) GTEST_SKIP() << "no Spectra";
  }

  void expect_frequencies(const std::string& files, double first, double second, double error = 1e-7) const {
    write("pulse", "0,0\n1e-6,1\n");
    const Outcome outcome = run(files + " --damping-ratio 0.05 --ground-motion pulse --step 1e-6 --dofs 1");
    const std::string periods = outcome.err.substr(outcome.err.find("periods"));
    EXPECT_NEAR(outcome.figure("periods") * first / (2 * pi), 1, error) << files;
    EXPECT_NEAR(std::stod(periods.substr(periods.find(" and ") + 5)) * second / (2 * pi), 1, error) << files;
  }

  /// Unit masses between springs of the given stiffness, in separate chains of n.
  void write_chains(int chains, int n, double spring, bool free) const {
    std::string k, m;
    for (int i = 1; i <= chains * n; ++i) {
      const bool first = i % n == 1, last = i % n == 0;
      k += fmt::format("{0} {0} {1:.15e}\n", i, (last || (first && free) ? 1 : 2) * spring);
      if (!last) k += fmt::format("{} {} {:.15e}\n", i, i + 1, -spring);
      m += fmt::format("{0} {0} 1.0\n", i);
    }
    write("k", k);
    write("m", m);
  }
};

TEST_F(DampingRatio, DampsBothModesByIt) {
  write("k", "1 1 4.0\n2 2 25.0\n");
  write("m", "1 1 1.0\n2 2 1.0\n");
  write("v", "1\n1\n");
  const auto swing = [](double omega, double t) {
    const double damped = omega * std::sqrt(1 - 0.01);
    return std::exp(-0.1 * omega * t) * std::sin(damped * t) / damped;
  };
  EXPECT_LT(error_against(run(vibrate + "--damping-ratio 0.1 --v0 v --until 5"),
                          [&](double t) {
                            return std::vector{swing(2, t), swing(5, t)};
                          }),
            1e-7);
}

TEST_F(DampingRatio, FindsTheLowestModesThatVibrate) {
  write_oscillator(9);
  expect_frequencies(vibrate, 3, 3);
  write_chain_with_massless_node();
  const ModalSolution modes(matrix("k"), matrix("m"));
  expect_frequencies(vibrate, modes.frequency(0), modes.frequency(1));
  for (const int n : {3, 2000}) {
    for (const double spring : {1e-9, 1e14}) {
      const double top = 2 * std::sqrt(spring);
      write_chains(2, n, spring, false);
      expect_frequencies(vibrate, top * std::sin(pi / (4 * n + 2)), top * std::sin(3 * pi / (4 * n + 2)));
      write_chains(4, n, spring, true);
      expect_frequencies(vibrate, top * std::sin(pi / (2 * n)), top * std::sin(pi / n));
    }
  }
  write_oscillator(0);
  expect_bad_input(vibrate, {{"--damping-ratio 0.05 --ground-motion pulse", "no mode of vibration"}});
}

// Both have a soft mode far below the next. In the first it is within the rounding of the file.
TEST_F(DampingRatio, TellsARoundedRigidModeFromASoftSupport) {
  write("m", "1 1 1.0\n2 2 1.0\n3 3 1.0\n");
  write("k", "1 1 1.234567892e9\n1 2 -1.234567891e9\n2 2 1.234569891e9\n2 3 -2.0e3\n3 3 2.0e3\n");
  const ModalSolution rounded(matrix("k"), matrix("m"));
  expect_frequencies(vibrate, rounded.frequency(1), rounded.frequency(2));
  write("k",
        "1 1 1.23456789212345e9\n1 2 -1.23456789112345e9\n2 2 1.23456989112345e9\n2 3 -2.0e3\n3 3 2.0e3\n");
  const ModalSolution supported(matrix("k"), matrix("m"));
  expect_frequencies(vibrate, supported.frequency(0), supported.frequency(1), 1e-6);
}

TEST_F(DampingRatio, FindsTheListedModesOfPublicStructures) {
  SKIP_WITHOUT_SHARED_DATA();
  const auto pair = [](const char* k, const char* m) {
    return fmt::format(
        "vibrate --stiffness shared/structures/bcsst{}.mtx --mass shared/structures/bcsst{}.mtx", k, m);
  };
  expect_frequencies(pair("k01", "m01"), 5.222115, 8.347083, 1e-6);
  expect_frequencies(pair("k20", "m20"), 2.560853, 3.037772, 1e-6);
  expect_frequencies(pair("k11", "m11"), 3.242142, 3.243207, 1e-6);
  expect_frequencies(pair("k13", "m13"), 38.41016, 47.25799, 1e-6);
}

}  // namespace
}  // namespace obrechkoff::cli
