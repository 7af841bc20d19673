#include <array>
#include <map>

#include "machine.hpp"
#include "report.hpp"
#include "write_file.hpp"

namespace bench {
namespace {

void write_points(std::ostream& out, const std::vector<WorkloadResult>& results) {
  out << "workload,solver,variant,tolerance,steps,error,seconds,calls,series\n";
  for (const WorkloadResult& result : results) {
    for (const SolverResult& solver : result.solvers) {
      for (const Curve& curve : solver.curves) {
        for (const Point& point : curve.points) {
          out << result.name << ',' << solver.name << ",\"" << curve.variant << "\","
              << point.setting.tolerance << ',' << point.setting.steps << ',' << point.error << ','
              << point.seconds << ',' << point.calls.plain << ',' << point.calls.series << '\n';
        }
      }
    }
  }
}

// The variant that wins at the tightest error which the solver reaches.
const Curve& winning_curve(const SolverResult& solver) {
  std::size_t curve = 0;
  for (const std::optional<Best>& best : solver.best) {
    if (best) curve = best->curve;
  }
  return solver.curves[curve];
}

// One look for each solver in all the panels: ours are thick and warm, the peers thin and cool.
std::map<std::string, std::string> styles(const std::vector<WorkloadResult>& results) {
  constexpr std::array warm{"#d7191c", "#f58518", "#8c2d04", "#e7298a"};
  constexpr std::array cool{"#1f78b4", "#33a02c", "#6a3d9a", "#17becf", "#555555",
                            "#08306b", "#999933", "#999999", "#00695c", "#7fb3e6"};
  std::map<std::string, std::string> style;
  std::size_t ours = 0, peers = 0;
  for (const WorkloadResult& result : results) {
    for (const SolverResult& solver : result.solvers) {
      if (style.contains(solver.name)) continue;
      style[solver.name] = solver.family == Family::ours
                               ? std::string("lw 2.5 pt 7 ps 0.7 lc rgb '") + warm[ours++ % warm.size()] + "'"
                               : std::string("lw 1.2 ps 0.7 pt ") + std::to_string(2 * (peers % 7) + 2) +
                                     " lc rgb '" + cool[peers % cool.size()] + "'";
      if (solver.family != Family::ours) ++peers;
    }
  }
  return style;
}

void write_script(std::ostream& out, const std::vector<WorkloadResult>& results) {
  const std::map style = styles(results);
  const std::size_t panels = results.size() + 1;  // the last holds the key
  const std::size_t columns = std::min<std::size_t>(3, panels), rows = (panels + columns - 1) / columns;
  out << "set terminal pngcairo noenhanced font 'sans,11' size " << 500 * columns << ',' << 400 * rows << '\n'
      << "set multiplot layout " << rows << ',' << columns << '\n'
      << "set logscale xy; set grid; unset key; set format y '%.0e'\n"
      << "set xlabel 'time (ms)'; set ylabel 'error'; set ytics 100\n";
  for (const WorkloadResult& result : results) {
    out << "set title '" << result.name << "'\nset yrange [" << result.errors.back() / 300 << ':'
        << result.errors.front() * 1000 << "]\nplot";
    for (const SolverResult& solver : result.solvers)
      out << " '-' with linespoints " << style.at(solver.name) << ',';
    out << '\n';
    for (const SolverResult& solver : result.solvers) {
      for (const Point& point : winning_curve(solver).points) {
        if (point.error < 1) out << 1e3 * point.seconds << ' ' << point.error << '\n';
      }
      out << "e\n";
    }
  }
  out << "unset title; unset xlabel; unset ylabel; unset tics; unset border; unset grid; set key center\n"
      << "plot [1:2] [1:2]";
  for (const auto& [name, look] : style)
    out << " keyentry with linespoints " << look << " title '" << name << "',";
  out << " NaN notitle\nunset multiplot\n";
}

}  // namespace

void draw_plots(const std::filesystem::path& folder, const std::vector<WorkloadResult>& results) {
  write_file(folder / "points.csv", [&](std::ostream& out) { write_points(out, results); });
  write_file(folder / "work-precision.gp", [&](std::ostream& out) { write_script(out, results); });
  const std::string picture = output_of({"gnuplot", folder / "work-precision.gp"});
  write_file(folder / "work-precision.png", [&](std::ostream& out) { out << picture; });
}

}  // namespace bench
