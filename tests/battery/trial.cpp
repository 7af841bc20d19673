#include "battery/trial.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace battery {
namespace {

constexpr std::array orders{0, 0, 4, 8, 16};
constexpr double tightest_for_order_4 = 1e-7;  // Beyond it the steps are too many to tell a crawl.
constexpr int scattered_outputs = 5;
constexpr int outputs_near_kinks = 3;
constexpr double max_sensitivity = 1e3;  // Beyond it the motion is as good as chaotic, and is drawn again.
constexpr int max_draws = 100;
constexpr double stiff_ratio = 5;  // Steps of a radian or two then pass over the fast frequency.
// In radians of the lasting frequency: what a method that must follow it is asked to cover.
constexpr double max_explicit_span = 2500;

// A run crawls beyond these steps, which are ten times and more what it should need.
constexpr long base_steps = 2000;
constexpr long steps_per_reference_step = 20;
constexpr long extra_steps_of_order_4 = 10;
constexpr double steps_per_fast_radian = 10;

std::vector<double> draw_times(Random& random, const Problem& problem) {
  std::vector<double> times{problem.span};
  for (int k = 0; k < scattered_outputs; ++k) times.push_back(random.uniform(0.01, 1) * problem.span);
  if (problem.rough) {
    // Output is most easily spoiled by a kink close by.
    const std::vector<Real> kinks = solve(problem, {problem.span}).roots;
    for (int k = 0; k < outputs_near_kinks && !kinks.empty(); ++k) {
      const double kink = kinks[random.below(static_cast<int>(kinks.size()))];
      const double sign = random.sign();
      const double t = kink + sign * random.decades(1e-5, 0.3) / problem.pace;
      if (t > 0 && t < problem.span) times.push_back(t);
    }
  }
  for (double& t : times) t = (problem.epoch + t) - problem.epoch;
  std::sort(times.begin(), times.end());
  return times;
}

Options draw_options(Random& random, const Trial& trial) {
  const Problem& problem = trial.problem;
  Options options;
  // Far from the origin, a relative tolerance would allow anything.
  options.rtol = problem.origin == 0 ? trial.tolerance : 0;
  options.atol = problem.origin == 0 ? 1e-3 * trial.tolerance : trial.tolerance;
  options.order = orders[random.below(orders.size())];
  if (options.order == 4 && trial.tolerance < tightest_for_order_4) options.order = 12;
  const bool wanted = random.chance(0.4) || trial.family->grazing;
  const Roots kind = random.chance(0.5) ? Roots::reset : Roots::report;
  // The velocity of a mass that sticks has no countable roots.
  if (wanted && !problem.switches.empty() && problem.sticks_at == never) options.roots = kind;
  return options;
}

}  // namespace

const Family& family_of(long number) { return families()[number % std::ssize(families())]; }

Trial draw_trial(std::uint64_t seed, long number) {
  Random random(seed, number);
  Trial trial;
  trial.family = &family_of(number);
  for (int draw = 0; draw < max_draws; ++draw) {
    trial.tolerance = std::pow(10.0, -4 - random.below(8));
    trial.problem = trial.family->draw(random, trial.tolerance);
    trial.options = draw_options(random, trial);
    trial.times = draw_times(random, trial.problem);
    trial.solution = solve(trial.problem, trial.times);
    if (trial.solution.grazes && trial.options.roots == Roots::none) continue;
    auto measured = sensitivity(trial.problem, trial.times, trial.solution);
    if (!measured || measured->y.back() > max_sensitivity) continue;
    trial.sensitivity = std::move(*measured);
    const double fast_span = std::min(trial.problem.lasting * trial.problem.span, max_explicit_span);
    trial.options.max_steps = base_steps + steps_per_reference_step * trial.solution.steps +
                              std::lround(steps_per_fast_radian * fast_span);
    if (trial.options.order == 4) trial.options.max_steps *= extra_steps_of_order_4;
    return trial;
  }
  throw std::runtime_error(std::string("no usable problem in the family ") + trial.family->name);
}

bool is_stiff(const Problem& problem) { return problem.lasting > stiff_ratio * problem.pace; }

bool can_take(const Method& method, const Trial& trial) {
  const Problem& problem = trial.problem;
  if (method.kind == OBR_TWO_STEP) return !problem.damped && (!is_stiff(problem) || problem.fast_mode_seen);
  if (method.algebra != Algebra::none || !is_stiff(problem)) return true;
  // A control must draw no warning, and here one of stiffness would be true.
  return trial.family->causes != no_cause && problem.lasting * problem.span <= max_explicit_span;
}

}  // namespace battery
