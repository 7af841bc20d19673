// Whether a run was right, or said truly why it was not.
#pragma once

#include <string>

#include "battery/trial.hpp"

namespace battery {

enum class Outcome {
  right,
  stuck,    // A message names sticking, which may be refused.
  flagged,  // A message names another true cause.
  // The rest fail.
  silent,         // Wrong, with no message that excuses it.
  false_message,  // A warning or a failure names no cause that the case has.
  crawl,
};

inline constexpr int outcomes = 6;

const char* name(Outcome outcome);

struct Verdict {
  Outcome outcome = Outcome::right;
  double ratio = 0;    // The worst error over its allowance.
  std::string detail;  // Where that was, or the message.
};

Verdict judge(const Trial& trial, const Method& method, const Result& result);

// A matrix must not cost more than this many times the steps that are taken without one.
inline constexpr long max_step_ratio = 3;
// Of all cases, those that stick aside.
inline constexpr double max_flagged_share = 0.02;

}  // namespace battery
