#include "formats/bodies.hpp"

#include <cmath>
#include <numbers>

#include "formats/saved_forms.hpp"
#include "support/files.hpp"

namespace obrechkoff::formats {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;

constexpr double pi = std::numbers::pi;
constexpr double au = 149597870.7;
const std::string state_header = "name,mass,x,y,z,vx,vy,vz\n";

std::vector<Body> read_bodies(const Text& text) { return join_bodies({read_body_file(text)}).bodies; }
std::vector<Body> bodies_of(const std::string& bytes, const std::string& encoding = "") {
  return read_bodies(Text("f", bytes, {encoding, {}}));
}
BodySet joined(const std::vector<std::string>& files, const std::string& units = "",
               std::optional<double> g = {}) {
  std::vector<BodyFile> read;
  read.reserve(files.size());
  for (const std::string& bytes : files) read.push_back(read_body_file(Text("f", bytes, {})));
  return join_bodies(read, parse_unit_system(units), g);
}
void expect_refusal(const std::vector<std::string>& files, const std::string& units,
                    const std::string& cause) {
  EXPECT_THAT([&] { joined(files, units); }, testing::ThrowsMessage<InputError>(HasSubstr(cause)))
      << files.back();
}

TEST(Bodies, SavedFormsGiveTheSameValues) {
  const std::vector<Body> expected{{"A", 1.5, {0, -2, 3e-3}, {4, 5.25, 6}},
                                   {"B", 0, {1e3, 0, 0}, {0, 0, -1}}};
  for (const auto& [form, bytes] :
       saved_table_forms(state_header + "A,1.5,0,-2,3e-3,4,5.25,6\nB,0,1e+3,0,0,0,0,-1\n")) {
    EXPECT_EQ(bodies_of(bytes), expected) << form;
  }
}

TEST(Bodies, ColumnsComeInAnyOrderAndSomeAreOptional) {
  const Body planar{"body1", 5, {4, 3, 0}, {2, 1, 0}};
  EXPECT_THAT(bodies_of("v_y (km/s),VX,y [km],x,colour,m\n1,2,3,4,red,5 # heavy, slow\n"),
              ElementsAre(planar));
  EXPECT_THAT(bodies_of("m,x\uff08au\uff09,y,vx,vy\nkg,au,au,au/d,au/d\n5,4,3,2,1\n"), ElementsAre(planar));
  EXPECT_THAT(bodies_of("# mass x y vx vy\n5 4 3 2 1\n"), ElementsAre(planar));
}

TEST(Bodies, NamesSurviveQuotesAndCodePages) {
  const auto name = [](const std::string& field, const std::string& encoding = "") {
    return bodies_of(state_header + field + ",1,0,0,0,0,0,0\n", encoding)[0].name;
  };
  EXPECT_EQ(name("\"Halley, \"\"1P\"\"\""), "Halley, \"1P\"");
  EXPECT_EQ(name("Comet #5"), "Comet #5");
  EXPECT_EQ(name("C\xe9r\xe8s"), "Cérès");
  EXPECT_EQ(name("Cérès"), "Cérès");
  EXPECT_EQ(name("\xcb\xf3\xed\xe0", "CP1251"), "Луна");
  EXPECT_THROW(name("A", "no-such-page"), InputError);
}

TEST(Bodies, AssumptionsAreStated) {
  const auto warnings = [](const std::string& bytes) { return warnings_of(read_bodies, bytes); };
  EXPECT_EQ(warnings(state_header + "A,1,0,0,0,0,0,0\n"), "");
  EXPECT_THAT(warnings(state_header + "\xe9,1,0,0,0,0,0,0\n"), HasSubstr("f:2: this is not UTF-8"));
  EXPECT_THAT(warnings("m,x,y,zz,vx,vy\n1,0,0,0,0,0\n"), HasSubstr("not used: 'zz'"));
  EXPECT_THAT(warnings("m,x,y,z,vx,vy\n1,0,0,0,0,0\n"), HasSubstr("no column 'vz'"));
  EXPECT_THAT(warnings(state_header + "A,0,0,0,0,0,0,0\nA,0,0,0,0,1,0,0\n"), HasSubstr("f:3: the name 'A'"));
  EXPECT_THAT(warnings("B,1,1,0,0,0,0,0\n" + state_header + "A,1,0,0,0,0,0,0\n"), HasSubstr("f:1: this row"));
}

TEST(Bodies, FaultsNameTheirLine) {
  const std::string sun = state_header + "Sun,1,0,0,0,0,0,0\n";
  expect_refusals(read_bodies,
                  {{state_header, "f:1: no bodies"},
                   {"A,1,0,0,0,0,0,0\n", "no line names the columns"},
                   {"title\nname,mass,x,y,vx\n", "f:2: the header has no column 'vy'"},
                   {"m,mass,x,y,vx,vy\n", "two columns for 'mass'"},
                   {sun + "B,-1,1,0,0,0,0,0\n", "f:3: the mass is negative"},
                   {sun + "\nB,0,0,-0,0,1,0,0\n", "f:4: 'B' is in the same place as 'Sun' on line 2"},
                   {sun + "B,1,NaN,0,0,0,0,0\n", "f:3: x is 'NaN', not a finite number"},
                   {sun + "B,1,1,,0,0,0,0\n", "f:3: y is missing"},
                   {sun + "B,1,1,0,0,0,0", "f:3: vz is missing"},
                   {sun + "B,1,5,1,0,0,0,0,0\n", "f:3: the row has 9 fields"},
                   {sun + "\"B,1,1,0,0,0,0,0\n", "f:3: a quote is not closed"},
                   {sun + "Total,1,1,0,0,0,0,0\n", "f:3: this looks like a row of totals"},
                   {sun + "B,0.5,\"1,234\",0,0,0,0,0\n", "f:3: '1,234' is ambiguous"},
                   {"m;x;y;vx;vy\n0,5;1.234;0;0;0\n", "f:2: '1.234' is ambiguous"}});
}

TEST(Bodies, HeadersAsPeopleWriteThem) {
  for (const char* titles :
       {"Body,GM,pos_x,pos_y,pos_z,vel_x,vel_y,vel_z",
        "name,mass_msun,X_AU,Y_AU,Z_AU,VX_AU_per_day,VY_AU_d,vz_au/d",
        "10 Name,Mass (kg),X Position (km),Y Position,Z Position,X Velocity (km/s),Y Velocity,Z Velocity",
        "# Format: name, m, x0, y0, z0, vx0, vy0, vz0",
        "id,M [10^24 kg],x/km,y in km,z km,vx (km s-1),vy,vz"}) {
    for (const auto& [form, bytes] : saved_forms(titles + std::string("\nA,1,2,3,4,5,6,7\n"))) {
      EXPECT_THAT(bodies_of(bytes), ElementsAre(Body{"A", 1, {2, 3, 4}, {5, 6, 7}})) << titles << ' ' << form;
    }
  }
  EXPECT_THAT(bodies_of("GM,mass,pos_x,x,y,vx,vy,e,a\n9,1,9,2,3,5,6,9,9\n"),
              ElementsAre(Body{"body1", 1, {2, 3, 0}, {5, 6, 0}}));
}

TEST(Bodies, NothingIsDroppedInSilence) {
  const std::string planar = "name,mass,x,y,vx,vy\n", sun = "Sun,1,0,0,0,0\n";
  EXPECT_THAT(warnings_of(read_bodies, planar + sun + "#1 Ceres,0.001,1,0,0,1\n"),
              HasSubstr("f:3: this row starts like a comment"));
  EXPECT_EQ(bodies_of(planar + sun + "\"#1 Ceres\",0.001,1,0,0,1\n").at(1).name, "#1 Ceres");
  const std::string broken = planar + "\"Alpha\r\nCentauri\",1,1,0,0,1\n" + sun;
  EXPECT_EQ(bodies_of(broken).at(0).name, "Alpha Centauri");
  EXPECT_EQ(warnings_of(read_bodies, broken), "");
  expect_refusals(read_bodies, {{planar + "A,1 kg,1 m,0 m,0 m/s,1 m/s\n" + sun,
                                 "f:2: mass is '1 kg', not a number; a unit"},
                                {planar + "\"A,1,1,0,0,1\n\"B,1,2,0,0,1\n", "f:2: a quote is not closed"}});
}

TEST(Units, SystemsHaveTheirPublishedG) {
  const auto g = [](const char* name) {
    return parse_unit_system(name).value_or(UnitSystem{0}).gravitational_constant();
  };
  EXPECT_EQ(g("SI"), 6.6743e-11);
  EXPECT_NEAR(g("cgs"), 6.6743e-8, 1e-22);
  EXPECT_NEAR(g("km,s,kg"), 6.6743e-20, 1e-34);
  EXPECT_NEAR(g("au-day"), 2.9591220828411956e-4, 1e-18);  // DE440
  EXPECT_NEAR(g("yr/AU/Msun"), 2.9591220828411956e-4 * 365.25 * 365.25, 1e-13);
  for (const char* name : {"", "au", "au-km-s", "au-day-stone"})
    EXPECT_FALSE(parse_unit_system(name)) << name;
}

TEST(Bodies, ARadiusThatMayGroupThousandsIsNotGuessed) {
  const std::string head = "mass\tx\ty\tvx\tvy\tradius\n";
  const std::string points = head + "1.5\t0\t0\t0\t0\t6,371\n";
  EXPECT_EQ(bodies_of(points).at(0).radius, 0);
  EXPECT_THAT(warnings_of(read_bodies, points), HasSubstr("f:2: '6,371' is ambiguous"));
  EXPECT_EQ(bodies_of(head + "1,5\t0\t0\t0\t0\t6,371\n").at(0).radius, 6.371);
}

TEST(Units, AreConvertedOrRefused) {
  const std::string mixed = "mass (Msun),x (AU),y (km),vx (km/s),vy,radius (km)\n1,1,149597870.7,30,0,7e5\n";
  expect_refusal({mixed}, "", "the units of position and velocity disagree; give --units");
  const Body body = joined({mixed}, "au-day").bodies.at(0);
  EXPECT_THAT(body.position, Pointwise(DoubleNear(1e-15), {1, 1, 0}));
  EXPECT_NEAR(body.velocity[0], 30 * 86400 / au, 1e-17);
  EXPECT_NEAR(body.radius, 7e5 / au, 1e-17);
  EXPECT_NEAR(joined({mixed}, "km-s").bodies.at(0).mass, 1.98841e30, 1e25);
  // In these units G is the square of the Earth's speed.
  EXPECT_EQ(joined({mixed}, "", 887.1).bodies.at(0).velocity[0], 30);

  const std::string si = "mass (kg),x (m),y,vx (m/s),vy\n1,1,0,0,0\n";
  EXPECT_EQ(joined({si}).gravitational_constant, 6.6743e-11);
  EXPECT_EQ(joined({si}, "", 2).gravitational_constant, 2);
  EXPECT_EQ(joined({"GM,x,y,vx,vy\n6,1,0,0,0\n"}, "", 2).bodies.at(0).mass, 3);
  EXPECT_THAT(warnings_of(read_bodies, replaced(si, " (kg)", "")), HasSubstr("but G is 1"));
  expect_refusal({si, replaced(si, "(m", "(km")}, "", "the unit of length is not that of f");
  expect_refusal({replaced(si, "(m)", "(furlong)")}, "si", "'x (furlong)' is not known");
  expect_refusal({replaced(si, " (m/s)", "")}, "au-day", "must both state their units");
  expect_refusal({si, si}, "", "is in the same place as 'body1' on line 2 of f");
}

// Example 2-5 of Vallado's Fundamentals of Astrodynamics, to its digits.
TEST(Elements, MatchAPublishedOrbit) {
  const RelativeState state{{6524.834, 6862.875, 6448.296}, {4.901327, 5.533756, -1.976341}};
  const Elements orbit = elements_of(state, 398600.4418);
  EXPECT_NEAR(orbit.axis, 36127.343, 0.01);
  EXPECT_NEAR(orbit.eccentricity, 0.832853, 1e-6);
  EXPECT_NEAR(orbit.inclination * 180 / pi, 87.870, 1e-3);
  EXPECT_NEAR(orbit.node * 180 / pi, 227.898, 1e-3);
  EXPECT_NEAR(orbit.argument * 180 / pi, 53.38, 1e-2);
  EXPECT_NEAR(true_anomaly_of(orbit.mean_anomaly, orbit.eccentricity) * 180 / pi, 92.335, 1e-3);
}

TEST(Elements, SurviveARoundTrip) {
  for (const double e : {0.0, 1e-13, 1e-7, 0.3, 0.999, 1.001, 1.5, 40.0}) {
    for (const double inclination : {0.0, 1e-13, 0.4, pi / 2, 2.9, pi}) {
      for (const double mean : {0.0, 1e-5, 1.0, 3.0, -2.0}) {
        const RelativeState state = state_of({2, e, inclination, 0.7, 4.0, true_anomaly_of(mean, e)}, 3);
        const Elements back = elements_of(state, 3);
        SCOPED_TRACE(testing::Message() << e << ' ' << inclination << ' ' << mean);
        EXPECT_NEAR(back.axis * (1 - e), 2, 1e-10);
        EXPECT_NEAR(back.eccentricity, e, 1e-12);
        EXPECT_NEAR(back.inclination, inclination, 1e-12);
        if (e > 0.1) {
          EXPECT_NEAR(std::remainder(back.mean_anomaly - mean, 2 * pi), 0, 1e-10);
        }
        const RelativeState again =
            state_of({back.axis * (1 - back.eccentricity), back.eccentricity, back.inclination, back.node,
                      back.argument, true_anomaly_of(back.mean_anomaly, back.eccentricity)},
                     3);
        const double reach = std::hypot(state.position[0], state.position[1], state.position[2]);
        EXPECT_THAT(again.position, Pointwise(DoubleNear(1e-10 * reach), state.position));
        EXPECT_THAT(again.velocity, Pointwise(DoubleNear(1e-10), state.velocity));
      }
    }
  }
}

TEST(Elements, AreReadFromTables) {
  // At its pericentre, which is the ascending node on the y axis, it moves straight up.
  for (const std::string table :
       {"name,m,a,e,i,Omega,omega,M\nS,3,,,,,,\nP,1,2,0.5,90,90,0,360\n",
        "name,mass,q,e,inc "
        "(rad),node,peri,f\nS,3,0,0,0,0,0,0\nP,1,1,0.5,1.5707963267948966,1.5707963267948966,0,0\n",
        "name,mass,a,e,I,L,long_peri,long_node\nS,3\nP,1,2,0.5,90,90,90,90\n"}) {
    for (const auto& [form, bytes] : saved_table_forms(table)) {
      if ((form == "upper case" && contains(table, "omega")) || (form == "blanks" && contains(table, ",,")))
        continue;
      const Body planet = bodies_of(bytes).at(1);
      EXPECT_THAT(planet.position, Pointwise(DoubleNear(1e-14), {0, 1, 0})) << form;
      EXPECT_THAT(planet.velocity, Pointwise(DoubleNear(1e-14), {0.0, 0.0, std::sqrt(6.0)})) << form;
    }
  }
  const Body comet = joined({state_header + "S,2,5,0,0,0,0,1\n", "q,e,f\n1,1,90\n"}).bodies.at(1);
  EXPECT_THAT(comet.position, Pointwise(DoubleNear(1e-14), {5, 2, 0}));
  EXPECT_THAT(comet.velocity, Pointwise(DoubleNear(1e-14), {-1, 1, 1}));
  const std::string star = "m,a,e,f\n1,0,0,0\n";
  EXPECT_THAT(warnings_of(read_bodies, star + "0,1,0,3.14\n"), HasSubstr("taken as degrees"));
  expect_refusals(read_bodies, {{"m,a,e\n1,1,0\n", "f:2: these elements need a central body"},
                                {star + "0,1,1.5,0\n", "f:3: a must be positive for an ellipse"},
                                {star + "0,1,1,0\n", "f:3: a parabola has no semi-major axis"},
                                {star + "0,1,-0.1,0\n", "f:3: the eccentricity is negative"},
                                {star + "0,-1,2,170\n", "f:3: the anomaly lies beyond the asymptote"},
                                {"m,a,e,OMEGA,OMEGA\n", "two columns for 'omega'"}});
}

const std::string horizons_head =
    " Vol. Mean Radius (km) = 6000.5+-0.02   Mass x10^24 (kg)= 6\n"
    " GM 1-sigma, km^3/s^2 = 0.1   GM, km^3/s^2 = 400000.5\n"
    "Target body name: Earth (399)        {source: DE441}\n"
    "Center body name: Solar System Barycenter (0)   {source: DE441}\n"
    "Center-site name: BODY CENTER\n"
    "Start time      : A.D. 2000-Jan-01 12:00:00.0000 TDB\n"
    "Output units    : KM-S\n"
    "Output type     : GEOMETRIC cartesian states\n"
    "Output format   : 3 (position, velocity, LT, range, range-rate)\n"
    "Reference frame : Ecliptic of J2000.0\n$$SOE\n";
const std::string horizons = horizons_head +
                             "2451545.000000000 = A.D. 2000-Jan-01 12:00:00.0000 TDB\n"
                             " X =-1.5e+08 Y = 2.0e+07 Z = 3.0e+04\n VX=-4.0e+00 VY= 2.5e+01 VZ= 6.0e-04\n "
                             "LT= 5.0e+02 RG= 1.5e+08 RR= 1.0e-01\n$$EOE\n";

TEST(Horizons, SavedFormsGiveTheSameBody) {
  for (const std::string& clean :
       {horizons,
        horizons_head + "2451545.0, A.D. 2000-Jan-01 12:00:00.0000, -1.5e+08, 2.0e+07, 3.0e+04, -4.0e+00, "
                        "2.5e+01, 6.0e-04,\n$$EOE\n",
        horizons_head + "2451545.0 = A.D. 2000-Jan-01 12:00:00.0000 (TDB)\n -1.5e+08 2.0e+07 3.0e+04\n "
                        "-4.0e+00 2.5e+01 6.0e-04\n$$EOE\n"}) {
    for (const auto& [form, bytes] : saved_forms(clean)) {
      const BodySet set = joined({bytes});
      ASSERT_EQ(set.bodies.size(), 1U);
      const Body& body = set.bodies[0];
      EXPECT_EQ(body, (Body{form == "upper case" ? "EARTH" : "Earth",
                            body.mass,
                            {-1.5e8, 2e7, 3e4},
                            {-4, 25, 6e-4},
                            6000.5}))
          << form;
      EXPECT_NEAR(set.gravitational_constant * body.mass, 400000.5, 1e-9) << form;
    }
  }
}

TEST(Horizons, TablesMustBelongTogether) {
  const std::string other = replaced(replaced(horizons, "Earth (399)", "Mars (499)"), "-1.5e+08", "2.3e+08");
  const auto with = [&other](const char* from, const char* to) {
    return std::vector{horizons, replaced(other, from, to)};
  };
  EXPECT_EQ(joined({horizons, other}).bodies.at(1).position[0], 2.3e8);
  EXPECT_NEAR(joined(with("KM-S", "AU-D"), "km-s").bodies.at(1).velocity[1], 25 * au / 86400, 1e-10);
  expect_refusal(with("KM-S", "AU-D"), "", "give --units");
  expect_refusal(with("2451545.0", "2451545.5"), "", "the epoch is 'JD 2451545.5 TDB'");
  expect_refusal(with("0000 TDB", "0000 UT"), "", "the epoch is 'JD 2451545 UT'");
  expect_refusal(with("Solar System Barycenter (0)", "Sun (10)"), "", "the centre is 'Sun (10)'");
  expect_refusal(with("Ecliptic of J2000.0", "ICRF"), "", "the frame is 'ICRF'");
  expect_refusal(with("cartesian states", "osculating elements"), "", "not a table of state vectors");
  expect_refusal(with(": 3 (", ": 1 ("), "", "not a table of state vectors");
  expect_refusal(with("GEOMETRIC", "ASTROMETRIC"), "", "light time");
  expect_refusal(with("BODY CENTER", "Greenwich"), "", "the site 'Greenwich'");
  expect_refusal(with("$$EOE", ""), "", "truncated");
  expect_refusal({horizons + other}, "", "one file for each body");
}

TEST(Horizons, MassesThatATableLacks) {
  const std::string bare = replaced(horizons, "GM, km", "Other, km");
  const BodySet set = joined({replaced(replaced(bare, "Earth (399)", "Jupiter Barycenter (5)"),
                                       "Solar System Barycenter (0)", "Sun (10)")},
                             "au-day");
  ASSERT_EQ(set.bodies.size(), 2U);
  EXPECT_NEAR(1 / set.bodies[0].mass, 1047.3486, 1e-4);  // IAU 2009
  EXPECT_EQ(set.bodies[set.centre].name, "Sun");
  EXPECT_NEAR(set.bodies[set.centre].mass, 1, 1e-15);
  EXPECT_THAT(warnings_of(read_bodies, replaced(bare, "Earth (399)", "99942 Apophis (2004 MN4)")),
              HasSubstr("'99942 Apophis' is a test particle"));
}

TEST(Bodies, PublicFilesGiveTheirFirstRows) {
  SKIP_WITHOUT_SHARED_DATA();
  const auto file = [](const std::string& name) { return contents_of(shared_file("exports/" + name)); };
  const BodySet ceres = joined({file("horizons_csv_ceres.txt")});
  EXPECT_THAT(ceres.bodies.at(0).position,
              ElementsAre(-8.354726583796999E-01, 2.455132459520164E+00, 2.314862198331841E-01));
  EXPECT_THAT(ceres.bodies.at(0).velocity,
              ElementsAre(-1.000026022185188E-02, -4.171663864644086E-03, 1.710462301123233E-03));
  EXPECT_NEAR(ceres.bodies.at(0).mass * 132712440041.279419, 62.6284, 1e-10);
  EXPECT_NEAR(ceres.bodies.at(0).radius * au, 469.7, 1e-10);
  EXPECT_NEAR(ceres.gravitational_constant, 2.9591220828411956e-4, 1e-18);
  EXPECT_EQ(bodies_of(file("horizons_sl9.txt")).at(0),
            (Body{"Shoemaker-Levy 9",
                  0,
                  {-4.141397443484770E+05, 2.773236402236369E+05, -1.231468367968793E+06},
                  {3.491263406628809E+00, -6.314208154956334E+00, 1.158230048080498E+01}}));
  const BodySet planets = joined({file("table_x_position_km.csv")});
  EXPECT_EQ(planets.bodies.size(), 10U);
  EXPECT_EQ(planets.bodies.at(0), (Body{"Solar System Barycenter",
                                        1.989e30,
                                        {484625.973667556, 639988.819597729, -22896.9519603887},
                                        {-0.00541458277180219, 0.0115377174094053, 0.000115673685673804},
                                        695700}));
  EXPECT_NEAR(planets.gravitational_constant, 6.6743e-20, 1e-34);
  const std::vector<Body> karl = bodies_of(file("table_karl.csv"));
  EXPECT_EQ(karl.size(), 5U);
  EXPECT_EQ(karl.at(0), (Body{"body1", 5e29}));
  expect_refusal({file("mercury_big_2016.in")}, "", "Mercury input file");
}

}  // namespace
}  // namespace obrechkoff::formats
