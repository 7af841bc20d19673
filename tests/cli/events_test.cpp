// Collisions, approaches, escapes and elements in `orbit`.
#include <fmt/core.h>

#include <cmath>

#include "cli/program.hpp"

namespace obrechkoff::cli {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Not;
using testing::Pointwise;
using testing::StartsWith;

const std::string sphere_header = "name,mass,radius,x,y,z,vx,vy,vz\n";

/// From rest at the distance 1 to the distance r, where G (m1 + m2) = 1.
double time_of_fall(double r) { return (std::sqrt(r * (1 - r)) + std::acos(std::sqrt(r))) / std::sqrt(2.0); }

class Events : public Program, public testing::WithParamInterface<std::string> {
 protected:
  Outcome orbit(const std::string& options) const {
    return run(fmt::format("orbit bodies --method {} {}", GetParam(), options));
  }
  Outcome log() const { return {0, contents_of(path("log")), ""}; }
};

TEST_P(Events, AMergerKeepsMassAndMomentum) {
  write("bodies", sphere_header + "light,0.25,0.03,1,0,0,0,0.5,0.25\nheavy,0.75,0.04,0,0,0,0,0.5,0.25\n");
  for (const double end : {3.0, -3.0}) {
    const Outcome outcome = orbit(fmt::format("--until {} --collisions --events log", end));
    ASSERT_EQ(outcome.table().size(), 3U);
    EXPECT_THAT(outcome.table()[2],
                Pointwise(DoubleNear(1e-12), {end, 0.0, 0.25, 0.5 * end, 0.25 * end, 0.0, 0.5, 0.25}));
    EXPECT_THAT(outcome.out, HasSubstr("3,heavy,"));
    EXPECT_THAT(log().out, StartsWith("t,event,name,other,distance,speed,mass\n"));
    EXPECT_THAT(log().out, HasSubstr(",merger,light,heavy,"));
    EXPECT_THAT(log().table().at(0), Pointwise(DoubleNear(1e-9), {end / 3 * time_of_fall(0.07), 0.0, 0.0, 0.0,
                                                                  0.07, std::sqrt(2 / 0.07 - 2), 1.0}));
    EXPECT_LT(outcome.figure("energy error"), 1e-10);
  }
}

// The speed at contact, which the energy fixes, shows the error of a fall with long steps.
TEST_P(Events, AMergerHidesNoEarlierEnergyError) {
  write("bodies", sphere_header + "light,0.25,0.25,1,0,0,0,0,0\nheavy,0.75,0.25,0,0,0,0,0,0\n");
  const Outcome outcome = orbit("--until 2 --step 0.16 --collisions --events log");
  const std::vector<double> merger = log().table().at(0);
  const double error = std::abs(merger[5] * merger[5] / 2 - 1 / merger[4] + 1);
  ASSERT_GT(error, 1e-12);
  EXPECT_NEAR(outcome.figure("energy error"), error, 0.02 * error);
}

TEST_P(Events, AParticleThatGrazesIsRemovedAndOneThatMissesIsNot) {
  // From the apocentre 1 to the pericentre q.
  const auto particle = [](const char* name, double q) {
    return fmt::format("{},0,0,1,0,0,0,{},0\n", name, std::sqrt(2 * q / (1 + q)));
  };
  write("bodies", sphere_header + particle("hit", 0.1 - 1e-8) + "sun,1,0.1,0,0,0,0,0,0\n" +
                      particle("miss", 0.1 + 1e-8) + "inside,0,0,0.05,0,0,0,0,0\n");
  for (const char* steps : {"", " --step 0.004"}) {
    const Outcome outcome = orbit(std::string("--until 2 --collisions --events log --approach 0.2") + steps);
    EXPECT_THAT(outcome.out, HasSubstr("\n2,miss,"));
    EXPECT_THAT(outcome.out, Not(HasSubstr("\n2,hit,")));
    EXPECT_THAT(log().out,
                testing::ContainsRegex("\n0,impact,inside,sun,.*,impact,hit,sun,.*,approach,miss,sun,"));
    const auto events = log().table();
    ASSERT_EQ(events.size(), 3U);
    EXPECT_NEAR(events[2][0], pi * std::pow(0.55 + 0.5e-8, 1.5), 1e-8);
    EXPECT_NEAR(events[2][4], 0.1 + 1e-8, 1e-10);
  }
}

TEST_P(Events, ABodyThatHasGrownTakesInItsNeighbour) {
  write("bodies", sphere_header + "a,2,1,0,0,0,0,0,0\nb,1,1,0.3,0,0,0,3,0\nc,1,0.01,0.1,1.2,0,0,0,4\n");
  const Outcome outcome = orbit("--until 1 --collisions");
  ASSERT_EQ(outcome.table().size(), 4U);
  EXPECT_THAT(outcome.table()[3], Pointwise(DoubleNear(1e-13), {1.0, 0.0, 0.1, 1.05, 1.0, 0.0, 0.75, 1.0}));
}

// On a parabola along a line, r^(3/2) grows by 3 / sqrt(2) in unit time.
TEST_P(Events, EscapesAreLoggedAndACircleIsNoApproach) {
  write("bodies", sphere_header + "sun,1,0,5,0,0,1,0,0\nfast,0,0,5,2,0,1,1,0\nround,0,0,6,0,0,1,1,0\n");
  const Outcome outcome = orbit("--until 30 --events log --escape 8 --approach 1.5");
  ASSERT_EQ(log().table().size(), 1U) << log().out;
  EXPECT_THAT(log().out, HasSubstr(",escape,fast,,"));
  EXPECT_NEAR(log().table()[0][0], (std::pow(8, 1.5) - std::pow(2, 1.5)) * std::sqrt(2.0) / 3, 1e-9);
  EXPECT_EQ(outcome.out, orbit("--until 30").out);
}

TEST_P(Events, ElementsStayAndOnlyTheAnomalyMoves) {
  const std::vector<std::vector<double>> orbits{
      {1, 0, 0, 0, 0, 30}, {2, 0.5, 180, 0, 70, 10}, {1.5, 0, 120, 40, 0, 200}, {-3, 1.8, 25, 300, 100, -50}};
  std::string table = "name,mass,a,e,i,Omega,omega,M\nsun,4\n";
  for (const auto& o : orbits)
    table += fmt::format("a{0},0,{0},{1},{2},{3},{4},{5}\n", o[0], o[1], o[2], o[3], o[4], o[5]);
  write("bodies", table);
  const Outcome outcome = orbit("--until 1 --elements");
  EXPECT_THAT(outcome.out, StartsWith("t,name,mass,a,e,i,Omega,omega,M\n0,sun,4,0,0,0,0,0,0\n"));
  const auto rows = outcome.table();
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (row % 5 == 0) continue;
    std::vector<double> expected = orbits[row % 5 - 1];
    expected[5] += rows[row][0] * 180 / pi * std::sqrt(4 / std::pow(std::abs(expected[0]), 3));
    EXPECT_THAT(std::vector(rows[row].begin() + 3, rows[row].end()), Pointwise(DoubleNear(1e-8), expected))
        << row;
  }
  const std::string states = orbit("--until 0").out;
  write("bodies", orbit("--until 0 --elements").out);
  for (std::size_t row = 0; row < 5; ++row)
    EXPECT_THAT(orbit("--until 0").table().at(row),
                Pointwise(DoubleNear(1e-13), (Outcome{0, states, ""}.table().at(row))));
}

