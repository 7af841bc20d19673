#include <fmt/core.h>
#include <obrechkoff/config.h>
#include <sys/stat.h>

#include <chrono>
#include <thread>

#include "cli/program.hpp"
#include "cli/stored_runs.hpp"
#include "saving/forgery.hpp"

namespace obrechkoff::cli {
namespace {

using testing::HasSubstr;

const std::string planets = "orbit examples/outer_solar_system.csv --G 2.95912208286e-4 --every 500";
const std::string long_orbit = planets + " --until 1e6";
const std::string stored_orbit = planets + " --until 300000";
const std::string tremor =
    "vibrate --stiffness examples/building_stiffness.mtx --mass examples/building_mass.mtx --rayleigh 0.2 "
    "0.002 "
    "--ground-motion examples/tremor.csv --dofs 1,10";

// With a checkpoint after every step, a run lasts long enough to be stopped.
const std::string slowly = " --checkpoint saved --checkpoint-every 0";

class Checkpoint : public Program {
 protected:
  Checkpoint() { std::filesystem::create_directory_symlink(OBRECHKOFF_STORED, path("stored")); }

  template <class Condition>
  static void await(const Condition& holds) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
    while (!holds() && std::chrono::steady_clock::now() < deadline)
      std::this_thread::sleep_for(std::chrono::microseconds(200));
  }

  // Returns once the checkpoint has been replaced a few times.
  pid_t start_saving(const std::string& arguments) const {
    int changes = 12;
    std::string last = contents_of(path("saved"));
    const pid_t child = start(arguments + slowly);
    await([&] {
      const std::string before = std::exchange(last, contents_of(path("saved")));
      return before != last && --changes == 0;
    });
    return child;
  }

