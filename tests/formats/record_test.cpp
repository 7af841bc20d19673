#include "formats/record.hpp"

#include <cmath>

#include "formats/limits.hpp"
#include "formats/numbers.hpp"
#include "formats/saved_forms.hpp"
#include "support/files.hpp"

namespace obrechkoff::formats {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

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

TEST(Text, RefusesALineOfTooManyFields) {
  std::string line(2 * limits::fields_in_line + 2, ',');  // NOLINT(bugprone-string-constructor)
  for (std::size_t i = 0; i < line.size(); i += 2) line[i] = '1';
  EXPECT_THAT([&] { Text("f", line, {}); },
              testing::ThrowsMessage<InputError>(HasSubstr("f:1: the line has over 10000000 fields")));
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

TEST(Record, WhatFollowsAPeerIntervalIsHeeded) {
  EXPECT_EQ(warnings_of(with_times, "NPTS= 2, DT= .02 SEC\n1 2\n"), "");
  EXPECT_THAT(warnings_of(with_times, "NPTS= 2, DT= 20 ms\n1 2\n"), HasSubstr("f:1: the times are in ms"));
  expect_refusals(with_times, {{"NPTS= 2, DT= 1/50\n1 2\n", "f:1: DT is a fraction"}});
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

TEST(Record, SavedFormsOfSeveralValuesALine) {
  for (const std::string end : {"", "*** End Data ***\n"}) {
    for (const auto& [form, bytes] : saved_table_forms("0.5,-1.5e-3,0.25\n2e+1\n" + end))
      expect_samples(with_interval(Text("f", bytes, {})), form);
  }
  expect_samples(with_interval(Text("f", "   0.50000-1.5000E-03   0.25000\n  20.00000\n", {})),
                 "run together");
  expect_samples(with_interval(Text("f", "0.5\n-1.5e-3\n0.25\n20\nEND\n", {})), "one column and a marker");
  EXPECT_THAT(warnings_of(with_interval, "1 2 3\n0 1 0\n"), HasSubstr("taken as successive samples"));
  expect_refusals(with_interval, {{"0 5 1\n0.1 4 1\n0.2 6 1\n", "f:1: there are 3 columns"},
                                  {"ew ns up\n3 5 1\n1 4 1\n2 6 1\n", "f:2: there are 3 columns"},
                                  {"0.00-0.5\n0.02-0.6\n", "f:1: the value is"},
                                  {"x3,5,1\n1,4,2\n7\n", "f:1: the first cell is 'x3'"},
                                  {"3 5 1\n1 4\n2 6 1\n7\n", "f:2: the row has 2 values"},
                                  {"3.0,5.0,1.0\n1.0,,4.0\n7.0\n", "f:2: a value is missing"},
                                  {"1\n2\nEND\n3\n", "f:3: the value is 'END'"}});
}

TEST(Record, SavedFormsOfStatedIntervals) {
  const std::string column = "0.5\n-1.5e-3\n0.25\n2e+1\n";
  for (const std::string& clean :
       {"m1\n4,0.1\n" + column, "0.1,4\n" + column, std::string("4,0.1\n0.5,-1.5e-3\n0.25,2e+1\n"),
        "EVENT_NAME: GREECE\nSAMPLING_INTERVAL_S: 0.100000\nNDATA: 4\nUSER5: \n" + column}) {
    for (const auto& [form, bytes] : saved_table_forms(clean))
      expect_samples(with_times(Text("f", bytes, {})), bytes);
  }
  for (const char* header :
       {"# dt = 0.1 s\n", "Time step (ms): 100\n", "Sampling rate: 10 Hz\n", "NPTS = 4\nDT = .1\n",
        "N = 4 dt = 0.1\n", "Sample rate: 100 ms\n", "Sample rate: 0.1 sec\n", "Sample rate: 10 1/s\n",
        "fs = 10 s-1\n", "Sampling interval: 10 Hz\n", "dt=0.1 min=2\n", "dt = 0.1, h = 3\n",
        "4 points at equal spacing of 0.1 sec\n*** Begin data ***\n"}) {
    const Record record = read_record(Text("f", header + column, {}), 7.0);
    expect_samples(record, header);
    EXPECT_EQ(record.stated_interval, 0.1) << header;
  }
  EXPECT_DOUBLE_EQ(with_times(Text("f", "dt = 20 \u00b5s\n" + column, {})).times.at(1), 2e-5);
  const Record stated = with_times(Text("f", "DT: 0.1\nUNITS: cm/s^2\nDATA_TYPE: VELOCITY\n" + column, {}));
  EXPECT_EQ(stated.unit, "cm/s^2");
  EXPECT_EQ(stated.kind, "velocity");
  expect_refusals(with_times, {{"5 0.1\n" + column, "it ends after 4 of the 5 values"},
                               {"NDATA: 3\nDT: 0.1\n" + column, "more values than the header's 3"},
                               {"dt: 0.1\nfs: 100\n" + column, "two intervals"},
                               {"dt: 0\n" + column, "f:1: the sampling is 0"},
                               {"dt = 1/50\n" + column, "--interval"}});
  // A file with times needs neither.
  expect_samples(with_times(Text("f", "dt: 0\n0 .5\n.1 -1.5e-3\n.2 .25\n.3 20\n", {})), "times");
}

TEST(Record, CausesAreNamed) {
  for (const auto read : {with_times, with_interval}) {
    expect_refusals(read,
                    {{"time (s),acceleration (g)\n0.00,\n0.02,\n0.04,\n", "f:2: the values are missing"},
                     {"t;a\n0.00\n0.02\n", "f:2: the values are missing"},
                     {"time,acc\n0.00 s,0.1\n0.02 s,0.2\n", "a unit belongs in the header"},
                     {"0.00,0.1 g\n0.02,0.2 g\n", "a unit belongs in the header"}});
  }
  expect_samples(with_interval(Text("f", "Time history\n0.5\n-1.5e-3\n0.25\n20\n", {})), "a title");
  EXPECT_THAT(warnings_of(with_times, "t (ms),a\n0,1\n10,2\n"), HasSubstr("the times are in ms"));
}

TEST(Record, OtherAgenciesFilesAreRefusedByName) {
  const std::string values = "1 2 3\n4 5\n";
  expect_refusals(
      with_interval,
      {{"Origin Time  2001/01/01\nSampling Freq(Hz) 100Hz\nScale Factor  1(gal)/2\n" + values, "K-NET"},
       {"Corrected accelerogram   12345   Chan  1: 90 Deg\nStation No. 12345\n" + values, "CSMIP"},
       {"UNCORRECTED ACCELEROGRAM DATA\nA QUAKE\nCHAN  1: 90 DEG\n" + values, "CSMIP"},
       {"Raw acceleration counts   (Format v01.20 with 13 text lines)\n" + values, "COSMOS"},
       {"1 UNCORRECTED ACCELEROGRAM\n*\n  -32768  1989\n" + values, "SMC"},
       {")O+_06 Big-body initial data\n" + values, "Mercury"}});
  expect_samples(with_interval(Text("f", "Corrected accelerogram\n0.5\n-1.5e-3\n0.25\n20\n", {})), "a title");
}

TEST(Record, PublicFilesGiveTheirPeaks) {
  SKIP_WITHOUT_SHARED_DATA();
  struct Listed {
    std::string file;
    std::size_t samples;
    double interval, peak, peak_time;
    std::string unit;
  };
  for (const Listed& listed :
       {Listed{"ground-motion/elcentro_1940_ns.csv", 1560, 0.02, -0.31882, 2.04, "g"},
        Listed{"ground-motion/elcentro_1940_ns_si.dat", 1560, 0.02, -3.1276242, 2.04, ""},
        Listed{"ground-motion/RSN6_IMPVALL.I_I-ELC180.AT2", 5372, 0.01, -0.2807955, 2.18, "g"},
        Listed{"exports/peknold_verification_elCentro.at2", 1559, 0.02, -0.31882, 2.02, "g"},
        Listed{"exports/rows8_elCentro.dat", 1559, 0.02, -0.31882, 2.02, ""},
        Listed{"exports/eqsig_short_motion.txt", 910, 0.01, -1.391802, 3.05, ""},
        Listed{"exports/esm_DLFA_HNN.ASC", 13876, 0.005, 0.190172, 36.6, "cm/s^2"}}) {
    const Record record = read_record(Text::load(shared_file(listed.file), {}), 0.02);
    ASSERT_EQ(record.values.size(), listed.samples);
    const auto peak = std::max_element(record.values.begin(), record.values.end(),
                                       [](double a, double b) { return std::abs(a) < std::abs(b); });
    EXPECT_EQ(*peak, listed.peak);
    EXPECT_EQ(record.times[peak - record.values.begin()], listed.peak_time);
    EXPECT_EQ(record.times[1], listed.interval);
    EXPECT_EQ(record.unit, listed.unit);
  }
  const auto file = [](const std::string& name) { return contents_of(shared_file("exports/" + name)); };
  expect_refusals(with_interval, {{file("knet_CHB003.NS"), "K-NET"},
                                  {file("cosmos_test.v1"), "COSMOS"},
                                  {file("smc_0111a.smc"), "SMC"}});
}

}  // namespace
}  // namespace obrechkoff::formats
