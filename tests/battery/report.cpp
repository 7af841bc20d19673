#include "battery/report.hpp"

#include <algorithm>
#include <cstdio>

namespace battery {
namespace {

const char* name(Roots roots) {
  return roots == Roots::none ? "no roots" : roots == Roots::report ? "roots" : "resets";
}

}  // namespace

void Report::add(long number, const Trial& trial, const Method& method, const Result& result,
                 const Verdict& verdict, long plain_steps) {
  const auto line = [&](const char* kind, const std::string& detail) {
    std::printf("%-7s case %ld %s %s order %d tol %.0e, %s, fastest %.1e: %s\n", kind, number,
                trial.family->name, method.name, trial.options.order, trial.tolerance,
                name(trial.options.roots), trial.problem.fastest, detail.c_str());
    std::fflush(stdout);
  };
  // With a linear solver, the estimate of order 4 is known to be far too cautious.
  const bool slow =
      plain_steps > 0 && trial.options.order != 4 && result.steps > max_step_ratio * plain_steps;
  if (verdict.outcome != Outcome::right) line(name(verdict.outcome), verdict.detail);
  if (slow)
    line("SLOW", std::to_string(result.steps) + " steps, " + std::to_string(plain_steps) + " without");
  for (Tally* tally : {&rows_[trial.family->name][method.name], &all_}) {
    ++tally->cases;
    ++tally->counts[static_cast<int>(verdict.outcome)];
    tally->slow += slow;
    tally->worst = std::max(tally->worst, verdict.ratio);
    tally->steps += result.steps;
    tally->calls += result.calls;
  }
}

void Report::Tally::print(const std::string& family, const std::string& method) const {
  std::printf("%-17s %-23s %5ld %6ld %5ld %5ld %4ld %7ld %5ld %8.1e %6ld %7ld\n", family.c_str(),
              method.c_str(), cases, count(Outcome::silent), count(Outcome::false_message),
              count(Outcome::crawl), slow, count(Outcome::flagged), count(Outcome::stuck), worst,
              steps / cases, calls / cases);
}

void Report::print_table() const {
  std::printf("\n%-17s %-23s cases silent false crawl slow flagged stuck    worst  steps   calls\n", "family",
              "method");
  for (const auto& [family, row] : rows_)
    for (const auto& [method, tally] : row) tally.print(family, method);
  all_.print("all", "");
  std::printf("\nworst: the largest error over its allowance. steps and calls: means.\n");
  std::printf("%.2f%% are flagged, sticking aside; at most %g%% may be.\n", 100 * flagged_share(),
              100 * max_flagged_share);
}

bool Report::has_faults() const {
  return all_.count(Outcome::silent) + all_.count(Outcome::false_message) + all_.count(Outcome::crawl) +
             all_.slow >
         0;
}

double Report::flagged_share() const {
  return static_cast<double>(all_.count(Outcome::flagged)) / all_.cases;
}

void print_case(const Trial& trial, const Method& method, const Result& result, const Verdict& verdict) {
  const Problem& p = trial.problem;
  std::printf("%s: %s, epoch %.17g, origin %.17g\n", trial.family->name, p.description.c_str(), p.epoch,
              p.origin);
  for (int i = 0; i < p.size; ++i) std::printf("y = %.17g, y' = %.17g\n", p.start.y[i], p.start.v[i]);
  std::printf("%s, rtol %g, atol %g, %s\n\n", method.name, trial.options.rtol, trial.options.atol,
              name(trial.options.roots));
  std::printf("%22s %20s %10s %11s %20s %10s %11s\n", "t", "right y", "error", "sensitivity", "right y'",
              "error", "sensitivity");
  for (std::size_t k = 0; k < result.outputs.size(); ++k)
    for (int i = 0; i < p.size; ++i) {
      const State<double> right = converted<double>(trial.solution.outputs[k]);
      const State<double>& got = result.outputs[k];
      std::printf("%22.17g %20.13g %10.2e %11.3g %20.13g %10.2e %11.3g\n", right.t, right.y[i],
                  got.y[i] - right.y[i], trial.sensitivity.y[k], right.v[i], got.v[i] - right.v[i],
                  trial.sensitivity.v[k]);
    }
  std::printf("\nswitches at:");
  for (const Real t : trial.solution.roots) std::printf(" %.13Lg", t);
  std::printf("\nroots found:");
  for (const double t : result.roots) std::printf(" %.13g", t);
  std::printf("\n");
  for (const Message& message : result.messages)
    std::printf("flag %d: %s\n", message.flag, message.text.c_str());
  std::printf("%s, %.3g of the allowance: %s\n\n", name(verdict.outcome), verdict.ratio,
              verdict.detail.c_str());
}

}  // namespace battery
