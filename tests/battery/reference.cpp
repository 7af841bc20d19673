#include "battery/reference.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "battery/radau.hpp"

namespace battery {
namespace {

constexpr Real epsilon = std::numeric_limits<Real>::epsilon();
// On the difference between one step and two halves, which are kept and are far better than that.
constexpr Real tight = std::max(1e-14L, 1000 * epsilon);
// The nudge must stay linear in the stiffest wall, and needs only two digits of its effect.
constexpr Real nudge = 1e-9L;
constexpr Real loose = std::max(1e-12L, tight);
// A contact whose free passage is shorter, in radians, can fall between the samples of any method.
constexpr Real shortest_passage = 0.35L;
// In radians. Keeps the samples of a step closer than the briefest graze that is drawn.
constexpr Real longest_contact_step = 0.5L;
constexpr Real first_step = 0.1L;  // In radians of the fastest motion, for each smooth piece.
constexpr long max_attempts = 200000;
constexpr int max_secant_steps = 60;

class Marcher {
 public:
  Marcher(const Problem& problem, const State<Real>& start, Real tolerance)
      : problem_(problem), tolerance_(tolerance), state_(start), h_(first_step / problem.fastest) {
    // A switch that starts at zero takes the side to which the motion leads.
    const Sides now = problem.sides(start);
    const Vector<Real> a = problem.precise_force(start, now);
    State<Real> ahead = start;
    const Real h = 1e-3L * h_;
    for (int i = 0; i < problem.size; ++i) {
      ahead.y[i] += h * (start.v[i] + h * a[i] / 2);
      ahead.v[i] += h * a[i];
    }
    sides_ = problem.sides(ahead);
    for (int k = 0; k < max_size; ++k)
      if (now[k] != 0) sides_[k] = now[k];
  }

  Solution run(const std::vector<double>& times) {
    for (const double t : times) {
      while (state_.t < t && !stuck_) attempt(t);
      solution_.outputs.push_back({t, state_.y, state_.v});
    }
    return solution_;
  }

 private:
  struct Crossing {
    int index;
    Real after;
    Real before;
  };

  [[nodiscard]] std::optional<RadauStep> step(const State<Real>& from, Real h) const {
    return radau_step(problem_, sides_, from, h, tolerance_);
  }

  // Two half steps, if a whole one agrees with them. Sets the next step.
  std::optional<std::array<RadauStep, 2>> checked_step(Real h) {
    const auto whole = step(state_, h);
    const auto first = whole ? step(state_, h / 2) : std::nullopt;
    const auto second = first ? step(first->end(), h / 2) : std::nullopt;
    if (!whole || !first || !second) {
      h_ = h / 3;
      return std::nullopt;
    }
    const Real error = distance(second->end(), whole->end()) / tolerance_;
    const Real next = h * std::clamp(0.8 * std::pow(static_cast<double>(error) + 1e-9, -0.1), 0.2, 3.0);
    h_ = error <= 1 && h < h_ ? h_ : next;
    if (error > 1) return std::nullopt;
    return std::array{*first, *second};
  }

  [[nodiscard]] std::optional<Crossing> first_crossing(const std::array<RadauStep, 2>& halves, Real h) const {
    std::optional<Crossing> first;
    const Real cell = h / (2 * samples);
    for (int k = 0; k < std::ssize(problem_.switches); ++k)
      for (int half = 0; half < 2; ++half) {
        const auto values = sample(halves[half], problem_.switches[k]);
        for (int i = 0; i < samples; ++i) {
          const Real end = (half * samples + i + 1) * cell;
          if (values[i] * sides_[k] < 0 && (!first || end < first->before)) first = {k, end - cell, end};
        }
      }
    return first;
  }

  // The length of the step that ends on the switch, by the secant method.
  [[nodiscard]] std::optional<Real> locate(const Crossing& crossing) const {
    const auto value = [&](Real h) {
      const auto trial = step(state_, h);
      return trial ? problem_.switches[crossing.index](trial->end()) : Real(NAN);
    };
    const Real cell = crossing.before - crossing.after;
    Real older = crossing.after + cell / 2;
    Real newer = crossing.before;
    Real at_older = value(older);
    for (int i = 0; i < max_secant_steps; ++i) {
      const Real at_newer = value(newer);
      if (std::abs(at_newer) <= 8 * epsilon * (1 + std::abs(problem_.switches[crossing.index].level)))
        return newer;
      const Real next = newer - at_newer * (newer - older) / (at_newer - at_older);
      if (!(next > 0 && std::abs(next - crossing.after) < 2 * cell)) break;
      if (std::abs(next - newer) <= tolerance_ * cell) return next;
      older = newer;
      at_older = at_newer;
      newer = next;
    }
    return std::nullopt;
  }

