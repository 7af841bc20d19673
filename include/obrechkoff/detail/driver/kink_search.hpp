// Closes in on a kink or jump of f by bisection, until a step across it is short enough to pass.
#pragma once

#include <algorithm>
#include <obrechkoff/detail/methods/stepper.hpp>
#include <optional>

namespace obrechkoff::detail {

template <class Real>
class KinkSearch {
 public:
  void forget() { end_.reset(); }

  // The step has failed, and something in it is rough.
  void reject(const Step<Real>& step) {
    end_ = step.end;
    passed_ = 0;
    crossing_ = length(step.h);
    ++chatter_;
  }

  void accept(const Step<Real>& step, bool rough, double horizon) {
    if (end_ && ++passed_ > halvings_on_trust) end_.reset();
    const double h = length(step.h);
    if (rough) {
      crossing_ = h;
      ++chatter_;
    }
    chatter_ =
        h > ordinary_share * horizon ? 0 : std::max(0.0, chatter_ - h / (room_between_kinks * crossing_));
  }

  // The longest step to try next. Now and then it takes in all the rest, as the kink may be behind by then.
  [[nodiscard]] Real bound(const Clock<Real>& clock, const Real& wanted) const {
    if (!end_) return wanted;
    const Real rest = magnitude(Real(clock.until(end_->time) + end_->residue));
    return std::min(wanted, passed_ < halvings_on_trust ? Real(rest / 2) : Real(rest * beyond_ladder));
  }

  // Whether the solution slides along a jump of f, crossing it in step after step.
  [[nodiscard]] bool sticks() const { return chatter_ > patience; }
  void forget_sticking() { chatter_ = 0; }

 private:
  static constexpr int halvings_on_trust = 2;
  static constexpr double beyond_ladder = 1.25;

  // Separate kinks leave room for steps far longer than those that cross them, or else for ordinary ones.
  static constexpr double room_between_kinks = 30;
  static constexpr double ordinary_share = 1e-3;
  static constexpr double patience = 500;

  std::optional<Clock<Real>> end_;  // The kink lies before it.
  int passed_ = 0;                  // Steps since one last failed.
  double crossing_ = infinity;
  double chatter_ = 0;
};

}  // namespace obrechkoff::detail
