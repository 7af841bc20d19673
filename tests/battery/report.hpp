// The printed account of a run of the battery.
#pragma once

#include <array>
#include <map>
#include <string>

#include "battery/verdict.hpp"

namespace battery {

class Report {
 public:
  // Prints a line unless the case is right. `plain_steps` are those without a matrix, or 0 if unknown.
  void add(long number, const Trial& trial, const Method& method, const Result& result,
           const Verdict& verdict, long plain_steps);
  void print_table() const;

  [[nodiscard]] long cases() const { return all_.cases; }
  [[nodiscard]] bool has_faults() const;
  [[nodiscard]] double flagged_share() const;

 private:
  struct Tally {
    long cases = 0;
    std::array<long, outcomes> counts{};
    long slow = 0;
    double worst = 0;
    long steps = 0;
    long calls = 0;

    [[nodiscard]] long count(Outcome outcome) const { return counts[static_cast<int>(outcome)]; }
    void print(const std::string& family, const std::string& method) const;
  };

  std::map<std::string, std::map<std::string, Tally>> rows_;
  Tally all_;
};

// All that is known of one case.
void print_case(const Trial& trial, const Method& method, const Result& result, const Verdict& verdict);

}  // namespace battery
