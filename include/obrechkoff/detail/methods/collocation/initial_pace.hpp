// The time scales of a problem, from its initial state and one more call of f.
#pragma once

#include <algorithm>
#include <cmath>
#include <obrechkoff/detail/methods/stepper.hpp>

namespace obrechkoff::detail {

struct PaceRule {
  double mass;           // A typical one.
  double longest_phase;  // Of the modes in y', in a first step whose own phase is 1.
};

// `moved` and `response` are scratch space.
template <class Space, class Vector = typename Space::Vector>
Pace find_initial_pace(Context<Space>& context, const PaceRule& rule, const typename Space::Real& t,
                       const Vector& y, const Vector& v, const Vector& f, Vector& moved, Vector& response) {
  using Real = typename Space::Real;
  enum Sum : std::size_t { of_y, of_v, of_f, sum_count };
  const auto sums = context.space.template sweep<sum_count>([&](auto& e) {
    e.add_square(of_y, e.get(y));
    e.add_square(of_v, e.get(v));
    e.add_square(of_f, e.get(f));
  });
  const double place = root(sums[of_y]);
  const double speed = root(sums[of_v]);
  const double pull = root(sums[of_f]) / rule.mass;
  if (place == 0 && speed == 0) return {};

  // The frequency that a displacement calls up, in the direction in which the motion sets out.
  constexpr double probe = 1e-7;  // Short of any wall nearby, and well above rounding.
  const double shift = probe * std::max({place, length(context.settings.atol), least_scale});
  const Real along_v = speed > 0 ? shift / speed : 0;
  const Real along_f = speed == 0 && pull > 0 ? shift / (pull * rule.mass) : 0;
  const Real offset = speed == 0 && pull == 0 ? shift : 0;
  context.space.sweep(
      [&](auto& e) { e.set(moved, e.get(y) + (e.get(v) * along_v + e.get(f) * along_f + offset)); });
  context.force(t, moved, v, response);
  enum Answer : std::size_t { whole, along, placed, answer_count };
  const auto answers = context.space.template sweep<answer_count>([&](auto& e) {
    const auto answer = e.get(response) - e.get(f);
    e.add_square(whole, answer);
    e.add_square(placed, answer * (e.get(y) * Real(place > 0 ? 1 / place : 0)));
    e.add_product(along, answer, (e.get(moved) - e.get(y)) * Real(1 / shift));
  });
  double frequency = std::sqrt(root(answers[whole]) / (shift * rule.mass));
  if (!std::isfinite(frequency)) {
    context.problem.diagnose();
    frequency = 0;
  }

  double rate = pull == 0   ? (frequency > 0 || place == 0 ? frequency : speed / place)
                : place > 0 ? std::max(std::sqrt(pull / place), std::min(speed / place, pull / speed))
                            : pull / speed;
  if (speed > 0) rate = std::max(rate, frequency / rule.longest_phase);
  if (!(frequency > 0)) return {rate};
  // A start in contact swings fast and little, and the flight that follows magnifies every error in y'.
  // Rayleigh's quotient overlooks faint modes. The bound spares a small vibration about a distant point.
  constexpr double longest_flight = 1e4;
  const double main_frequency = std::sqrt(length(answers[along]) / (shift * rule.mass));
  if (!(main_frequency > 0)) return {rate};
  const double swing = speed + pull / main_frequency;
  // Of what feels the stiffness.
  const double distance = place * root(answers[placed]) / root(answers[whole]);
  const double relative = length(context.settings.rtol) * distance;
  const double flight = relative > 0 ? distance * relative / (relative + length(context.settings.atol)) : 0;
  return {rate, swing > 0 ? std::min(flight / swing, longest_flight / main_frequency) : 0};
}

}  // namespace obrechkoff::detail
