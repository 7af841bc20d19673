#include <poll.h>

#include <chrono>
#include <thread>

#include "cli/output/envelope.hpp"
#include "cli/program.hpp"

namespace obrechkoff::cli {
namespace {

using testing::Each;
using testing::EndsWith;
using testing::HasSubstr;
using testing::SizeIs;
using testing::StartsWith;

class Output : public Program {
 protected:
  Output() { write("pair", "name,m,x,y,vx,vy\nA,1,0,0,0,0\nB,0,1,0,0,1\n"); }

  const std::string endless = "orbit pair --until 1e9 --every 0.01";
};

TEST_F(Output, HelpAndVersion) {
  for (const char* command : {"--help", "orbit --help", "vibrate --help"}) {
    EXPECT_THAT(run(command).out, HasSubstr("Examples:\n  obrechkoff "));
  }
  EXPECT_THAT(run("--version").out, testing::MatchesRegex("obrechkoff [0-9]+\\.[0-9]+\\.[0-9]+\n"));
  EXPECT_EQ(attempt("").status, 2);
}

TEST_F(Output, FileGetsWhatStandardOutputWould) {
  const Outcome quiet = run("orbit pair --until 1 --output states.csv --quiet");
  EXPECT_EQ(quiet.out + quiet.err, "");
  EXPECT_EQ(contents_of(path("states.csv")), run("orbit pair --until 1").out);
}

TEST_F(Output, NamesStayText) {
  write("names",
        "name,m,x,y,vx,vy\n=1+1,1,0,0,0,0\n\"a,\"\"b\"\"\",0,1,0,0,1\n007,0,2,0,0,1\n`touch "
        "x`_1^2,0,3,0,0,1\n");
  const Outcome outcome = run("orbit names --until 1 --plot names.svg");
  for (const char* field : {"\n0,'=1+1,", "\n0,\"a,\"\"b\"\"\",", "\n0,\"007\","})
    EXPECT_THAT(outcome.out, HasSubstr(field));
  EXPECT_THAT(contents_of(path("names.svg")), HasSubstr("`touch x`_1^2"));
  EXPECT_FALSE(std::filesystem::exists(path("x")));
}

TEST_F(Output, MissingGnuplotIsFoundBeforeTheRun) {
  const Outcome outcome = attempt(endless + " --plot orbit.png", "PATH=.;");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("--plot needs gnuplot"));
}

TEST_F(Output, FullDiskIsAnErrorAndLeavesWholeRows) {
  const Outcome outcome = attempt(endless, "ulimit -f 201;");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("standard output: cannot be written"));
  EXPECT_THAT(outcome.out, EndsWith("\n"));
  EXPECT_THAT(outcome.table(), Each(SizeIs(8)));
  if (std::filesystem::exists("/dev/full")) {
    EXPECT_THAT(attempt("orbit pair --until 1 >/dev/full").err, HasSubstr("No space left"));
  }
}

TEST_F(Output, InterruptLeavesWholeRows) {
  write("stdout", "");
  const pid_t child = start(endless);
  for (int i = 0; i < 6000 && std::filesystem::is_empty(path("stdout")); ++i) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  kill(child, SIGINT);
  const Outcome outcome = wait_for(child);
  EXPECT_EQ(outcome.status, -SIGINT);
  EXPECT_THAT(outcome.err, StartsWith("obrechkoff: interrupted at t = "));
  ASSERT_THAT(outcome.out, EndsWith("\n"));
  EXPECT_THAT(outcome.table(), Each(SizeIs(8)));
}

TEST_F(Output, TerminalShowsTheTimeLeft) {
  const int terminal = posix_openpt(O_RDWR | O_NOCTTY);
  ASSERT_TRUE(terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0);
  const pid_t child = start(std::string("orbit pair --until 1e9 2>") + ptsname(terminal));
  std::string shown;
  pollfd readable{terminal, POLLIN, 0};
  for (char c = 0; !shown.ends_with(" left") && poll(&readable, 1, 60'000) > 0 && read(terminal, &c, 1) == 1;)
    shown += c;
  kill(child, SIGTERM);
  EXPECT_EQ(wait_for(child).status, -SIGTERM);
  close(terminal);
  EXPECT_THAT(shown, testing::MatchesRegex("\r\\[\\.{30}\\] +0% .* left"));
}

TEST_F(Output, MemoryDoesNotGrowWithTheRun) {
  // AddressSanitizer would hold on to freed memory.
  const auto kilobytes = [this](const std::string& until) {
    return run("orbit pair --every 0.001 --output states.csv --until " + until,
               "export ASAN_OPTIONS=quarantine_size_mb=0;")
        .peak_kilobytes;
  };
  const long short_run = kilobytes("1");
  EXPECT_LT(kilobytes("100") - short_run, 4000);
  EXPECT_GT(std::filesystem::file_size(path("states.csv")), 10'000'000U);
}

TEST(Envelope, KeepsEveryPeakInBoundedMemory) {
  Envelope envelope(0, 1e5);
  for (int i = 0; i <= 100'000; ++i) envelope.add(i, i == 777 ? 9 : i == 778 ? -8 : i % 2);
  const std::vector<Point> points = envelope.points();
  EXPECT_LE(points.size(), 2 * Envelope::usual_slices);
  EXPECT_THAT(points, testing::IsSupersetOf({Point{777, 9}, Point{778, -8}}));
  EXPECT_TRUE(std::is_sorted(points.begin(), points.end(), [](Point a, Point b) { return a.x < b.x; }));
}

}  // namespace
}  // namespace obrechkoff::cli