INSTANTIATE_TEST_SUITE_P(, Events, testing::Values("two-step", "collocation"));

using OrbitFiles = Program;

TEST_F(OrbitFiles, SeveralFilesWithTheirOwnUnits) {
  write("sun", "name,mass (Msun),x (au),y,vx (au/yr),vy\nsun,1,0,0,0,0\n");
  write("earth", fmt::format("name,mass,x (AU),y,z,vx (km/s),vy,vz\nearth,0,1,0,0,0,0,{}\n",
                             std::sqrt(132712440041.279419 / 149597870.7)));
  const double year = 2 * pi / std::sqrt(2.9591220828411956e-4);
  const Outcome outcome =
      run(fmt::format("orbit sun earth --units au-day --until {} --plot plot.svg", year / 4));
  EXPECT_NEAR(outcome.table().at(3)[4], 1, 1e-10);
  EXPECT_NEAR(outcome.table().at(3)[2], 0, 1e-10);
  for (const char* label : {">x (au)<", ">z (au)<", ">t (day)<"})
    EXPECT_THAT(contents_of(path("plot.svg")), HasSubstr(label));
  run("orbit sun earth --units au-day --until 1 --plot plot.svg --plane xy");
  EXPECT_THAT(contents_of(path("plot.svg")), HasSubstr(">y (au)<"));
  expect_bad_input("orbit --until 1", {{"earth", "the units of position and velocity disagree"},
                                       {"sun --units furlong", "--units must be"},
                                       {"sun --units si --G 1", "excludes"},
                                       {"sun --collisions", "needs a column 'radius'"},
                                       {"sun --events log", "nothing to log"},
                                       {"sun --escape 1", "--events"},
                                       {"sun --escape 1 --events sun", "is an input"},
                                       {"earth --units au-day --elements", "needs a body with mass"}});
}

}  // namespace
}  // namespace obrechkoff::cli
