// Runs seeded rough and stiff problems by every method, and fails if the library misleads or crawls.
#include <charconv>
#include <cstdio>
#include <stdexcept>
#include <string>

#include "battery/report.hpp"

namespace battery {
namespace {

struct Arguments {
  long cases = 500;
  long seed = 1;
  long only = -1;
  std::string family;
};

long whole_number(const std::string& text) {
  long value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size() || value < 0)
    throw std::invalid_argument("'" + text + "' is not a whole number");
  return value;
}

Arguments parse(int count, char** words) {
  Arguments arguments;
  for (int i = 1; i < count; i += 2) {
    const std::string option = words[i];
    const std::string value = i + 1 < count ? words[i + 1] : "";
    if (option == "--cases") {
      arguments.cases = whole_number(value);
    } else if (option == "--seed") {
      arguments.seed = whole_number(value);
    } else if (option == "--case") {
      arguments.only = whole_number(value);
    } else if (option == "--family") {
      arguments.family = value;
      bool known = false;
      for (const Family& family : families()) known = known || value == family.name;
      if (!known) throw std::invalid_argument("there is no family '" + value + "'");
    } else {
      throw std::invalid_argument("there is no option " + option);
    }
  }
  if (arguments.cases == 0) throw std::invalid_argument("--cases must be positive");
  return arguments;
}

bool has_matrix(const Method& method) {
  return method.algebra == Algebra::exact || method.algebra == Algebra::differences;
}

void run_trial(const Arguments& arguments, long number, Report& report) {
  const Trial trial = draw_trial(arguments.seed, number);
  std::map<int, long> plain_steps;  // By the kind of method.
  for (long m = 0; m < std::ssize(methods) && report.cases() < arguments.cases; ++m) {
    const Method& method = methods[m];
    const long index = number * cases_per_trial + m;
    const bool wanted = arguments.only < 0 || arguments.only == index;
    const bool plain = method.algebra == Algebra::none && !method.derivatives;
    if (!can_take(method, trial) || (!wanted && !plain)) continue;
    Integrator integrator(trial.problem, method, trial.options);
    const Result result = integrator.run(trial.times);
    const Verdict verdict = judge(trial, method, result);
    if (plain && result.outputs.size() == trial.times.size() && verdict.ratio <= 1)
      plain_steps[method.kind] = result.steps;
    if (!wanted) continue;
    if (arguments.only >= 0) {
      print_case(trial, method, result, verdict);
      ObrechkoffPrintAllStats(integrator.mem, stdout, SUN_OUTPUTFORMAT_TABLE);
    }
    report.add(index, trial, method, result, verdict, has_matrix(method) ? plain_steps[method.kind] : 0);
  }
}

bool passes(const Arguments& arguments) {
  Report report;
  if (arguments.only >= 0) {
    run_trial(arguments, arguments.only / cases_per_trial, report);
    if (report.cases() == 0) throw std::invalid_argument("no method has that case; not every number is used");
    return !report.has_faults();
  }
  for (long number = 0; report.cases() < arguments.cases; ++number)
    if (arguments.family.empty() || arguments.family == family_of(number).name)
      run_trial(arguments, number, report);
  report.print_table();
  // The share is a bound on the whole mixture: some families are drawn to be flagged.
  return !report.has_faults() && (!arguments.family.empty() || report.flagged_share() <= max_flagged_share);
}

}  // namespace
}  // namespace battery

int main(int count, char** words) {
  try {
    return battery::passes(battery::parse(count, words)) ? 0 : 1;
  } catch (const std::invalid_argument& error) {
    std::fprintf(stderr,
                 "battery: %s\nusage: battery [--cases N] [--seed S] [--family NAME] [--case K]\nfamilies:",
                 error.what());
    for (const battery::Family& family : battery::families()) std::fprintf(stderr, " %s", family.name);
    std::fprintf(stderr, "\n");
  } catch (const std::exception& error) {
    std::fprintf(stderr, "battery: %s\n", error.what());
  }
  return 2;
}
