#include <fmt/core.h>

#include <cmath>
#include <numbers>
#include <span>

#include "cli/program.hpp"
#include "models/nbody.hpp"

namespace obrechkoff::cli {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

const std::string outer_planets = "orbit examples/outer_solar_system.csv --G 2.95912208286e-4 ";
const std::array<std::string, 2> methods{" --method two-step", " --method collocation"};
enum Column { t, name, x, y, z, vx, vy, vz };

double scattered(std::size_t i) { return std::sin(static_cast<double>(i * i)); }

TEST(NBody, AgreesWithThePlainDoubleSum) {
  for (const auto [massive, particles] : {std::array<std::size_t, 2>{0, 2}, {5, 3}, {131, 70}, {301, 0}}) {
    std::vector<double> gm(massive), position(3 * (massive + particles)), found(position.size());
    for (std::size_t i = 0; i < massive; ++i) gm[i] = 2 + scattered(i);
    for (std::size_t i = 0; i < position.size(); ++i) position[i] = scattered(i);
    const models::NBody<> force(gm);
    force(0.0, std::span<const double>(position), std::span(found));
    for (std::size_t i = 0; i < position.size(); ++i) {
      const double* own = &position[i - i % 3];
      double sum = 0;
      double size = 0;
      for (std::size_t j = 0; j < massive; ++j) {
        const double* other = &position[3 * j];
        if (other == own) continue;
        const double r = std::hypot(other[0] - own[0], other[1] - own[1], other[2] - own[2]);
        sum += gm[j] * (other[i % 3] - position[i]) / (r * r * r);
        size += gm[j] / (r * r);
      }
      ASSERT_NEAR(found[i], sum, 1e-14 * size) << massive << " bodies, component " << i;
    }
  }
}

class Orbit : public Program {
 protected:
  /// A particle on an ellipse with a = 1 and e = 0.6 round a unit mass, in other units and far from the
  /// origin.
  void write_ellipse(double length = 1, double offset = 0) const {
    write("ellipse", fmt::format("name,mass,x,y,vx,vy\nprobe,0,{},0,0,{}\nstar,{},{},0,0,0\n",
                                 offset + 0.4 * length, 2 * length, length * length * length, offset));
  }