  void cross(int k) {
    solution_.roots.push_back(state_.t);
    if (problem_.contacts && sides_[k] < 0) {
      const auto free = step(state_, shortest_passage / problem_.pace);
      if (!free || problem_.switches[k](free->end()) < 0) solution_.grazes = true;
    }
    sides_[k] = -sides_[k];
    if (problem_.rough) h_ = first_step / problem_.fastest;
    stuck_ = problem_.dry && problem_.precise_force(state_, sides_)[0] * sides_[k] <= 0;
  }

  void attempt(Real until) {
    if (++attempts_ > max_attempts) throw std::runtime_error("no reference for " + problem_.description);
    if (problem_.contacts) h_ = std::min(h_, longest_contact_step / problem_.pace);
    const Real left = until - state_.t;
    const Real h = std::min(h_, left);
    auto halves = checked_step(h);
    if (!halves) return;
    const auto crossing = first_crossing(*halves, h);
    if (crossing) {
      const auto length = locate(*crossing);
      if (!length) {
        h_ = h / 3;
        return;
      }
      halves = checked_step(*length);
      if (!halves) return;
    }
    state_ = halves->back().end();
    ++solution_.steps;
    for (const Real y : state_.y) solution_.amplitude = std::max<double>(solution_.amplitude, std::abs(y));
    if (crossing) {
      cross(crossing->index);
    } else if (h == left) {
      state_.t = until;
    }
  }

  const Problem& problem_;
  Real tolerance_;
  State<Real> state_;
  Real h_;
  Sides sides_{};
  bool stuck_ = false;
  long attempts_ = 0;
  Solution solution_;
};

Solution solve_from(const Problem& problem, const State<Real>& start, const std::vector<double>& times,
                    Real tolerance) {
  if (!problem.closed_form) return Marcher(problem, start, tolerance).run(times);
  Solution solution;
  for (const double t : times) solution.outputs.push_back(problem.closed_form(start, t));
  for (const Real y : start.y) solution.amplitude = std::max<double>(solution.amplitude, std::abs(y));
  return solution;
}

}  // namespace

Solution solve(const Problem& problem, const std::vector<double>& times) {
  return solve_from(problem, converted<Real>(problem.start), times, tight);
}

std::optional<Sensitivity> sensitivity(const Problem& problem, const std::vector<double>& times,
                                       const Solution& solution) {
  constexpr Vector<Real> direction{1, -0.6L, 0.3L};  // Along no mode of the coupled problems.
  const Real length = nudge * solution.amplitude;
  const std::vector<double> ones(times.size(), 1);
  Sensitivity result{ones, ones, std::vector<double>(solution.roots.size(), 1)};
  for (const bool velocity : {false, true}) {
    State<Real> start = converted<Real>(problem.start);
    for (int i = 0; i < problem.size; ++i)
      (velocity ? start.v : start.y)[i] += direction[i] * length * (velocity ? problem.pace : 1);
    const Solution moved = solve_from(problem, start, times, loose);

    // An error made later may grow as the nudge did earlier, so the largest growth so far counts.
    double growth = 1;
    for (std::size_t k = 0; k < times.size(); ++k) {
      for (int i = 0; i < problem.size; ++i) {
        growth =
            std::max<double>(growth, std::abs(moved.outputs[k].y[i] - solution.outputs[k].y[i]) / length);
        const Real change = std::abs(moved.outputs[k].v[i] - solution.outputs[k].v[i]);
        result.v[k] = std::max<double>(result.v[k], change / (length * problem.pace));
      }
      result.y[k] = std::max(result.y[k], growth);
      result.v[k] = std::max(result.v[k], growth);
      // The phase of a mode that lasts may hide its velocity from the nudge at any one time.
      if (problem.closed_form) result.v[k] = std::max(result.v[k], problem.lasting / problem.pace);
    }

    // A start on a switch may be nudged to just before it.
    const auto extra = std::ssize(moved.roots) - std::ssize(solution.roots);
    if (extra != 0 && (extra != 1 || moved.roots.front() * problem.pace > std::sqrt(nudge)))
      return std::nullopt;
    growth = 1;
    for (std::size_t k = 0; k < solution.roots.size(); ++k) {
      growth = std::max<double>(growth,
                                std::abs(moved.roots[k + extra] - solution.roots[k]) * problem.pace / nudge);
      result.roots[k] = std::max(result.roots[k], growth);
    }
  }
  return result;
}

}  // namespace battery
