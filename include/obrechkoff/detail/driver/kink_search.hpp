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
  }

  void accept() {
    if (end_ && ++passed_ > halvings_on_trust) end_.reset();
  }

  // The longest step to try next. Now and then it takes in all the rest, as the kink may be behind by then.
  [[nodiscard]] Real bound(const Clock<Real>& clock, const Real& wanted) const {
    if (!end_) return wanted;
    const Real rest = magnitude(Real(clock.until(end_->time) + end_->residue));
    return std::min(wanted, passed_ < halvings_on_trust ? Real(rest / 2) : Real(rest * beyond_ladder));
  }

  void transfer(Archive& archive) { archive(end_, passed_); }

 private:
  static constexpr int halvings_on_trust = 2;
  static constexpr double beyond_ladder = 1.25;

  std::optional<Clock<Real>> end_;  // The kink lies before it.
  int passed_ = 0;                  // Steps since one last failed.
};

}  // namespace obrechkoff::detail
