#include "stiff/step_plan.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace obrechkoff::detail {
namespace {

// Stop times differ in their last bits, and so do the steps between them.
constexpr double rounding_allowance = 1e-6;

constexpr double welcome_error = 0.3;
constexpr int oldest = 1024;  // In steps.

bool is_about(double a, double b) { return std::abs(a - b) <= rounding_allowance * b; }

}  // namespace

double StepPlan::divide(double longest, double last, double remaining) {
  constexpr double most_parts = 1e12;
  const double repeat = std::exchange(repeat_, 0);
  longest = std::max(longest, repeat) * (1 + rounding_allowance);
  whole_way_ = false;
  if (remaining == 0 || remaining > most_parts * longest) return repeat;
  double size = last;
  double steps = std::round(remaining / size);
  if (!(steps >= 1 && std::abs(remaining / size - steps) < rounding_allowance)) {
    size = remaining;
    steps = 1;
  }
  for (; size > longest; steps *= 2) size /= 2;
  for (; 2 * size <= longest && std::fmod(steps, 2) == 0; steps /= 2) size *= 2;
  whole_way_ = steps == 1 && 2 * size <= longest;
  return remaining / steps;
}

void StepPlan::note(double h, double error, bool rough) {
  constexpr double memory = 0.9;
  constexpr double telling_error = 1e-4;  // Less may be rounding errors.

  const bool same_size = is_about(h, size_);
  if (!rough && std::min(error, peak_) > 0 && std::max(error, peak_) > telling_error) {
    const auto learn = [&](double& gain, bool coarser) {
      gain = std::clamp(coarser ? error / peak_ : peak_ / error, least_gain,
                        std::ldexp(2.0, 2 * static_cast<int>(stages_)));
    };
    if (stages_ == noted_stages_ && (is_about(h, 2 * size_) || is_about(2 * h, size_)))
      learn(doubling_gain_, h > size_);
    if (stages_ != noted_stages_ && same_size) learn(order_gain_, stages_ < noted_stages_);
  }
  if (is_about(h, 2 * size_) && error < welcome_error) patience_ = first_patience;
  const bool same = same_size && stages_ == noted_stages_;
  peak_ = same ? std::max(error, memory * peak_) : error;
  age_ = same ? std::min(age_ + 1, oldest) : 1;
  size_ = h;
  noted_stages_ = stages_;
  // For its cost, the highest order resolves the most.
  if (chooses_order_ && error > 1 && !rough && stages_ < most_stages) {
    stages_ += 2;
    if (error < order_gain_ * least_gain) repeat_ = h;
  }
}

double StepPlan::growth(double factor) {
  constexpr double shrink_below = 0.83, grow_from = 1.4;  // One rung of the ladder, and two.
  constexpr double room_for_two_rungs = 0.005;
  constexpr int steps_to_see_peaks = 4;
  constexpr std::size_t fewest_stages = 4;  // Two never pay, as loose tolerances are tightened.
  constexpr int steps_worth_a_factorisation = 32;
  if (factor < shrink_below && !chooses_order_) return factor;
  if (chooses_order_ && whole_way_ && age_ >= steps_worth_a_factorisation && stages_ > fewest_stages &&
      peak_ * order_gain_ < welcome_error)
    stages_ -= 2;
  const double doubled = peak_ * doubling_gain_;
  if (factor >= most_growth && doubled * doubling_gain_ < welcome_error) return most_growth;
  if (doubled < welcome_error && (factor >= 2 || (factor >= 1 && age_ >= steps_to_see_peaks))) return 2;
  if (!chooses_order_ && factor >= grow_from && peak_ < room_for_two_rungs) return std::min(factor, 2.0);
  // The error of a mode that is passed over does not grow with the step at all. Only a trial tells, and each
  // waits longer.
  if (whole_way_ || age_ < patience_) return 1;
  patience_ = std::min(2 * patience_, oldest);
  return 2;
}

void StepPlan::transfer(Archive& archive) {
  const std::size_t given = stages_;
  archive(stages_, doubling_gain_, order_gain_, peak_, size_, noted_stages_, age_, repeat_, patience_,
          whole_way_);
  archive.expect(chooses_order_ ? Scheme{stages_}.exists() : stages_ == given);
}

}  // namespace obrechkoff::detail
