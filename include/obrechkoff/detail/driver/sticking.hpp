// Tells a solution that slides along a jump of f, as under dry friction, from one that is merely stiff. Both
// crawl and fail step after step, so during a crawl the way ahead is searched for a jump.
#pragma once

#include <algorithm>
#include <array>
#include <obrechkoff/detail/methods/stepper.hpp>
#include <optional>

namespace obrechkoff::detail {

template <class Space>
class Sticking {
 public:
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;

  explicit Sticking(Context<Space>& context) : context_(context) {}

  // A step has met something rough, or its iteration has failed.
  void stumble(const Step<Real>& step) {
    crossing_ = length(step.h);
    ++stumbles_;
  }

  // After an accepted step.
  void note(const Step<Real>& step, bool rough) {
    if (rough) stumble(step);
    const double h = length(step.h);
    stumbles_ -= h / (room_between_kinks * crossing_);
    if (stumbles_ <= 0 || h > ordinary_share * context_.horizon()) forget();
  }

  // Looks ahead of the last step if the steps crawl, and throws once the case is clear.
  void check(Stepper<Space>& stepper, const Step<Real>& last) {
    if (stumbles_ < suspicious || last.h == 0) return;
    if (has_jump(stepper, last)) {
      if (++jumps_ > patience) refuse(last);
    } else if (++acquittals_ > patience * (jumps_ + 1)) {
      forget();
    }
  }

  // Even the shortest step fails to converge. Throws if a jump is the cause.
  void explain_failure(Stepper<Space>& stepper, const Step<Real>& last) {
    if (last.h != 0 && has_jump(stepper, last)) refuse(last);
  }

  [[nodiscard]] bool suspected() const { return jumps_ > 0; }

  void forget() {
    stumbles_ = 0;
    jumps_ = acquittals_ = 0;
  }

  void transfer(Archive& archive) { archive(crossing_, stumbles_, jumps_, acquittals_); }

 private:
  [[noreturn]] void refuse(const Step<Real>& last) {
    forget();
    fail(OBR_ERR_FAILURE, "the solution sticks to a jump of f at t = ", last.end.time,
         ", as under dry friction, and the steps crawl; smooth the jump, or stop at a root and change f "
         "there");
  }

  // Closes in on the largest change of f along the tangent. That of a smooth f shrinks with the interval.
  bool has_jump(Stepper<Space>& stepper, const Step<Real>& step) {
    constexpr int parts = 4, rounds = 6;
    constexpr double reach = 8;  // In steps that stumble.
    if (!work_) work_ = context_.template vectors<5>();
    Vector& y = (*work_)[0];
    Vector& v = (*work_)[1];
    Vector& f = (*work_)[2];
    Vector& previous = (*work_)[3];
    Vector& pull = (*work_)[4];
    stepper.sketch(Real(0), y, v);
    context_.force(step.last_time(), y, v, pull);
    Real from = 0;
    Real width = step.h * (reach * crossing_ / length(step.h));
    double first_change = 0;
    for (int round = 0; round < rounds; ++round) {
      width /= parts;
      double largest = 0;
      int place = 0;
      for (int k = 0; k <= parts; ++k) {
        const Real offset = from + width * k;
        const Real push = offset / stepper.typical_mass();
        stepper.sketch(Real(0), y, v);
        context_.space.sweep([&](auto& e) {
          e.set(y, e.get(y) + e.get(v) * offset);
          e.set(v, e.get(v) + e.get(pull) * push);
        });
        std::swap(f, previous);
        context_.force(step.last_time(), y, v, f);
        if (k == 0) continue;
        const double change = root(context_.space.template sweep<1>(
            [&](auto& e) { e.add_square(0, e.get(f) - e.get(previous)); })[0]);
        if (!(change < infinity)) {
          context_.problem.diagnose();  // If the fault lasts, the next step meets it.
          return false;
        }
        if (change > largest) place = k - 1;
        largest = std::max(largest, change);
      }
      if (round == 0) first_change = largest;
      if (!(largest > first_change / 2)) return false;
      from += width * place;
    }
    return true;
  }

  // Separate kinks leave room for steps far longer than those that cross them, or else for ordinary ones.
  static constexpr double room_between_kinks = 30;
  static constexpr double ordinary_share = 0.01;
  static constexpr double suspicious = 30;  // Closing in on one kink takes fewer.
  static constexpr int patience = 40;

  Context<Space>& context_;
  std::optional<std::array<Vector, 5>> work_;
  double crossing_ = infinity;
  double stumbles_ = 0;
  int jumps_ = 0;
  int acquittals_ = 0;
};

}  // namespace obrechkoff::detail
