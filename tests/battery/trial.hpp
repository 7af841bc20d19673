// One drawn problem with its options and its right answer. Each method that can take it makes a case.
#pragma once

#include <array>
#include <cstdint>

#include "battery/families.hpp"
#include "battery/integrator.hpp"
#include "battery/reference.hpp"

namespace battery {

// Those without a solver come before those whose steps are compared with theirs.
inline constexpr std::array methods{
    two_step,    two_step_derivatives, two_step_matrix,         two_step_gmres,
    collocation, collocation_matrix,   collocation_differences, collocation_gmres};

// Case 10 n + m is trial n by method m.
inline constexpr long cases_per_trial = 10;
static_assert(methods.size() <= cases_per_trial);

struct Trial {
  const Family* family = nullptr;
  Problem problem;
  double tolerance = 0;  // Relative to an amplitude of 1.
  Options options;
  std::vector<double> times;
  Solution solution;
  Sensitivity sensitivity;
};

const Family& family_of(long number);
Trial draw_trial(std::uint64_t seed, long number);

// Whether a mode or a decay far faster than the solution lasts throughout.
bool is_stiff(const Problem& problem);
bool can_take(const Method& method, const Trial& trial);

}  // namespace battery
