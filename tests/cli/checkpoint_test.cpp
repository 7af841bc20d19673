#include <fmt/core.h>
#include <obrechkoff/config.h>

#include <chrono>
#include <thread>

#include "cli/program.hpp"
#include "saving/forgery.hpp"

namespace obrechkoff::cli {
namespace {

using testing::HasSubstr;

const std::string planets = "orbit examples/outer_solar_system.csv --G 2.95912208286e-4 --every 500";
const std::string long_orbit = planets + " --until 1e6";
const std::string tremor =
    "vibrate --stiffness examples/building_stiffness.mtx --mass examples/building_mass.mtx --rayleigh 0.2 "
    "0.002 "
    "--ground-motion examples/tremor.csv --dofs 1,10";

// With a checkpoint after every step, a run lasts long enough to be stopped.
const std::string slowly = " --checkpoint saved --checkpoint-every 0";

class Checkpoint : public Program {
 protected:
  // Sends the signal once the checkpoint has been replaced a few times.
  Outcome stop(const std::string& arguments, int signal) const {
    int changes = 12;
    std::string last = contents_of(path("saved"));
    const pid_t child = start(arguments + slowly);
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
    while (changes > 0 && std::chrono::steady_clock::now() < deadline) {
      std::this_thread::sleep_for(std::chrono::microseconds(200));
      if (std::string now = contents_of(path("saved")); now != last) {
        last = std::move(now);
        --changes;
      }
    }
    kill(child, signal);
    Outcome outcome = wait_for(child);
    EXPECT_EQ(outcome.status, -signal) << outcome.err;
    return outcome;
  }

  // Kills the run three times, and returns all of its output.
  Outcome survive_kills(const std::string& command) const {
    std::filesystem::remove(path("saved"));
    const std::string to_file = command + " --output rows.csv";
    stop(to_file, SIGKILL);
    for (int kills = 1; kills < 3; ++kills) stop(to_file + " --resume saved", SIGKILL);
    std::ofstream(path("rows.csv"), std::ios::app)
        << "a row that the checkpoint has not seen, and half of ano";
    Outcome outcome = run(to_file + " --resume saved");
    outcome.out = contents_of(path("rows.csv"));
    return outcome;
  }

