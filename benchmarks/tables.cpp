#include "markdown.hpp"
#include "report.hpp"

namespace bench {
namespace {

std::string milliseconds(const Best& best) {
  return rounded(1e3 * best.point.seconds) + (best.lucky ? "*" : "");
}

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
};

std::vector<Target> targets() {
  const Group peers = [](const SolverResult& solver) { return solver.family != Family::ours; };
  const Group sundials = [](const SolverResult& solver) { return solver.family == Family::sundials; };
  return {{"C++ API, the better method, against the fastest peer", named("cpp-"), peers, {}, 1e-10, 3},
          {"C++ API, the better method, against the fastest peer", named("cpp-"), peers, {}, 1e-6, 2},
          {"C++ API, two-step, against the fastest peer",
           named("cpp-two-step"),
           peers,
           {"duffing", "kepler-0.05", "solar", "lattice"},
           1e-10,
           2},
          {"C API, the better method, against the best of SUNDIALS", named("c-"), sundials, {}, 1e-10, 4},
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

// The group's fastest solver at one of the errors. A lucky point counts only where there is no other.
const SolverResult* fastest(const WorkloadResult& result, const Group& group, std::size_t error) {
  const auto rank = [error](const SolverResult& solver) {
    return std::pair(solver.best[error]->lucky, solver.best[error]->point.seconds);
  };
  const SolverResult* winner = nullptr;
  for (const SolverResult& solver : result.solvers) {
    if (group(solver) && solver.best[error] && (winner == nullptr || rank(solver) < rank(*winner)))
      winner = &solver;
  }
  return winner;
}

std::optional<Row> target_row(const Target& target, const WorkloadResult& result) {
  const bool applies =
      target.workloads.empty() ? !result.stiff : std::ranges::count(target.workloads, result.name) > 0;
  const auto error =
      static_cast<std::size_t>(std::ranges::find(result.errors, target.error) - result.errors.begin());
  if (!applies || error == result.errors.size() || std::ranges::none_of(result.solvers, target.ours) ||
      std::ranges::none_of(result.solvers, target.peers)) {
    return {};
  }

  const SolverResult* ours = fastest(result, target.ours, error);
  const SolverResult* peer = fastest(result, target.peers, error);
  Row row{result.name};
  for (const SolverResult* solver : {ours, peer}) {
    if (solver == nullptr) {
      row.insert(row.end(), {"not reached", "", ""});
    } else {
      const Best& best = *solver->best[error];
      row.insert(row.end(), {solver->name, milliseconds(best), describe(best.point.calls)});
    }
  }
  const bool reached = ours != nullptr && !ours->best[error]->lucky;
  if (reached && peer != nullptr) {
    const double ratio = peer->best[error]->point.seconds / ours->best[error]->point.seconds;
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
    rows[0].insert(rows[0].end(), {"ms to " + scientific(error), "Calls", "Setting"});
  }
  for (const SolverResult& solver : result.solvers) {
    Row& row = rows.emplace_back(Row{solver.name});
    for (const std::optional<Best>& best : solver.best) {
      if (!best) {
        row.insert(row.end(), {"not reached", "", ""});
        continue;
      }
      const std::string& variant = solver.curves[best->curve].variant;
      row.insert(row.end(), {milliseconds(*best), describe(best->point.calls),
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
    title << target.title << ", to " << scientific(target.error) << " (target " << target.ratio << ")";
    print_table(out, title.str(), rows);
  }
}

}  // namespace bench
