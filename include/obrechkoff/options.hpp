// The options, results and statistics of the C++ API.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace obrechkoff {

enum class Method { two_step, collocation };

// Why a call of evolve or step returned.
enum class Status { success, stop_time, root };

template <class Real>
struct Options {
  Method method = Method::two_step;
  Real frequency = 0;
  int harmonics = -1;  // Unless given: 1 with a frequency or auto_frequency, else 0.
  Real rtol = 1e-9;
  Real atol = 1e-12;
  Real step = 0;                            // Fixes the step; 0 is adaptive.
  std::vector<Real> squared_frequencies{};  // In place of frequency and harmonics.
  bool auto_frequency = false;
  std::vector<Real> component_atol{};  // In place of atol.
  Real velocity_atol = 0;
  Real nonlinear_tolerance = 0;  // At a fixed step; 0 is rounding level.
  Real initial_step = 0;
  Real min_step = 0;
  Real max_step = 0;
  std::int64_t max_steps = 0;  // In one call. 0 is 1e7 adaptive steps; a negative value lifts the limit.
  std::function<void(const std::string&)> on_warning{};  // By default, warnings go to standard error.
  int order = 0;  // Of collocation: 4, 8, 12 or 16. 0 is 12 at a fixed step, else the library's choice.
};

struct Statistics {
  std::int64_t steps = 0;
  std::int64_t collocation_steps = 0;  // Those of the steps that collocation took.
  std::int64_t rhs_evaluations = 0;    // Points at which f was evaluated: one for each stage of a SIMD call.
  // Sets of y'' ... y^(7), by Taylor arithmetic or the user's routine.
  std::int64_t derivative_evaluations = 0;
  std::int64_t root_evaluations = 0;
  std::int64_t nonlinear_iterations = 0;
  std::int64_t convergence_failures = 0;
  std::int64_t error_test_failures = 0;
};

}  // namespace obrechkoff
