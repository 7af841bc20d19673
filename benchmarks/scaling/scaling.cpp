#include "scaling/scaling.hpp"

#include <obrechkoff/obrechkoff.h>
#include <omp.h>

#include <array>
#include <limits>
#include <stdexcept>
#include <tuple>

#include "machine.hpp"
#include "markdown.hpp"
#include "ours/damped_structure.hpp"
#include "scaling/energy.hpp"
#include "scaling/problems.hpp"
#include "stopwatch.hpp"
#include "workloads/earthquake.hpp"

namespace bench {
namespace {

constexpr std::array methods{OBR_TWO_STEP, OBR_COLLOCATION};

std::string method_name(int method) { return method == OBR_TWO_STEP ? "two-step" : "collocation"; }

struct Run {
  double seconds = std::numeric_limits<double>::infinity();
  std::optional<double> megabytes;
  std::vector<double> values;

  std::string memory() const { return megabytes ? rounded(*megabytes) : "unknown"; }
};

Run run_once(const Job& job, int threads) {
  Run run;
  omp_set_num_threads(threads);
  reset_peak_memory();
  run.seconds = seconds_for([&] { run.values = job(threads); });
  run.megabytes = peak_megabytes();
  omp_set_num_threads(1);
  return run;
}

// The fastest of `run(1)` and of `run(2)`, taken in turn: five rounds, or those begun in 6 seconds.
std::array<Run, 2> one_and_two(const std::function<Run(int)>& run, bool tiny) {
  std::array<Run, 2> fastest;
  double spent = 0;
  for (int round = 0; round < (tiny ? 1 : 5) && spent < 6; ++round) {
    for (const int count : {1, 2}) {
      Run latest = run(count);
      spent += latest.seconds;
      if (latest.seconds < fastest[count - 1].seconds) fastest[count - 1] = std::move(latest);
    }
  }
  return fastest;
}

std::array<Run, 2> on_threads(const Job& job, bool tiny) {
  return one_and_two([&](int threads) { return run_once(job, threads); }, tiny);
}

// The largest difference among the first `count` values.
std::string checked_difference(const Run& first, const Run& second, std::size_t count) {
  double largest = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const double difference = std::abs(first.values.at(i) - second.values.at(i));
    if (!(difference <= 1e-9))
      throw std::runtime_error("runs that should agree differ by " + scientific(difference));
    largest = std::max(largest, difference);
  }
  return largest == 0 ? "0" : scientific(largest);
}

Row speed_up_row(const std::string& name, const std::array<Run, 2>& runs, double target) {
  const auto& [one, two] = runs;
  const double ratio = one.seconds / two.seconds;
  return {name,           rounded(one.seconds),     rounded(two.seconds),
          rounded(ratio), verdict(ratio >= target), checked_difference(one, two, one.values.size())};
}

void print_speed_ups(std::ostream& out, const std::string& title, double target, std::vector<Row> rows) {
  rows.insert(rows.begin(), {"Solver", "s on one", "s on two", "Ratio", "Target", "Difference"});
  std::ostringstream heading;
  heading << title << " (target " << target << ")";
  print_table(out, heading.str(), rows);
}

void threads_lattice(std::ostream& out, bool tiny) {
  constexpr double target = 1.7;
  const std::size_t size = tiny ? 1000 : 1'000'000;
  std::vector<Row> rows;
  for (const auto& [prefix, interface] : {std::pair{"cpp-", Interface::cpp},
                                          {"attach-", Interface::attach},
                                          {"c-", Interface::c_fixed_point}}) {
    for (const int method : methods) {
      rows.push_back(speed_up_row(prefix + method_name(method),
                                  on_threads(lattice_job(size, method, interface), tiny), target));
    }
  }
  print_speed_ups(out, "Two threads against one: lattice, N = " + std::to_string(size), target, rows);
}

void threads_bodies(std::ostream& out, bool tiny) {
  constexpr double target = 1.7;
  const std::size_t bodies = tiny ? 10 : 500;
  std::vector<Row> rows;
  rows.reserve(methods.size());
  for (const int method : methods) {
    rows.push_back(
        speed_up_row("cpp-" + method_name(method), on_threads(bodies_job(bodies, method), tiny), target));
  }
  print_speed_ups(out, "Two threads against one: " + std::to_string(bodies) + " bodies", target, rows);
}

void threads_membrane(std::ostream& out, bool tiny) {
  constexpr double target = 1.3;
  const std::size_t side = tiny ? 10 : 300;
  print_speed_ups(out,
                  "Two threads against one: membrane, " + std::to_string(side) + " x " + std::to_string(side),
                  target, {speed_up_row("c-collocation, KLU", on_threads(membrane_job(side), tiny), target)});
}

// One step a sample. Only the last displacements are kept, so that the history does not count as our memory.
Job solid_job(
    const Workload& workload, Setting setting, const std::function<void()>& at_sample = [] {}) {
  setting.steps = 1;
  return [&workload, setting, at_sample](int threads) {
    std::vector<double> last;
    integrate_structure(workload, setting, threads, [&](std::span<const double> u) {
      last.assign(u.begin(), u.end());
      at_sample();
    });
    return last;
  };
}

std::optional<Workload> solid_or_notice(std::ostream& out, const Inputs& inputs) {
  std::optional<Workload> workload = solid_without_reference(inputs);
  if (!workload)
    out << "\n## A study of " << inputs.solid_name() << "\n\nSkipped: its record is absent; see --data.\n";
  return workload;
}

void threads_solid(std::ostream& out, const Inputs& inputs) {
  constexpr double target = 1.6;
  const std::optional<Workload> workload = solid_or_notice(out, inputs);
  if (!workload) return;
  const std::array runs = on_threads(solid_job(*workload, {.order = inputs.solid_order}), inputs.tiny);
  print_speed_ups(out, "Two threads against one: " + inputs.solid_name(), target,
                  {speed_up_row("c-collocation, order " + std::to_string(inputs.solid_order), runs, target)});
}

// Runs a solid once. The first step holds the ordering and the factorisations.
Row solid_row(const Workload& workload, const std::string& solver, Setting setting) {
  const auto start = std::chrono::steady_clock::now();
  std::optional<std::chrono::duration<double>> first_step;
  const auto note_first = [&] {
    if (!first_step) first_step = std::chrono::steady_clock::now() - start;
  };
  const Run run = run_once(solid_job(workload, setting, note_first), 1);
  return {std::to_string(workload.size()),
          std::to_string(setting.order),
          solver,
          rounded(first_step.value().count()),
          rounded(run.seconds),
          run.memory(),
          std::to_string(1e3 * run.values.at(workload.size() - 3))};
}

void print_solid_rows(std::ostream& out, const std::string& title, std::vector<Row> rows) {
  rows.insert(rows.begin(), {"Unknowns", "Order", "Direct solver", "s to the end of the first step",
                             "s in all", "Peak MB", "Last x of a top corner, mm"});
  print_table(out, title + ", at one step a sample", rows);
}

void once_solid(std::ostream& out, const Inputs& inputs) {
  const std::optional<Workload> workload = solid_or_notice(out, inputs);
  if (!workload) return;
  print_solid_rows(out, "One run of " + inputs.solid_name(),
                   {solid_row(*workload, "automatic", {.order = inputs.solid_order})});
}

// At half the size, since KLU would take minutes to factor the whole.
void direct_solvers(std::ostream& out, Inputs inputs) {
  inputs.solid_cells = (inputs.solid_cells + 1) / 2;
  const std::optional<Workload> workload = solid_or_notice(out, inputs);
  if (!workload) return;
  std::vector<Row> rows;
  for (const auto& [name, solver, built] : {std::tuple{"KLU", OBR_DIRECT_KLU, OBRECHKOFF_HAVE_KLU},
                                            {"LDLT", OBR_DIRECT_LDLT, OBRECHKOFF_HAVE_BLAS},
                                            {"SuperLU", OBR_DIRECT_SUPERLU, OBRECHKOFF_HAVE_SUPERLU}}) {
    if (built != 0)
      rows.push_back(solid_row(*workload, name, {.order = inputs.solid_order, .direct_solver = solver}));
  }
  print_solid_rows(out, "The direct solvers on " + inputs.solid_name(), rows);
}

void methods_lattice(std::ostream& out, bool tiny) {
  std::vector<Row> rows{{"N", "Two-step, ms", "Collocation, ms", "Ratio", "Difference"}};
  for (std::size_t size = 10; size <= (tiny ? 10 : 1'000'000); size *= 10) {
    const auto run = [&](int which) {
      return run_once(accurate_lattice_job(size, methods.at(which - 1)), 1);
    };
    const auto [two_step, collocation] = one_and_two(run, tiny);
    rows.push_back({std::to_string(size), rounded(1e3 * two_step.seconds), rounded(1e3 * collocation.seconds),
                    rounded(collocation.seconds / two_step.seconds),
                    checked_difference(two_step, collocation, size)});
  }
  print_table(out, "The two methods on lattices of several sizes, C++ API", rows);
}

void newton_lattice(std::ostream& out, bool tiny) {
  const std::size_t smaller = tiny ? 100 : 100'000;
  std::vector<Row> rows{{"N", "s on one thread", "s on two", "Peak MB", "s by fixed point",
                         "Difference from it", "Growth of the time", "Target"}};
  double previous = 0;
  for (const std::size_t size : {smaller, 10 * smaller}) {
    const auto [one, two] = on_threads(lattice_job(size, OBR_TWO_STEP, Interface::c_newton), tiny);
    const Run fixed_point = run_once(lattice_job(size, OBR_TWO_STEP, Interface::c_fixed_point), 1);
    Row& row =
        rows.emplace_back(Row{std::to_string(size), rounded(one.seconds), rounded(two.seconds), one.memory(),
                              rounded(fixed_point.seconds), checked_difference(one, fixed_point, size)});
    if (previous > 0) {
      const double growth = one.seconds / previous;
      row.insert(row.end(), {rounded(growth), verdict(growth <= 15 && one.megabytes.value_or(0) < 1500)});
    }
    previous = one.seconds;
  }
  print_table(out, "Lattice, c-two-step with Newton and KLU (target: growth at most 15, under 1500 MB)",
              rows);
}

void stiff_chain(std::ostream& out, bool tiny) {
  std::vector<Row> rows{{"N", "s", "Peak MB", "Microseconds an unknown", "Difference from the first"}};
  std::optional<Run> first;
  for (const std::size_t waves :
       tiny ? std::vector<std::size_t>{1, 2} : std::vector<std::size_t>{10, 100, 1000}) {
    const std::size_t size = waves * chain_wavelength;
    const Run run = run_once(chain_job(size), 1);
    rows.push_back({std::to_string(size), rounded(run.seconds), run.memory(),
                    rounded(1e6 * run.seconds / static_cast<double>(size)),
                    first ? checked_difference(*first, run, chain_wavelength) : ""});
    if (!first) first = run;
  }
  print_table(out, "Stiff chain, c-collocation with KLU", rows);
}

#if OBRECHKOFF_HAVE_MPI
Run run_on_ranks(int ranks, std::size_t size, int method) {
  // Open MPI's defaults do not work in a container, where the user is root and may not read other processes.
  std::istringstream output(
      output_of({"env", "OMP_NUM_THREADS=1", "OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
                 "OMPI_MCA_btl_vader_single_copy_mechanism=none", BENCH_MPIEXEC, BENCH_MPIEXEC_RANKS_FLAG,
                 std::to_string(ranks), BENCH_RANKS_PROGRAM, std::to_string(size), std::to_string(method)}));
  Run run{.megabytes = {}, .values = {0}};
  if (!(output >> run.seconds >> run.values[0]))
    throw std::runtime_error("unexpected output: " + output.str());
  return run;
}

void ranks_lattice(std::ostream& out, bool tiny) {
  constexpr double target = 1.7;
  const std::size_t size = tiny ? 1000 : 1'000'000;
  std::vector<Row> rows;
  for (const int method : methods) {
    const auto run = [&](int ranks) { return run_on_ranks(ranks, size, method); };
    rows.push_back(speed_up_row("c-" + method_name(method), one_and_two(run, tiny), target));
  }
  print_speed_ups(out, "Two MPI ranks against one: lattice, N = " + std::to_string(size), target, rows);
}
#endif

}  // namespace

std::vector<Study> all_studies() {
  const auto sized = [](void (*study)(std::ostream&, bool tiny)) {
    return [study](std::ostream& out, const Inputs& inputs) { study(out, inputs.tiny); };
  };
  std::vector<Study> studies{{"threads-lattice", sized(threads_lattice)},
                             {"threads-bodies", sized(threads_bodies)},
                             {"threads-membrane", sized(threads_membrane)},
                             {"threads-solid", threads_solid},
                             {"once-solid", once_solid},
                             {"direct-solvers", direct_solvers},
                             {"methods-lattice", sized(methods_lattice)},
                             {"newton-lattice", sized(newton_lattice)},
                             {"stiff-chain", sized(stiff_chain)},
                             {"energy", energy_growth}};
#if OBRECHKOFF_HAVE_MPI
  studies.push_back({"ranks-lattice", sized(ranks_lattice)});
#endif
  return studies;
}

}  // namespace bench
