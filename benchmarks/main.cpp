#include <obrechkoff/config.h>
#include <omp.h>

#include <iostream>

#include "machine.hpp"
#include "options.hpp"
#include "peers/python_peers.hpp"
#include "report.hpp"
#include "scaling/scaling.hpp"
#include "sundials_objects.hpp"
#include "workloads/body_files.hpp"
#include "workloads/matrix_files.hpp"
#include "workloads/solid_model.hpp"

namespace bench {
namespace {

constexpr double tightest_tiny_error = 1e-6;  // tighter ones take too long to sweep in a test

void print_heading(const Options& options) {
  std::cout << "# Benchmark of obrechkoff " OBRECHKOFF_VERSION "\n\n"
            << "- " << describe_processor() << ".\n"
            << "- " BENCH_COMPILER ".\n"
            << "- " << describe_sundials() << ".\n"
            << "- " << describe_blas() << ".\n";
  for (const std::string& line : describe_python_peers(options.inputs)) std::cout << "- " << line << ".\n";
  std::cout << "- Times include set-up, and are on one thread unless stated.\n"
            << "- Calls are evaluations of f; \"series\" are sets of y'' to y^(7) from Taylor arithmetic.\n"
            << "- For Newmark, heyoka and ias15, calls are steps.\n"
            << "- \"Only a tolerance\" is our time in ms with no frequency, order or step given.\n"
            << "- A * marks a lucky point: tighter settings miss the error.\n";
  if (options.inputs.tiny) std::cout << "- **These are tiny problems, whose times mean nothing.**\n";
}

void run_workloads(const Options& options) {
  std::vector<WorkloadResult> results;
  for (const auto& [name, make] : selected(all_workloads(options.inputs), options.workloads)) {
    std::optional<Workload> workload = make(options.inputs);
    if (!workload) {
      std::cout << "\n## " << name << "\n\nSkipped: its files are absent; see --data.\n";
      continue;
    }
    if (options.inputs.tiny)
      std::erase_if(workload->errors, [](double error) { return error < tightest_tiny_error; });
    const bool belt = !workload->gm.empty();
    const std::vector<Solver> solvers =
        selected(belt ? belt_solvers(options.inputs) : all_solvers(options.inputs), options.solvers);
    if (options.setting) {
      print_runs(std::cout, name,
                 repeat(*workload, solvers, options.sweep.variant, *options.setting, options.seconds));
    } else if (belt) {
      std::cerr << name << '\n';
      print_runs(std::cout, name, sample(*workload, solvers, options.sweep));
    } else if (WorkloadResult result = measure(name, *workload, solvers, options.sweep);
               !result.solvers.empty()) {
      print_workload(std::cout, result);
      results.push_back(std::move(result));
    }
  }
  if (results.empty()) return;
  print_targets(std::cout, results);
  draw_plots(options.inputs.output, results);
  std::cerr << "The plots and points are in " << options.inputs.output.string() << '\n';
}

void run_studies(const Options& options) {
  if (options.workloads.empty() && (options.setting || !options.solvers.empty())) return;
  for (const Study& study : selected(all_studies(), options.workloads)) {
    std::cerr << study.name << '\n';
    study.run(std::cout, options.inputs);
  }
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) {
  try {
    const bench::Options options = bench::parse_options(argc, argv);
    if (options.help) {
      std::cout << bench::usage();
      return 0;
    }
    if (!options.matrices.empty())
      bench::write_matrices(bench::assemble_solid(options.inputs.solid_cells), options.matrices);
    if (!options.bodies.empty()) bench::write_bodies(options.bodies, options.inputs.tiny);
    if (!options.matrices.empty() || !options.bodies.empty()) return 0;
    std::filesystem::create_directories(options.inputs.output);
    omp_set_num_threads(1);
    bench::keep_blas_on_one_thread();
    bench::print_heading(options);
    bench::run_workloads(options);
    bench::run_studies(options);
  } catch (const std::invalid_argument& error) {
    std::cerr << "bench: " << error.what() << "; see --help\n";
    return 2;
  } catch (const std::exception& error) {
    std::cerr << "bench: " << error.what() << '\n';
    return 1;
  }
}
