#include "figures.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <obrechkoff/analysis.hpp>
#include <stdexcept>
#include <string>

#include "experiments.hpp"
#include "extended.hpp"

namespace paper {
namespace {

using obrechkoff::Fit;
using obrechkoff::TwoStepScheme;

// Of the highest fitted frequency times h: far enough to take in the first poles.
constexpr double longest_fitted_shown = 18;

// The colours are Okabe and Ito's, which stay apart for colour-blind readers.
constexpr const char* style = R"(set encoding utf8
set linetype 1 linecolor '#000000' linewidth 2
set linetype 2 linecolor '#0072b2' linewidth 2
set linetype 3 linecolor '#d55e00' linewidth 2
set linetype 4 linecolor '#009e73' linewidth 2
set linetype 5 linecolor '#cc79a7' linewidth 2
set linetype 6 linecolor '#e69f00' linewidth 2
set grid linetype 1 linewidth 1 linecolor '#e8e8e8'
array fit[4] = ['classical', 'PL′', 'PL″', 'PL']
array harmonics[4] = [0, 1, 3, 6]
)";

void draw(const std::string& name, int height, const std::string& commands) {
  std::ofstream script(name + ".gp");
  script << fmt::format("set terminal pngcairo size 1100,{} font 'sans,11'\nset output '{}.png'\n", height,
                        name)
         << style << commands;
  script.close();
  if (!script) throw std::runtime_error(name + ".gp cannot be written");
  if (std::system(("gnuplot --default-settings " + name + ".gp").c_str()) != 0) {
    throw std::runtime_error("gnuplot (package gnuplot-nox) did not draw " + name + ".gp");
  }
}

std::string weights_figure() {
  constexpr int points = 3000;
  const auto classical = TwoStepScheme().weights();
  std::string text = "$weights << END\n", poles = "$poles << END\n";
  for (const NamedFit& fit : fits) {
    if (fit.harmonics == 0) continue;
    std::array<double, 2> before{};
    for (int i = 0; i <= points; ++i) {
      const double v = longest_fitted_shown / fit.harmonics * i / points;
      const auto beta = TwoStepScheme(Fit(v, fit.harmonics)).weights();
      // Before a change of sign, the size of a weight grows at a pole and shrinks at a zero.
      if (beta[4] * before[1] < 0 && std::abs(before[1]) > std::abs(before[0])) {
        text += "\n";
        poles += fmt::format("{} {:.4g}\n", fit.harmonics, v);
      }
      before = {before[1], beta[4]};
      text += fmt::format("{:.6g}", v);
      for (std::size_t w = 0; w < beta.size(); ++w) text += fmt::format(" {:.6g}", beta[w] / classical[w]);
      text += "\n";
    }
    text += "\n\n";
  }
  return text + "END\n" + poles + fmt::format("END\nlongest = {:.1f}\n", longest_fitted_shown) + R"(
array name[6] = ['β_{10}', 'β_{11}', 'β_{20}', 'β_{21}', 'β_{30}', 'β_{31}']
set multiplot layout 3,1 title 'Each weight over its classical value. Dashed lines mark the poles.'
set lmargin 10
set rmargin 14
set key outside right top
set yrange [-asinh(300):asinh(300)]
set ytics ('−100' -asinh(100), '−10' -asinh(10), '−1' -asinh(1), '1' asinh(1), '10' asinh(10), '100' asinh(100))
set xlabel 'v = ωh'
do for [f=2:4] {
  set ylabel fit[f] rotate by 0
  set xrange [0:longest / harmonics[f]]
  plot for [w=1:6] $weights index f-2 using 1:(asinh(column(w + 1))) with lines linetype w title name[w], \
       $poles using ($1 == harmonics[f] ? $2 : NaN):(-9):(0):(18) with vectors nohead dashtype 2 linecolor 'gray40' notitle
}
unset multiplot
)";
}

// In extended precision, since most of these lags are far below the rounding of a double.
std::string phase_lag_figure() {
  const Extended v = Extended(1) / 2;
  std::string text = "$lag << END\n";
  for (const NamedFit& fit : fits) {
    const TwoStepScheme scheme(Fit(v, fit.harmonics));
    for (int i = 10; i <= 620; ++i) {
      const auto lag = scheme.phase_lag(Extended(i) / 200);
      text += lag ? fmt::format("{} {:.6g}\n", i / 200.0, static_cast<double>(abs(*lag)) + 1e-99) : "\n";
    }
    text += "\n\n";
  }
  return text + R"(END
set title 'Phase lag of the two-step method, fitted at ωh = 0.5'
set xlabel 'λh'
set ylabel '|λh − θ| in radians a step'
set logscale y
unset mytics
set format y '10^{%T}'
set xrange [0:3.1]
set yrange [1e-24:1e-2]
set key top left
plot for [f=1:4] $lag index f-1 with lines linetype f title fit[f]
)";
}

// Each row of the plane is written as its runs of periodic steps. Rows overlap, or seams would show.
std::string periodicity_figure() {
  constexpr int rows = 300, columns = 2000;
  constexpr double longest_lambda_h = 10, longest_fitted = 9.5;
  std::string text = "$periodic << END\n";
  for (const NamedFit& fit : fits) {
    if (fit.harmonics == 0) continue;
    const double height = longest_fitted / fit.harmonics / rows, width = longest_lambda_h / columns;
    for (int row = 0; row < rows; ++row) {
      const TwoStepScheme scheme(Fit((row + 0.5) * height, fit.harmonics));
      for (int first = 0, end = 0; first < columns; first = ++end) {
        while (end < columns && scheme.periodic((end + 0.5) * width)) ++end;
        if (end > first)
          text += fmt::format("{:.5g} {:.5g} {:.5g} {:.5g} {:.5g}\n", first * width, end * width,
                              row * height, (row + 2) * height, scheme.stability_limit());
      }
    }
    text += "\n\n";
  }
  return text + R"(END
set multiplot layout 1,3 title 'Shaded: formula (1) is periodic.   Solid: the stability limit.   Dashed: λ = ω.'
set xlabel 'λh'
set ylabel 'ωh'
set xrange [0:10]
unset grid
set tics front
unset key
do for [f=2:4] {
  set title fit[f]
  set yrange [0:9.5 / harmonics[f]]
  plot $periodic index f-2 using 1:3:1:2:3:4 with boxxyerror fillstyle solid noborder linecolor '#a6d4f2', \
       '' index f-2 using 5:(($3 + $4) / 2) with lines linetype 1, x linetype 3 dashtype 2
}
unset multiplot
)";
}

}  // namespace

void draw_figures(const std::filesystem::path& folder) {
  // Working inside the folder keeps its name away from the shell and from gnuplot.
  std::filesystem::current_path(folder);
  draw("weights", 850, weights_figure());
  draw("phase-lag", 550, phase_lag_figure());
  draw("periodicity", 450, periodicity_figure());
}

}  // namespace paper
