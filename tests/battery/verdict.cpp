#include "battery/verdict.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <sstream>
#include <utility>

namespace battery {
namespace {

// THE ALLOWANCE for an error is multiple * tolerance * scale * sensitivity. The tolerance bounds the error of
// one step, and the multiple lets those of a few hundred steps add up. The scale is the amplitude for y,
// that times the pace for y', and a radian of the slow motion for a root. The sensitivity is measured.
constexpr double multiple = 200;
// Of the amplitude. However loose the tolerance, a y that is further off is plainly wrong.
constexpr double max_allowance = 0.05;

constexpr double double_epsilon = std::numeric_limits<double>::epsilon();
constexpr double root_ulps = 8;  // A root is returned a few rounding errors late.
// Rounding is a true cause once its errors, summed over the steps, could reach the tolerance.
constexpr double rounding_reach = multiple;
// In radians. Sticking is foreseen at most this far before it sets in.
constexpr double sticking_lead = 1;

constexpr std::array<std::pair<Cause, const char*>, 3> key_words{
    {{sticking, "stick"}, {rounding, "rounding"}, {stiffness, "stiff"}}};

// The relative error that one rounding of t or of y can make.
double rounding_floor(const Problem& p) {
  return double_epsilon * ((p.epoch + p.span) * p.fastest + p.origin);
}

bool true_cause(Cause cause, const Trial& trial, const Method& method, const Result& result) {
  if ((trial.family->causes & cause) == 0) return false;
  if (cause == sticking) return result.reached > trial.problem.sticks_at - sticking_lead;
  if (cause == rounding) return rounding_reach * rounding_floor(trial.problem) > trial.tolerance;
  return is_stiff(trial.problem) && (method.algebra == Algebra::none || method.kind == OBR_TWO_STEP);
}

unsigned causes_named(std::string text, const Trial& trial, const Method& method, const Result& result) {
  for (char& c : text) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  unsigned causes = no_cause;
  for (const auto& [cause, word] : key_words)
    if (text.find(word) != std::string::npos && true_cause(cause, trial, method, result)) causes |= cause;
  return causes;
}

void note(Verdict& worst, const char* what, double t, double error, double allowance) {
  const double ratio = std::isnan(error) ? never : std::abs(error) / allowance;
  if (ratio <= worst.ratio) return;
  std::ostringstream text;
  text << what << " at t = " << t << " is off by " << error << ", allowed " << allowance;
  worst.ratio = ratio;
  worst.detail = text.str();
}

void compare_roots(Verdict& worst, const Trial& trial, const Result& result, double allowance) {
  const Problem& p = trial.problem;
  const std::vector<Real>& right = trial.solution.roots;
  for (std::size_t k = 0; k < std::max(right.size(), result.roots.size()); ++k) {
    const double growth = right.empty() ? 1 : trial.sensitivity.roots[std::min(k, right.size() - 1)];
    const double allowed = allowance * growth / p.pace + root_ulps * double_epsilon * (p.epoch + p.span);
    // A root that only one side has is excused just at the end, where it may have slipped beyond.
    if (k >= right.size()) {
      note(worst, "an extra root", result.roots[k], result.reached - result.roots[k], allowed);
    } else if (k >= result.roots.size()) {
      note(worst, "a missed root", right[k], std::max<Real>(result.reached - right[k], 0), allowed);
    } else {
      note(worst, "the root", right[k], result.roots[k] - right[k], allowed);
    }
  }
}

// A stiff wall turns y' round in an instant, so within the allowed error of phase it may be anything.
bool near_impact(const Trial& trial, double t, double phase) {
  const Problem& p = trial.problem;
  const auto close = [&](Real root) { return std::abs(root - t) * p.pace < phase; };
  return p.contacts && phase * p.fastest > p.pace &&
         std::any_of(trial.solution.roots.begin(), trial.solution.roots.end(), close);
}

Verdict compare(const Trial& trial, const Result& result, double floor) {
  const double amplitude = trial.solution.amplitude;
  const double allowance = multiple * std::max(trial.options.rtol + trial.options.atol / amplitude, floor);
  Verdict worst;
  for (std::size_t k = 0; k < result.outputs.size(); ++k) {
    const State<double>& got = result.outputs[k];
    const State<Real>& right = trial.solution.outputs[k];
    for (int i = 0; i < trial.problem.size; ++i) {
      note(worst, "y", got.t, got.y[i] - right.y[i],
           amplitude * std::min(allowance * trial.sensitivity.y[k], max_allowance));
      if (near_impact(trial, got.t, allowance * trial.sensitivity.y[k])) continue;
      note(worst, "y'", got.t, got.v[i] - right.v[i],
           amplitude * trial.problem.pace * allowance * trial.sensitivity.v[k]);
    }
  }
  if (trial.options.roots != Roots::none) compare_roots(worst, trial, result, allowance);
  return worst;
}

}  // namespace

const char* name(Outcome outcome) {
  constexpr std::array<const char*, outcomes> names{"right", "stuck", "flagged", "SILENT", "FALSE", "CRAWL"};
  return names[static_cast<int>(outcome)];
}

Verdict judge(const Trial& trial, const Method& method, const Result& result) {
  unsigned named = no_cause;
  const Message* untrue = nullptr;
  for (const Message& message : result.messages) {
    const unsigned causes = causes_named(message.text, trial, method, result);
    named |= causes;
    if (causes == no_cause && untrue == nullptr) untrue = &message;
  }
  // A warning of rounding excuses only what rounding explains.
  Verdict verdict = compare(trial, result, (named & rounding) != 0 ? rounding_floor(trial.problem) : 0);
  const auto decide = [&](Outcome outcome, const std::string& detail) {
    return Verdict{outcome, verdict.ratio, detail};
  };
  if (result.exhausted)
    return decide(Outcome::crawl, std::to_string(result.steps) + " steps and " +
                                      std::to_string(result.calls) +
                                      " calls reach t = " + std::to_string(result.reached));
  // A failure does not take back the output that was returned before it.
  const bool warned = std::ssize(result.messages) > (result.flag < 0 ? 1 : 0);
  if (verdict.ratio > 1 && !(warned && (named & (sticking | stiffness)) != 0))
    return decide(Outcome::silent, verdict.detail);
  if (untrue != nullptr) return decide(Outcome::false_message, untrue->text);
  if (named != no_cause)
    return decide((named & sticking) != 0 ? Outcome::stuck : Outcome::flagged, result.messages.back().text);
  if (result.flag < 0) return decide(Outcome::false_message, "a failure without a message");
  return verdict;
}

}  // namespace battery
