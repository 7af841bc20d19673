#include "formats/foreign.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace obrechkoff::formats::detail {
namespace {

/// A format is known by two phrases near its top. One alone may be the title of a converted file.
struct Signature {
  std::string_view name;
  std::string_view first;
  std::string_view second;
  std::string_view advice;
};

constexpr std::string_view convert_record =
    "convert one channel to two columns, time and acceleration, for example with USGS's gmprocess";
constexpr std::string_view convert_counts =
    "its values are counts; multiply them by its Scale Factor, remove their mean, and save them as two "
    "columns, time and acceleration";
constexpr std::string_view convert_bodies =
    "write a table of name,mass,x,y,z,vx,vy,vz or name,mass,a,e,i,Omega,omega,M, add the central body, "
    "whose mass is in param.in, and give --units au-day";

constexpr std::array<Signature, 8> signatures{{
    {"K-NET or KiK-net record", "\nsampling freq(hz)", "\nscale factor", convert_counts},
    {"COSMOS record", "(format v", "text lines)", convert_record},
    {"USGS SMC record", "corrected accelerogram\n", "-32768", convert_record},
    {"USGS SMC record", "\nepicentral dist", "\ninst type", convert_record},
    {"CSMIP record", "corrected accelerogram", "\nstation no.", convert_record},
    {"CSMIP record", "corrected accelerogram", "\nchan ", convert_record},
    {"CSMIP spectrum", "\nresponse and fourier amplitude spectra", "", "give the record that it was made of"},
    {"Mercury input file", "\n)o+_0", "", convert_bodies},
}};

/// The first lines in lower case, each between line ends, with one space for each run of blanks.
std::string top_of(const Text& text) {
  constexpr std::size_t most_lines = 30, most_bytes = 200;
  std::string top = "\n";
  for (const Line& line : text.lines().first(std::min(most_lines, text.lines().size())))
    top += lower_case(printable(trim(line.text.substr(0, most_bytes)))) + '\n';
  top.erase(std::unique(top.begin(), top.end(), [](char a, char b) { return a == ' ' && b == ' '; }),
            top.end());
  return top;
}

}  // namespace

void refuse_foreign(const Text& text) {
  const std::string top = top_of(text);
  for (const Signature& format : signatures) {
    if (contains(top, format.first) && contains(top, format.second))
      text.fail(0, fmt::format("this is a {}, which cannot be read: {}", format.name, format.advice));
  }
}

}  // namespace obrechkoff::formats::detail
