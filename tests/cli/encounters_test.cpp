// Close pairs and flybys in `orbit`.
#include <fmt/core.h>

#include <cmath>

#include "cli/program.hpp"

namespace obrechkoff::cli {
namespace {

using testing::HasSubstr;
using testing::Not;

constexpr double gravity = 4 * pi * pi;
const std::string header = "name,mass,x,y,z,vx,vy,vz\n";
const std::string orbit = fmt::format("orbit bodies --G {} ", gravity);

class Encounters : public Program, public testing::WithParamInterface<std::string> {
 protected:
  Outcome run_until(double end, const std::string& options = "") const {
    return run(fmt::format("{} --method {} --until {} {}", orbit, GetParam(), end, options));
  }

  static std::array<double, 3> last_place(const Outcome& outcome, std::size_t body) {
    const auto rows = outcome.table();
    const std::vector<double>& row = rows.at(rows.size() / 2 + body);
    return {row[2], row[3], row[4]};
  }

  static double distance(const std::array<double, 3>& a, const std::array<double, 3>& b) {
    return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
  }

  /// A circle round a unit mass that crosses the x axis at `time`.
  static std::string circle(const char* name, double mass, double radius, double inclination, double time) {
    const double speed = std::sqrt(gravity / radius);
    const double c = std::cos(speed / radius * time), s = -std::sin(speed / radius * time);
    return fmt::format("{},{},{},{},{},{},{},{}\n", name, mass, radius * c,
                       radius * s * std::cos(inclination), radius * s * std::sin(inclination), -speed * s,
                       speed * c * std::cos(inclination), speed * c * std::sin(inclination));
  }
};

// The third mass is too far away to matter, so the pair follows Kepler's equation.
TEST_P(Encounters, ATightPairFarFromTheCentreOfMassKeepsItsDigits) {
  constexpr double nearest = 0.025, speed = 48.6936727, gm = 1.001 * gravity, end = 1.12;
  write("bodies",
        fmt::format("{}a,1,0,0,0,0,0,0\nb,0.001,{},0,0,0,{},0\nc,1,1e6,0,0,0,0,0\n", header, nearest, speed));
  const double axis = 1 / (2 / nearest - speed * speed / gm), e = 1 - nearest / axis;
  const double mean = end * std::sqrt(gm / (axis * axis * axis));
  double anomaly = mean;
  for (int k = 0; k < 100; ++k) anomaly = mean + e * std::sin(anomaly);
  const Outcome outcome = run_until(end);
  const auto a = last_place(outcome, 0), b = last_place(outcome, 1);
  EXPECT_NEAR(b[0] - a[0], axis * (std::cos(anomaly) - e), 1e-9);
  EXPECT_NEAR(b[1] - a[1], axis * std::sqrt(1 - e * e) * std::sin(anomaly), 1e-9);
  EXPECT_LT(outcome.figure("steps"), 10'000);
  EXPECT_THAT(outcome.err, Not(HasSubstr("warning")));
}

// The reference takes fixed steps that are short beside the time of the passage. A miss costs over 5e-10.
TEST_P(Encounters, AFlybyOfTwoSmallMassesIsNotMissed) {
  for (const auto& [mass, miss] : {std::pair{1e-12, 1e-3}, {1e-15, 2e-5}}) {
    for (int phase = 0; phase < 8; ++phase) {
      const double meeting = 0.3 + 0.0937 * phase;
      write("bodies", header + "sun,1,0,0,0,0,0,0\n" + circle("p", mass, 2.7, 0, meeting) +
                          circle("q", mass, 2.7 + miss, 0.3, meeting));
      const Outcome fine = run(fmt::format("{} --method collocation --until 1.2 --step {}", orbit, miss));
      EXPECT_LT(distance(last_place(run_until(1.2), 1), last_place(fine, 1)), 1e-10) << mass << ' ' << phase;
    }
  }
}

TEST_P(Encounters, QuietParticlesDoNotLoosenTheToleranceOfAFlyby) {
  std::string bodies = fmt::format("{}sun,1,0,0,0,0,0,0\n{}rock,0,1.0003,-0.1,0.0001,0,{},0\n", header,
                                   circle("planet", 3e-6, 1, 0, 0), 2 * pi + 3);
  write("bodies", bodies);
  const auto right = last_place(run(orbit + "--method collocation --until 2 --step 2e-5"), 2);
  const double alone = distance(last_place(run_until(2, "--tol 1e-10"), 2), right);
  for (int k = 0; k < 500; ++k)
    bodies += circle("dust", 0, 20 + 0.04 * k, 0, 7.7 * k).insert(4, std::to_string(k));
  write("bodies", bodies);
  EXPECT_LT(distance(last_place(run_until(2, "--tol 1e-10"), 2), right), 3 * alone + 1e-10);
  EXPECT_LT(alone, 1e-8);
}

TEST_P(Encounters, AdviceNamesOnlyWhatTheProgramOffers) {
  write("bodies", header + "sun,1,0,0,0,0,0,0\n" + circle("planet", 0, 1, 0, 0));
  const Outcome outcome = attempt(fmt::format("{} --method {} --until 100 --step 5", orbit, GetParam()));
  EXPECT_THAT(outcome.err, HasSubstr("shorten --step"));
  EXPECT_THAT(outcome.err, Not(HasSubstr("linear solver")));
}

INSTANTIATE_TEST_SUITE_P(, Encounters, testing::Values("two-step", "collocation"));

}  // namespace
}  // namespace obrechkoff::cli