  static void expect_close(const Outcome& outcome, const Outcome& right, double error) {
    const auto rows = outcome.table(), right_rows = right.table();
    ASSERT_EQ(rows.size(), right_rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i)
      ASSERT_THAT(rows[i], testing::Pointwise(testing::DoubleNear(error), right_rows[i])) << "row " << i;
  }
};

TEST_F(Checkpoint, AKilledOrbitEndsWithTheSameBytes) {
  for (const char* method :
       {"", " --step 100", " --method collocation", " --method collocation --step 200"}) {
    const Outcome unbroken = run(long_orbit + method), resumed = survive_kills(long_orbit + method);
    EXPECT_TRUE(resumed.out == unbroken.out) << method;
    for (const char* label : {"steps", "force calls", "energy error"})
      EXPECT_EQ(resumed.figure(label), unbroken.figure(label)) << label;
  }
}

TEST_F(Checkpoint, AKilledVibrationEndsWithTheSameRows) {
  if (!OBRECHKOFF_HAVE_KLU) GTEST_SKIP() << "no KLU";
  for (const char* steps : {" --until 60", " --until 30 --step 0.007 --every 0.005"}) {
    const Outcome unbroken = run(tremor + steps), resumed = survive_kills(tremor + steps);
    expect_close(resumed, unbroken, 1e-12);
    EXPECT_EQ(resumed.figure("steps"), unbroken.figure("steps"));
    EXPECT_EQ(resumed.figure("u10 = "), unbroken.figure("u10 = "));
  }
}

TEST_F(Checkpoint, CollisionsAndTheirLogSurviveKills) {
  std::string bodies = "name,mass,radius,a,e,M\nsun,1,0.01\n";
  for (int i = 0; i < 12; ++i)
    bodies += fmt::format("b{},{},0.02,{},0.1,{}\n", i, i % 3 == 0 ? 0 : 1e-5, 1 + 0.02 * i, 97 * i);
  write("bodies", bodies);
  const std::string command = "orbit bodies --until 150 --every 5 --collisions --events log --approach 0.1";
  const Outcome unbroken = run(command);
  const std::string log = contents_of(path("log"));
  EXPECT_THAT(log, HasSubstr("merger"));
  std::filesystem::remove(path("log"));
  const Outcome resumed = survive_kills(command);
  EXPECT_TRUE(resumed.out == unbroken.out);
  EXPECT_EQ(contents_of(path("log")), log);
  EXPECT_EQ(resumed.figure("steps"), unbroken.figure("steps"));
}

TEST_F(Checkpoint, ResponsesAndPeaksSurviveKills) {
  if (!OBRECHKOFF_HAVE_KLU) GTEST_SKIP() << "no KLU";
  const std::string command = tremor + " --until 40 --response velocity,absolute-acceleration --peaks peaks";
  const auto peaks = [this] { return Outcome{0, contents_of(path("peaks")), ""}; };
  const Outcome unbroken = run(command), unbroken_peaks = peaks();
  std::filesystem::remove(path("peaks"));
  expect_close(survive_kills(command), unbroken, 1e-9);
  expect_close(peaks(), unbroken_peaks, 1e-7);
}

TEST_F(Checkpoint, ThePartsOnStandardOutputJoinUp) {
  const Outcome first = stop(long_orbit, SIGTERM), second = stop(long_orbit + " --resume saved", SIGINT);
  EXPECT_THAT(first.err, HasSubstr("go on with --resume saved"));
  const std::string rest = run(long_orbit + " --resume saved").out;
  EXPECT_TRUE(first.out + second.out + rest == run(long_orbit).out);
}

TEST_F(Checkpoint, AFileThatStandardOutputAppendsToIsCutBack) {
  stop(long_orbit + " >rows.csv", SIGKILL);
  std::ofstream(path("rows.csv"), std::ios::app) << "half a row";
  run(long_orbit + " --resume saved >>rows.csv");
  EXPECT_TRUE(contents_of(path("rows.csv")) == run(long_orbit).out);
}

TEST_F(Checkpoint, ThePlotShowsTheWholeRun) {
  const std::string plotted = long_orbit + " --plot orbit.svg";
  if (attempt(plotted).status != 0) GTEST_SKIP() << "no gnuplot";
  const std::string unbroken = contents_of(path("orbit.svg"));
  std::filesystem::remove(path("orbit.svg"));
  stop(plotted, SIGTERM);
  run(plotted + " --resume saved");
  EXPECT_TRUE(contents_of(path("orbit.svg")) == unbroken);
}

TEST_F(Checkpoint, AFinishedRunResumesToNothingMore) {
  run(long_orbit + " --output rows.csv --checkpoint saved");
  const std::string rows = contents_of(path("rows.csv"));
  run(long_orbit + " --output rows.csv --resume saved --checkpoint saved");
  EXPECT_TRUE(contents_of(path("rows.csv")) == rows);
  EXPECT_THAT(run(long_orbit + " --output other.csv --resume saved").err,
              HasSubstr("will only hold the rows that follow"));
  EXPECT_FALSE(std::filesystem::exists(path("saved.partial")));
}

TEST_F(Checkpoint, WhatDoesNotFitIsRefused) {
  run(long_orbit + " --checkpoint saved");
  const std::string saved = contents_of(path("saved"));
  write("cut", saved.substr(0, saved.size() / 2));
  write("damaged", std::string(saved).replace(500, 4, "????"));
  write("newer", with_word(saved, 1, 2));
  expect_bad_input(long_orbit, {{"--resume absent", "absent: cannot be read"},
                                {"--resume .", "cannot be read"},
                                {"--resume cut", "cut: the checkpoint is truncated"},
                                {"--resume damaged", "checksum"},
                                {"--resume newer", "newer than this release"},
                                {"--resume examples/tremor.csv", "not a checkpoint"},
                                {"--resume saved --tol 1e-9", "differs in --tol"},
                                {"--resume saved --method collocation", "differs in --method"},
                                {"--resume saved", "old.csv does not begin with"},
                                {"--resume old.csv", "is an input"},
                                {"--checkpoint old.csv", "name the same file"},
                                {"--checkpoint examples/outer_solar_system.csv", "is an input"},
                                {"--checkpoint absent/saved", "cannot be written"},
                                {"--checkpoint .", "no regular file"},
                                {"--checkpoint-every 1", "--checkpoint"}});
  EXPECT_TRUE(contents_of(path("saved")) == saved);
}

TEST_F(Checkpoint, OneThatCannotBeWrittenLeavesTheLastAndTheRun) {
  write("saved", "the last checkpoint");
  const Outcome outcome =
      run(long_orbit + " --quiet --output /dev/null --checkpoint saved", "ulimit -f 1 &&");
  EXPECT_THAT(outcome.err, HasSubstr("the last checkpoint stands"));
  EXPECT_EQ(contents_of(path("saved")), "the last checkpoint");
}

// These files must never be written anew. Each is of a run that was stopped early.
TEST_F(Checkpoint, ThoseOfVersion1Open) {
  for (const auto& [command, name] : {std::pair(planets + " --until 300000", "orbit.checkpoint"),
                                      std::pair(tremor, "vibrate.checkpoint")}) {
    if (command == tremor && !OBRECHKOFF_HAVE_KLU) continue;
    Outcome rest = run(command + " --resume '" OBRECHKOFF_STORED + name + "'"), unbroken = run(command);
    rest.out.insert(0, "header\n");
    std::size_t first = unbroken.out.size() - 1;
    for (std::size_t row = rest.table().size(); row > 0; --row) first = unbroken.out.rfind('\n', first - 1);
    unbroken.out.erase(0, first);
    EXPECT_GT(rest.table().size(), 100U);
    expect_close(rest, unbroken, 1e-7);
  }
}

}  // namespace
}  // namespace obrechkoff::cli