  Outcome stop(const std::string& arguments, int signal) const {
    const pid_t child = start_saving(arguments);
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

  Outcome file(const std::string& name) const { return {0, contents_of(path(name)), ""}; }

  // The stored checkpoints must never be written anew. Each is of a run that was stopped early.
  Outcome expect_the_rest(const std::string& command, const std::string& name, Outcome unbroken,
                          std::size_t rows) const {
    Outcome rest = run(command + " --resume stored/" + name);
    rest.out.insert(0, "header\n");
    std::size_t first = unbroken.out.size() - 1;
    for (std::size_t row = rest.table().size(); row > 0; --row) first = unbroken.out.rfind('\n', first - 1);
    unbroken.out.erase(0, first);
    EXPECT_GE(rest.table().size(), rows) << name;
    expect_close(rest, unbroken, 1e-7);
    return rest;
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
  const Outcome unbroken = run(command), unbroken_peaks = file("peaks");
  std::filesystem::remove(path("peaks"));
  expect_close(survive_kills(command), unbroken, 1e-9);
  expect_close(file("peaks"), unbroken_peaks, 1e-7);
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
  stop(long_orbit + " --output rows.csv", SIGKILL);
  const std::string last = contents_of(path("saved"));
  const Outcome outcome =
      run(long_orbit + " --quiet --output /dev/null --checkpoint saved", "ulimit -f 1 &&");
  EXPECT_THAT(outcome.err, HasSubstr("saved.partial: cannot be written: File too large"));
  EXPECT_THAT(outcome.err, HasSubstr("the last checkpoint stands"));
  EXPECT_TRUE(contents_of(path("saved")) == last);
  EXPECT_FALSE(std::filesystem::exists(path("saved.partial")));
  run(long_orbit + " --output rows.csv --resume saved");
  EXPECT_TRUE(contents_of(path("rows.csv")) == run(long_orbit).out);
}

TEST_F(Checkpoint, ADiskThatIsFullOnceOnlyCostsOne) {
  if (!std::filesystem::exists("/dev/full")) GTEST_SKIP() << "no /dev/full";
  std::filesystem::create_symlink("/dev/full", path("saved.partial"));
  const Outcome outcome = run(mergers + " --checkpoint saved");
  EXPECT_THAT(outcome.err, HasSubstr("saved.partial: cannot be written: No space left"));
  EXPECT_EQ(outcome.out, run(mergers).out);
  EXPECT_EQ(run(mergers + " --resume saved").out, "");
}

TEST_F(Checkpoint, RowsOnAFullDiskGoOnFromTheLast) {
  const std::string command = planets + " --until 1e5";
  const Outcome outcome = attempt(command + " --output rows.csv" + slowly, "ulimit -f 41 &&");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("rows.csv: cannot be written"));
  run(command + " --output rows.csv --resume saved");
  EXPECT_TRUE(contents_of(path("rows.csv")) == run(command).out);
}

// Permissions do not bind the superuser, so a folder takes the place of the draft.
TEST_F(Checkpoint, AStopThatCannotBeSavedIsAnError) {
  const std::string endless = planets + " --until 1e11 --output rows.csv";
  const pid_t child = start_saving(endless);
  await([this] { return mkdir(path("saved.partial").c_str(), 0700) == 0; });
  const std::string last = contents_of(path("saved"));
  kill(child, SIGTERM);
  const Outcome outcome = wait_for(child);
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, testing::ContainsRegex("interrupted at t = .*saved.partial: cannot be written"));
  EXPECT_TRUE(contents_of(path("saved")) == last);
  std::filesystem::remove(path("saved.partial"));
  EXPECT_THAT(stop(endless + " --resume saved", SIGTERM).err, HasSubstr("go on with --resume saved"));
}

TEST_F(Checkpoint, AnUnwritableFolderIsFoundBeforeTheRun) {
  if (geteuid() == 0) GTEST_SKIP() << "the superuser may write anywhere";
  std::filesystem::create_directory(path("locked"));
  run(mergers + " --checkpoint locked/saved");
  std::filesystem::permissions(path("locked"), std::filesystem::perms(0500));
  expect_bad_input(mergers, {{"--checkpoint locked/saved", "cannot be written: Permission denied"}});
  EXPECT_EQ(attempt(mergers + " --resume locked/saved").status, 0);
  std::filesystem::permissions(path("locked"), std::filesystem::perms::owner_all);
}

TEST_F(Checkpoint, ThoseOfVersion1Open) {
  expect_the_rest(stored_orbit, "orbit.checkpoint", run(stored_orbit), 101);
  if (OBRECHKOFF_HAVE_KLU) expect_the_rest(tremor, "vibrate.checkpoint", run(tremor), 101);
}

TEST_F(Checkpoint, ThoseOfVersion1WithAPlotOpen) {
  expect_the_rest(stored_orbit + " --plot plot.svg", "orbit_plot.checkpoint", run(stored_orbit), 101);
  if (OBRECHKOFF_HAVE_KLU)
    expect_the_rest(tremor + " --plot plot.svg", "vibrate_plot.checkpoint", run(tremor), 101);
}

TEST_F(Checkpoint, OneOfVersion1WithMergersAndEventsOpens) {
  const Outcome unbroken = run(mergers), unbroken_log = file("log");
  write("log", file("stored/mergers_events.csv").out + "a row that the checkpoint has not seen\n");
  EXPECT_THAT(expect_the_rest(mergers, "mergers.checkpoint", unbroken, 20).err,
              HasSubstr("1 of masses, and 2 of test particles"));
  EXPECT_THAT(file("log").out, testing::ContainsRegex("merger,moon,sun.*impact,early.*impact,late"));
  expect_close(file("log"), unbroken_log, 1e-7);
  write("other.csv", "name,a,e,i,Omega,omega,M\ncomet,1.2,0.3,40,70,10,350.000001\n");
  expect_bad_input("orbit stored/mergers_states.csv other.csv" + mergers.substr(mergers.find(" --")),
                   {{"--resume stored/mergers.checkpoint", "differs in the bodies"}});
}

TEST_F(Checkpoint, OneOfVersion1WithPeaksOpens) {
  if (!OBRECHKOFF_HAVE_KLU) GTEST_SKIP() << "no KLU";
  if (!OBRECHKOFF_HAVE_SPECTRA) GTEST_SKIP() << "no Spectra";
  const Outcome unbroken = run(two_storeys), unbroken_peaks = file("peaks");
  std::filesystem::remove(path("peaks"));
  const Outcome rest = expect_the_rest(two_storeys, "peaks.checkpoint", unbroken, 4);
  expect_close(file("peaks"), unbroken_peaks, 1e-6);
  constexpr double stopped = 0.3;
  EXPECT_THAT(file("peaks").column(2), testing::Contains(testing::Lt(stopped)));
  EXPECT_THAT(file("peaks").column(2), testing::Contains(testing::Gt(stopped)));
  EXPECT_NEAR(rest.figure("u2 = "), unbroken.figure("u2 = "), 1e-6);
}

}  // namespace
}  // namespace obrechkoff::cli