  /// The largest distance of the particle from the solution of Kepler's equation.
  static double ellipse_error(const Outcome& outcome, double length = 1, double offset = 0) {
    const auto rows = outcome.table();
    double error = rows.empty() ? NAN : 0;
    for (std::size_t i = 0; i < rows.size(); i += 2) {
      double anomaly = rows[i][t];
      for (int sweep = 0; sweep < 100; ++sweep) anomaly = rows[i][t] + 0.6 * std::sin(anomaly);
      error = std::max(error, std::hypot((rows[i][x] - offset) / length - (std::cos(anomaly) - 0.6),
                                         rows[i][y] / length - 0.8 * std::sin(anomaly)));
    }
    return error;
  }
};

TEST_F(Orbit, DemoKeepsItsEnergy) {
  const Outcome outcome = run(outer_planets + "--until 200000 --step 100 --period 4332.33 --harmonics 3");
  EXPECT_LT(outcome.figure("energy error"), 1e-13);
  EXPECT_NEAR(outcome.figure("steps"), 2000, 5);
  EXPECT_THAT(outcome.err, HasSubstr("wall time"));
  EXPECT_THAT(outcome.out, StartsWith("t,name,x,y,z,vx,vy,vz\n0,Sun,0,0,0,0,0,0\n0,Jupiter,-3.5023653,"));
  EXPECT_THAT(outcome.out, HasSubstr("\n200000,Pluto,"));
}

// The reference state at 500 000 days that comes with E. and M. Hairer's GNI codes.
TEST_F(Orbit, OuterPlanetsReachThePublishedState) {
  for (const std::string& method : methods) {
    const auto rows = run(fmt::format("{} --until 500000 --tol 1e-15 {}", outer_planets, method)).table();
    ASSERT_EQ(rows.size(), 12U);
    EXPECT_NEAR(rows[6][x], 3.084118473380683, 1e-10);
    EXPECT_NEAR(rows[6][vx], 0.9417379703028725e-5, 1e-13);
    EXPECT_NEAR(rows[7][y], 0.2531065754551048, 1e-9);
    EXPECT_NEAR(rows[11][z], 3.192794169732889, 1e-9);
  }
}

TEST_F(Orbit, FollowsKeplersEquationBothWays) {
  write_ellipse();
  for (const std::string& method : methods) {
    for (const char* until : {" --until 20", " --until -20"}) {
      const Outcome outcome = run(fmt::format("orbit ellipse --every 0.1 {} {}", method, until));
      EXPECT_EQ(outcome.table().size(), 402U);
      EXPECT_LT(ellipse_error(outcome), 1e-10) << method << until;
      EXPECT_LT(outcome.figure("energy error"), 1e-11) << method << until;
    }
  }
}

TEST_F(Orbit, ToleranceIsFreeOfUnitsAndOrigin) {
  std::vector<double> steps;
  for (const auto [length, offset] : {std::array{1.0, 0.0}, {1e-12, 0}, {1e12, 0}, {1, 1e5}}) {
    write_ellipse(length, offset);
    const Outcome outcome = run("orbit ellipse --until 10 --every 1 --tol 1e-10");
    EXPECT_LT(ellipse_error(outcome, length, offset), 1e-7) << length << ' ' << offset;
    steps.push_back(outcome.figure("steps"));
    EXPECT_NEAR(steps.back() / steps[0], 1, 0.1) << length << ' ' << offset;
  }
}

TEST_F(Orbit, WritesTheStartEachIntervalAndTheEnd) {
  write("lone", "m,x,y,vx,vy\n1,1,0,2,0\n");
  const Outcome outcome = run("orbit lone --until 0.35 --every 0.1");
  EXPECT_THAT(outcome.column(t), ElementsAre(0, 0.1, 0.2, 0.3, 0.35));
  EXPECT_DOUBLE_EQ(outcome.column(x).back(), 1.7);
  EXPECT_THAT(run("orbit lone --until 0.3 --every 0.1").column(t), ElementsAre(0, 0.1, 0.2, 0.3));
  EXPECT_THAT(run("orbit lone --until 0 --plot still.svg").column(t), ElementsAre(0));
}

TEST_F(Orbit, ThreadsDoNotChangeTheResult) {
  std::string table = "m,x,y,z,vx,vy,vz\n";
  for (std::size_t i = 0; i < 200; ++i) {
    table += fmt::format("{},{},{},{},0,0,0\n", i % 3 == 0 ? 0 : 1, i % 7, i / 7, scattered(i));
  }
  write("cluster", table);
  const std::string command = "orbit cluster --until 0.03 --step 0.01";
  const Outcome alone = run(command, "export OMP_NUM_THREADS=1;");
  EXPECT_EQ(run(command, "export OMP_NUM_THREADS=3;").out, alone.out);
  EXPECT_LT(alone.figure("energy error"), 1e-14);
}

TEST_F(Orbit, CollisionFailsWithItsTimeAndKeepsTheRows) {
  write("fall", "name,m,x,y,vx,vy\nA,1,-1,0,0,0\nB,1,1,0,0,0\n");
  for (const std::string& method : methods) {
    const Outcome outcome = attempt("orbit fall --until 5 --every 1" + method);
    EXPECT_EQ(outcome.status, 1);
    EXPECT_NEAR(outcome.figure("At t = "), std::numbers::pi / std::numbers::sqrt2, 1e-6);
    EXPECT_THAT(outcome.err, HasSubstr("'A' and 'B'"));
    EXPECT_THAT(outcome.column(t), ElementsAre(0, 0, 1, 1, 2, 2));
  }
}

TEST_F(Orbit, CoarseStepsEarnAWarning) {
  write_ellipse();
  EXPECT_THAT(run("orbit ellipse --until 100 --step 0.3 --quiet").err,
              HasSubstr("do not trust these orbits"));
}

TEST_F(Orbit, BadInputNamesItsCause) {
  write_ellipse();
  write("broken", "m,x,y,vx,vy\n1,0,0,0,0\n1,one,0,0,0\n");
  expect_bad_input("orbit", {{"broken --until 1", "broken:3: x is 'one'"},
                             {"absent --until 1", "absent: cannot be read"},
                             {"ellipse", "--until is required"},
                             {"ellipse --until nan", "--until must be a finite number"},
                             {"ellipse --until 1,5", "write a decimal point"},
                             {"ellipse --until 1 --step 0", "--step must be a number above 0"},
                             {"ellipse --until 1 --every 1e-300", "more than 1e+12 parts"},
                             {"ellipse --until 1 --step 1 --tol 1e-9", "excludes"},
                             {"ellipse --until 1 --method euler", "euler"},
                             {"ellipse --until 1 --harmonics 2", "--harmonics requires --period"},
                             {"ellipse --until 1 --period 1 --harmonics 4 --method collocation", "at most 3"},
                             {"ellipse --until 9 --period 6.283185307179586 --step 3.8505351", "pole"},
                             {"ellipse --until 1 --plot orbit.gif", "must end in .png"},
                             {"ellipse --until 1 --plot absent/orbit.png", "cannot be written"}});
}

TEST_F(Orbit, SolarSystemKeepsItsEnergyForACentury) {
  SKIP_WITHOUT_SHARED_DATA();
  const Outcome outcome =
      run("orbit shared/orbits/solar_system_2024.csv --G 2.9591220828411956e-4 --until 36525");
  EXPECT_EQ(outcome.table().size(), 26U);
  EXPECT_LT(outcome.figure("energy error"), 1e-12);
}

TEST_F(Orbit, PleiadesAndFigureEightReachTheirPublishedStates) {
  SKIP_WITHOUT_SHARED_DATA();
  for (const auto& [start, end, time, bound] : {std::tuple{"pleiades", "pleiades_reference_t3", "3", 1e-10},
                                                {"figure_eight", "figure_eight", "6.3259139829", 1e-9}}) {
    const auto published = run(fmt::format("orbit shared/orbits/{}.csv --until 0", end)).table();
    for (const std::string& method : methods) {
      const auto rows =
          run(fmt::format("orbit shared/orbits/{}.csv --until {} {}", start, time, method)).table();
      ASSERT_EQ(rows.size(), 2 * published.size());
      for (std::size_t body = 0; body < published.size(); ++body) {
        for (const Column c : {x, y, z})
          EXPECT_NEAR(rows[published.size() + body][c], published[body][c], bound) << start << method;
      }
    }
  }
}

}  // namespace
}  // namespace obrechkoff::cli
