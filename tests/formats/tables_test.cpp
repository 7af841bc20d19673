#include <cmath>

#include "formats/bodies.hpp"
#include "formats/numbers.hpp"
#include "formats/record.hpp"
#include "formats/saved_forms.hpp"
#include "support/files.hpp"

namespace obrechkoff::formats {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string header = "name,mass,x,y,z,vx,vy,vz\n";

std::vector<Body> bodies_of(const std::string& bytes, const std::string& encoding = "") {
  return read_bodies(Text("f", bytes, {encoding, {}}));
}
Record with_times(const Text& text) { return read_record(text, std::nullopt); }
Record with_interval(const Text& text) { return read_record(text, 0.1); }

TEST(Numbers, EverySpellingGivesTheSameValue) {
  for (const char* field :
       {"-12.5", "-1.25E+01", "-.125D2", "-125d-1", "-12,5", "\u221212.5", "-1.25+001", "-\uff11\uff12.5"}) {
    EXPECT_EQ(parse_number(field), -12.5) << field;
  }
  EXPECT_EQ(parse_number("+12."), 12);
  EXPECT_EQ(parse_number("1e-999"), 0);
  EXPECT_EQ(parse_number("1e999"), INFINITY);
  for (const char* field : {"", "+", "+-1", "1e", "1 2", "0x10", "1,234.5", "1-2", "2024-001", "5%", "(3)"}) {
    EXPECT_EQ(parse_number(field), std::nullopt) << field;
  }
}

TEST(Text, RefusesWhatIsNotText) {
  expect_refusals([](const Text&) {},
                  {{"", "f: the file is empty"},
                   {"# a\n\n", "only comments"},
                   {"\x1f\x8b\x08", "gzip"},
                   {"PK\x03\x04", "save the sheet as CSV"},
                   {"0,1\n" + std::string(4096, '\0'), "binary or damaged"},
                   {"\xff\xfe" + widened("1\n2", 2, false) + "3", "line 2 is not valid"}});
  const Scratch scratch;
  for (const std::string& path : {scratch.path("absent"), scratch.path("")}) {
    EXPECT_THAT([&] { Text::load(path, {}); },
                testing::ThrowsMessage<InputError>(HasSubstr(path + ": cannot be read")));
  }
}

TEST(Bodies, SavedFormsGiveTheSameValues) {
  const std::vector<Body> expected{{"A", 1.5, {0, -2, 3e-3}, {4, 5.25, 6}},
                                   {"B", 0, {1e3, 0, 0}, {0, 0, -1}}};
  for (const auto& [form, bytes] :
       saved_table_forms(header + "A,1.5,0,-2,3e-3,4,5.25,6\nB,0,1e+3,0,0,0,0,-1\n")) {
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
    return bodies_of(header + field + ",1,0,0,0,0,0,0\n", encoding)[0].name;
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
  EXPECT_EQ(warnings(header + "A,1,0,0,0,0,0,0\n"), "");
  EXPECT_THAT(warnings(header + "\xe9,1,0,0,0,0,0,0\n"), HasSubstr("f:2: this is not UTF-8"));
  EXPECT_THAT(warnings("m,x,y,zz,vx,vy\n1,0,0,0,0,0\n"), HasSubstr("not used: 'zz'"));
  EXPECT_THAT(warnings("m,x,y,z,vx,vy\n1,0,0,0,0,0\n"), HasSubstr("no column 'vz'"));
  EXPECT_THAT(warnings(header + "A,0,0,0,0,0,0,0\nA,0,0,0,0,1,0,0\n"), HasSubstr("f:3: the name 'A'"));
  EXPECT_THAT(warnings("B,1,1,0,0,0,0,0\n" + header + "A,1,0,0,0,0,0,0\n"), HasSubstr("f:1: this row"));
}

TEST(Bodies, FaultsNameTheirLine) {
  const std::string sun = header + "Sun,1,0,0,0,0,0,0\n";
  expect_refusals(read_bodies,
                  {{header, "f:1: no bodies"},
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

void expect_samples(const Record& record, const std::string& form) {
  EXPECT_THAT(record.times, ElementsAre(0, 0.1, 0.2, 0.3)) << form;
  EXPECT_THAT(record.values, ElementsAre(0.5, -1.5e-3, 0.25, 20)) << form;
}

TEST(Record, SavedFormsOfTwoColumns) {
  const std::string rows = "0.0,0.5\n0.1,-1.5e-3\n0.2,0.25\n0.3,2e+1\n";
  for (const char* title : {"", "time,acc\n"}) {
    for (const auto& [form, bytes] : saved_table_forms(title + rows))
      expect_samples(with_times(Text("f", bytes, {})), form);
  }
  expect_samples(with_interval(Text("f", rows, {})), "an interval that is not needed");
  expect_samples(with_times(Text("f", "1940 El Centro\n" + rows, {})), "a title that starts with a number");
  expect_samples(with_times(Text("f", "a,t,note\n.5,0,x\n-1.5e-3,.1\n.25,.2,y\n20,.3\n", {})), "reordered");
}

TEST(Record, SavedFormsOfOneColumn) {
  for (const auto& [form, bytes] : saved_table_forms("acc\n0.5\n-1.5e-3\n0.25\n2e+1\n")) {
    expect_samples(with_interval(Text("f", bytes, {})), form);
  }
  expect_samples(with_interval(Text("f", "acc,note\n0.5,checked\n-1.5e-3,\n0.25\n20,late\n", {})), "remarks");
}

const std::string peer_title =
    "PEER NGA RECORD\nSomewhere, 1/2/1990, 180\nACCELERATION TIME SERIES IN UNITS OF G\n";

TEST(Record, SavedFormsOfPeerFiles) {
  const std::string values = "  .5000e+00 -.1500e-02  .2500e+00\n  .2000e+02\n";
  const std::string clean = peer_title + "NPTS=    4, DT=   .1000 SEC,\n" + values;
  Cases forms = saved_forms(clean);
  forms.emplace_back("old header", peer_title + "  4   0.1000   NPTS, DT\n" + values);
  forms.emplace_back("no gap before a minus", replaced(clean, " -", "-"));
  forms.emplace_back("decimal commas", replaced(clean, ".", ","));
  for (const auto& [form, bytes] : forms) {
    const Record record = with_times(Text("f", bytes, {}));
    expect_samples(record, form);
    EXPECT_EQ(record.unit, "g") << form;
  }
}

TEST(Record, UnitComesFromTheHeading) {
  for (const char* heading :
       {"time (s),acc (m/s2)\n0,0\n1,1", "# t [s]  a [m/s2]\n0 0\n1 1", "time,acc\n(s),(m/s2)\n0,0\n1,1",
        "# Units: m/s2\n0,0\n1,1", "t,acc\uff08m/s2\uff09\n0,0\n1,1"}) {
    EXPECT_EQ(with_times(Text("f", heading, {})).unit, "m/s2") << heading;
  }
  EXPECT_EQ(with_times(Text("f", "time (s),acc\n0,0\n1,1", {})).unit, "");
}

TEST(Record, AssumptionsAreStated) {
  EXPECT_THAT(warnings_of(with_interval, "1\n2\n\n3\n"), HasSubstr("f:3: lines with no value are skipped"));
  EXPECT_THAT(warnings_of(with_interval, "about 1\n2\n3\n"), HasSubstr("f:1: 'about 1' is taken as a title"));
  EXPECT_THAT(warnings_of(with_times, "t,vel,acc\n0,0,0\n1,1,1\n"), HasSubstr("taken from 'acc'"));
}

TEST(Record, FaultsNameTheirLine) {
  const std::string peer = peer_title + "NPTS= 5, DT= .01 SEC\n .1E-02 .2E-02 .3E-02\n";
  expect_refusals(with_times, {{"0,0\n1,1\n1,2\n", "f:3: time does not increase"},
                               {"0,0\n1,nan\n", "f:2: the value is 'nan', not a finite"},
                               {"0,n/a\n1,1\n2,2\n", "f:1: the value is 'n/a'"},
                               {"about 0,0\n1,1\n2,2\n", "f:1: the time is 'about 0'"},
                               {"0,0\n1,1\n2", "f:3: the value is missing"},
                               {"0 0\n1 1.5 e-3\n", "f:2: the row has 3 columns"},
                               {"0 0 0\n1 1 1\n", "f:1: there are 3 columns"},
                               {"0,0\n", "f:1: a record needs at least two samples"},
                               {"time,acc\n", "there are no samples"},
                               {"1\n2\n", "--interval"},
                               {peer, "f:5: the file is truncated: it ends after 3 of the 5 values"},
                               {peer + " .4E-02 .5", "f:6: the file seems truncated"},
                               {peer + " 1. 2. 3.\n", "f:6: there are more values than NPTS = 5"},
                               {replaced(peer, ".01", "0"), "f:4: DT is 0"},
                               {replaced(peer, "= 5", "= 1e15"), "f:4: NPTS is '1e15', out of range"},
                               {replaced(peer, "ACCELERATION", "VELOCITY"), "f:3: this PEER file does not"}});
  expect_refusals(with_interval, {{"0,5\n1,25\n2,5\n", "f:1: this is ambiguous"},
                                  {"1\n#DIV/0!\n3\n", "f:2: the value is '#DIV/0!'"}});
}

TEST(Record, ElCentroFilesGiveTheirPeaks) {
  SKIP_WITHOUT_SHARED_DATA();
  struct Listed {
    std::string file;
    std::size_t samples;
    double interval, peak, peak_time;
    std::string unit;
  };
  for (const Listed& listed : {Listed{"elcentro_1940_ns.csv", 1560, 0.02, -0.31882, 2.04, "g"},
                               Listed{"elcentro_1940_ns_si.dat", 1560, 0.02, -3.1276242, 2.04, ""},
                               Listed{"RSN6_IMPVALL.I_I-ELC180.AT2", 5372, 0.01, -0.2807955, 2.18, "g"}}) {
    const Record record = with_times(Text::load(shared_file("ground-motion/" + listed.file), {}));
    ASSERT_EQ(record.values.size(), listed.samples);
    const auto peak = std::max_element(record.values.begin(), record.values.end(),
                                       [](double a, double b) { return std::abs(a) < std::abs(b); });
    EXPECT_EQ(*peak, listed.peak);
    EXPECT_EQ(record.times[peak - record.values.begin()], listed.peak_time);
    EXPECT_EQ(record.times[1], listed.interval);
    EXPECT_EQ(record.unit, listed.unit);
  }
}

}  // namespace
}  // namespace obrechkoff::formats
