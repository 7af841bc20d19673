#include "markdown.hpp"
#include "report.hpp"

namespace bench {
namespace {

constexpr const char* not_reached = "not reached";

std::string milliseconds(const std::optional<Best>& best) {
  return best ? rounded(1e3 * best->point.seconds) + (best->lucky ? "*" : "") : not_reached;
}

using Column = BestTimes SolverResult::*;
using Group = std::function<bool(const SolverResult&)>;

Group named(const std::string& prefix) {
  return [prefix](const SolverResult& solver) { return solver.name.starts_with(prefix); };
}

struct Target {
  std::string title;
  Group ours;
  Group peers;
  std::vector<std::string> workloads;  // every non-stiff one if empty
  double error;
  double ratio;
  Column column = &SolverResult::best;  // of our times
};

std::vector<Target> targets() {
  const Group peers = [](const SolverResult& solver) { return solver.family != Family::ours; };
  const Group sundials = [](const SolverResult& solver) { return solver.family == Family::sundials; };
  const std::vector<std::string> small{"duffing", "kepler-0.05", "kepler-0.6", "pleiades", "solar"};
  return {
      {"C++ API, collocation, against the fastest peer", named("cpp-collocation"), peers, small, 1e-10, 3},
      {"C++ API, collocation with only a tolerance, against the fastest peer", named("cpp-collocation"),
       peers, small, 1e-10, 2, &SolverResult::only_tolerance},
      {"C++ API, two-step, against the fastest peer",
       named("cpp-two-step"),
       peers,
       {"duffing", "kepler-0.05", "solar"},
       1e-10,
       1},
      {"C++ API, two-step, against the fastest peer", named("cpp-two-step"), peers, {"lattice"}, 1e-10, 5},
      {"C API, collocation, against the best of SUNDIALS", named("c-collocation"), sundials, {}, 1e-10, 4},
      {"C API, two-step, against collocation",
       named("c-two-step"),
       named("c-collocation"),
       {},
       1e-10,
       1.0 / 6},
      {"C API, collocation, against the best of SUNDIALS",
       named("c-collocation"),
       sundials,
       {"beam"},
       1e-10,
       20},
      {"C API, collocation, against Newmark",
       named("c-collocation"),
       named("newmark"),
       {"earthquake"},
       1e-6,
       10},
      {"C API, collocation, against Newmark",
       named("c-collocation"),
       named("newmark"),
       {"solid-12"},
       1e-3,
       1.3},
      {"C API, collocation, against Newmark",
       named("c-collocation"),
       named("newmark"),
       {"solid-12"},
       1e-6,
       15}};
}

struct Winner {
  std::string solver;
  Best best;
};

// The group's fastest solver at one of the errors.
std::optional<Winner> fastest(const WorkloadResult& result, const Group& group, Column column,
                              std::size_t error) {
  std::optional<Winner> winner;
  for (const SolverResult& solver : result.solvers) {
    if (!group(solver) || (solver.*column).empty()) continue;
    const std::optional<Best>& best = (solver.*column)[error];
    if (best && (!winner || best->rank() < winner->best.rank())) winner = {solver.name, *best};
  }
  return winner;
}

std::optional<Row> target_row(const Target& target, const WorkloadResult& result) {
  const bool applies =
      target.workloads.empty() ? !result.stiff : std::ranges::count(target.workloads, result.name) > 0;
  const auto error =
      static_cast<std::size_t>(std::ranges::find(result.errors, target.error) - result.errors.begin());
  const auto swept = [&](const SolverResult& solver) {
    return target.ours(solver) && !(solver.*target.column).empty();
  };
  if (!applies || error == result.errors.size() || std::ranges::none_of(result.solvers, swept) ||
      std::ranges::none_of(result.solvers, target.peers)) {
    return {};
  }

  const std::optional<Winner> ours = fastest(result, target.ours, target.column, error);
  const std::optional<Winner> peer = fastest(result, target.peers, &SolverResult::best, error);
  Row row{result.name};
  for (const std::optional<Winner>& winner : {ours, peer}) {
    if (winner) {
      row.insert(row.end(), {winner->solver, milliseconds(winner->best), describe(winner->best.point.calls)});
    } else {
      row.insert(row.end(), {not_reached, "", ""});
    }
  }
  const bool reached = ours && !ours->best.lucky;
  if (reached && peer) {
    const double ratio = peer->best.point.seconds / ours->best.point.seconds;
    row.insert(row.end(), {rounded(ratio), verdict(ratio >= target.ratio)});
  } else {
    row.insert(row.end(), {"", reached ? "no peer" : verdict(false)});
  }
  return row;
}

}  // namespace

void print_workload(std::ostream& out, const WorkloadResult& result) {
  std::vector<Row> rows{{"Solver"}};
  for (const double error : result.errors) {
    rows[0].insert(rows[0].end(), {"ms to " + scientific(error), "Only a tolerance", "Calls", "Setting"});
  }
  for (const SolverResult& solver : result.solvers) {
    Row& row = rows.emplace_back(Row{solver.name});
    for (std::size_t error = 0; error < result.errors.size(); ++error) {
      const std::optional<Best>& best = solver.best[error];
      row.insert(row.end(),
                 {milliseconds(best),
                  solver.only_tolerance.empty() ? "" : milliseconds(solver.only_tolerance[error])});
      if (!best) {
        row.insert(row.end(), {"", ""});
        continue;
      }
      const std::string& variant = solver.curves[best->curve].variant;
      row.insert(row.end(), {describe(best->point.calls),
                             variant + (variant.empty() ? "" : ", ") + describe(best->point.setting)});
    }
  }
  print_table(out, result.name, rows);
}

void print_runs(std::ostream& out, const std::string& title, const std::vector<SolverResult>& solvers) {
  std::vector<Row> rows{{"Solver", "Variant", "Setting", "ms", "Calls", "Error"}};
  for (const SolverResult& solver : solvers) {
    for (const auto& [variant, points] : solver.curves) {
      for (const Point& point : points) {
        rows.push_back({solver.name, variant, describe(point.setting), rounded(1e3 * point.seconds),
                        describe(point.calls),
                        point.failure.empty() ? scientific(point.error) : point.failure});
      }
    }
  }
  print_table(out, title, rows);
}

void print_targets(std::ostream& out, const std::vector<WorkloadResult>& results) {
  for (const Target& target : targets()) {
    std::vector<Row> rows{{"Workload", "Ours", "ms", "Calls", "Peer", "ms", "Calls", "Ratio", "Target"}};
    for (const WorkloadResult& result : results) {
      if (const std::optional<Row> row = target_row(target, result)) rows.push_back(*row);
    }
    std::ostringstream title;
    title << target.title << ", to " << scientific(target.error) << " (target " << std::setprecision(3)
          << target.ratio << ")";
    print_table(out, title.str(), rows);
  }
}

}  // namespace bench
