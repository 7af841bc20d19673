#include "options.hpp"

#include <getopt.h>

#include <array>
#include <sstream>
#include <stdexcept>

#include "peers/python_helper.hpp"
#include "scaling/scaling.hpp"

namespace bench {
namespace {

constexpr int most_cells = 128;  // keeps the entries of the solid's K within 32-bit indices
constexpr int tiny_cells = 2;

std::vector<std::string> split(const std::string& list) {
  std::vector<std::string> items;
  std::istringstream stream(list);
  for (std::string item; std::getline(stream, item, ',');) items.push_back(item);
  return items;
}

template <class Number>
Number positive(const std::string& option, const std::string& text) {
  Number value = 0;
  std::istringstream stream(text);
  if (!(stream >> value) || !stream.eof() || value <= 0) {
    throw std::invalid_argument("--" + option + " needs a positive " +
                                (std::is_integral_v<Number> ? "whole " : "") + "number, not \"" + text + '"');
  }
  return value;
}

void apply(Options& options, const std::string& name, const std::string& value) {
  if (name == "solver") {
    std::ranges::copy(split(value), std::back_inserter(options.solvers));
  } else if (name == "variant") {
    options.sweep.variant = value;
  } else if (name == "error") {
    for (const std::string& error : split(value))
      options.sweep.errors.push_back(positive<double>(name, error));
  } else if (name == "steps") {
    options.setting = {.steps = positive<long>(name, value)};
  } else if (name == "tolerance") {
    options.setting = {.tolerance = positive<double>(name, value)};
  } else if (name == "seconds") {
    options.seconds = positive<double>(name, value);
  } else if (name == "size") {
    options.inputs.solid_cells = positive<int>(name, value);
    if (options.inputs.solid_cells > most_cells)
      throw std::invalid_argument("--size is at most " + std::to_string(most_cells));
  } else if (name == "order") {
    options.inputs.solid_order = positive<int>(name, value);
  } else if (name == "matrices") {
    options.matrices = value;
  } else if (name == "bodies") {
    options.bodies = value;
  } else if (name == "python") {
    options.inputs.python = std::make_shared<PythonHelper>(value);
  } else if (name == "data") {
    options.inputs.data = value;
  } else if (name == "output") {
    options.inputs.output = value;
  }
  options.inputs.tiny |= name == "tiny";
  options.sweep.verbose |= name == "verbose";
  options.help |= name == "help";
}

std::string names(const auto& items) {
  std::string text;
  for (const auto& item : items) text += ' ' + item.name;
  return text;
}

void check_names(const Options& options) {
  for (const std::string& name : options.workloads) {
    if (selected(all_workloads(options.inputs), {name}).empty() && selected(all_studies(), {name}).empty()) {
      throw std::invalid_argument("there is no workload or study \"" + name + '"');
    }
  }
  for (const std::string& name : options.solvers) {
    if (selected(all_solvers(options.inputs), {name}).empty())
      throw std::invalid_argument("there is no solver \"" + name + '"');
  }
}

}  // namespace

Options parse_options(int argc, char** argv) {
  const auto with_value = [](const char* name) { return option{name, required_argument, nullptr, 0}; };
  const auto flag = [](const char* name) { return option{name, no_argument, nullptr, 0}; };
  const std::array known{with_value("solver"),
                         with_value("variant"),
                         with_value("error"),
                         with_value("steps"),
                         with_value("tolerance"),
                         with_value("seconds"),
                         with_value("size"),
                         with_value("order"),
                         with_value("matrices"),
                         with_value("bodies"),
                         with_value("python"),
                         with_value("data"),
                         with_value("output"),
                         flag("tiny"),
                         flag("verbose"),
                         flag("help"),
                         option{}};
  Options options;
  options.inputs.data = BENCH_DATA_DIR;
  options.inputs.output = BENCH_OUTPUT_DIR;
  apply(options, "python", "python3");
  opterr = 0;
  for (int index = 0, found = 0; (found = getopt_long(argc, argv, "", known.data(), &index)) != -1;) {
    if (found != 0)
      throw std::invalid_argument(std::string(argv[optind - 1]) + " is unknown, or lacks its value");
    apply(options, known[index].name, optarg == nullptr ? "" : optarg);
  }
  options.workloads.assign(argv + optind, argv + argc);
  if (options.inputs.tiny) options.inputs.solid_cells = tiny_cells;
  check_names(options);

  std::ranges::sort(options.sweep.errors, std::greater{});
  if (options.inputs.tiny) options.sweep.rounds = 0;
  return options;
}

std::string usage() {
  return R"(usage: bench [options] [workload or study]...

Prints Markdown tables of each solver's least time to a given error, and of how our times scale.
A name stands for all that begin with it. With no name, everything is run.

  --solver A,B     only these solvers, and no study that is not named
  --variant TEXT   only those of our variants whose label holds TEXT, such as "3 harmonics, fixed"
  --error X,Y      the errors to reach (1e-6,1e-10; for the solid 1e-3,1e-6)
  --steps N        no sweep: repeat one run with N fixed steps, as for a profiler
  --tolerance X    the same with a tolerance
  --seconds S      how long to repeat that run (1)
  --size N         the solid has N x N x 2N elements, and is named solid-N (12)
  --order N        our order in the studies of the solid (8)
  --matrices DIR   only write the solid's matrices there, for "obrechkoff vibrate"
  --bodies DIR     only write the belt and a system of 500 masses there, for "obrechkoff orbit"
  --python PATH    an interpreter with heyoka.py and rebound, for the peers heyoka and ias15 (python3)
  --data FOLDER    holds structures/bcsstk11.mtx, structures/bcsstm11.mtx and
                   ground-motion/elcentro_1940_ns_si.dat, which "earthquake" and the solid need
  --output FOLDER  for points.csv, work-precision.png and the saved reference solutions
  --tiny           small problems, which only show that the benchmark works
  --verbose        log every run

Workloads:)" +
         names(all_workloads({})) + "\nStudies:" + names(all_studies()) +
         "\nSolvers:" + names(all_solvers({})) + '\n';
}

}  // namespace bench
