// Which of the formulas and collocation holds the state, and when the formulas may take over again.
#pragma once

#include <algorithm>
#include <obrechkoff/detail/numbers/real.hpp>
#include <obrechkoff/detail/saving/archive.hpp>

namespace obrechkoff::detail {

class HandOver {
 public:
  bool has_history = false;  // The towers are sound.
  bool trial_is_collocation = true;
  bool starter_is_current = true;  // Collocation has the latest state.
  // What the formulas are likely to manage, while they are about to take over.
  double handed_step = infinity;
  double proven_step = infinity;  // Their last step, if f has been smooth since.

  [[nodiscard]] bool last_was_collocation() const { return last_was_collocation_; }

  [[nodiscard]] bool just_adopted() const { return just_adopted_; }  // The formulas have taken one step.

  void start(bool continued) {
    starter_is_current = last_was_collocation_ = true;
    if (!continued) {
      steps_to_wait_ = back_off_ = 1;
      formula_steps_ = 0;
      handed_step = proven_step = infinity;
    }
    drop_history(1);
  }

  void drop_history(int steps_to_wait) {
    has_history = false;
    steps_to_wait_ = std::max(steps_to_wait_, steps_to_wait);
    smooth_length_ = 0;
  }

  // f may have changed its nature.
  void doubt(int steps_to_wait) {
    proven_step = infinity;
    drop_history(steps_to_wait);
  }

  // The formulas have met what they cannot take. The more often they do, the longer collocation stays.
  void back_off() {
    back_off_ = std::min(2 * back_off_, longest_wait);
    doubt(back_off_);
  }

  void accept(double step_length) {
    just_adopted_ = last_was_collocation_ && !trial_is_collocation;
    last_was_collocation_ = trial_is_collocation;
    if (trial_is_collocation) {
      has_history = false;
      steps_to_wait_ = std::max(0, steps_to_wait_ - 1);
      smooth_length_ += step_length;
    } else {
      starter_is_current = false;
      handed_step = infinity;
      proven_step = step_length;
      if (++formula_steps_ % steps_to_regain_trust == 0) back_off_ = std::max(1, back_off_ / 2);
    }
  }

  // Whether the formulas are due after the step that comes next.
  [[nodiscard]] bool nearly_due() const { return steps_to_wait_ <= 1; }

  // Whether they may start from the last step, if they need f to be smooth for this far behind its end.
  [[nodiscard]] bool can_adopt(double length_needed) const {
    return last_was_collocation_ && steps_to_wait_ <= 0 && smooth_length_ >= length_needed;
  }

  void transfer(Archive& archive) {
    archive(has_history, trial_is_collocation, starter_is_current, handed_step, proven_step,
            last_was_collocation_, just_adopted_, steps_to_wait_, back_off_, formula_steps_, smooth_length_);
  }

 private:
  static constexpr int longest_wait = 4096;  // A failed try then costs nothing to speak of.
  static constexpr unsigned steps_to_regain_trust = 64;

  bool last_was_collocation_ = true;
  bool just_adopted_ = false;
  int steps_to_wait_ = 1;
  int back_off_ = 1;
  unsigned formula_steps_ = 0;
  double smooth_length_ = 0;  // Covered by collocation since f was last rough.
};

}  // namespace obrechkoff::detail
