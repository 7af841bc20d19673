// Takes one accepted step at a time: chooses its size, retries it, and gives up with the cause.
#pragma once

#include <algorithm>
#include <memory>
#include <obrechkoff/detail/driver/accuracy_watch.hpp>
#include <obrechkoff/detail/driver/controller.hpp>
#include <obrechkoff/detail/driver/give_up.hpp>
#include <obrechkoff/detail/driver/kink_search.hpp>
#include <obrechkoff/detail/driver/sticking.hpp>
#include <obrechkoff/detail/methods/stepper.hpp>
#include <optional>

namespace obrechkoff::detail {

template <class Space>
class Marcher {
 public:
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;

  explicit Marcher(Context<Space>& context)
      : context_(context), settings_(context.settings), sticking_(context) {}

  std::unique_ptr<Stepper<Space>> stepper;
  int direction = 0;

  [[nodiscard]] const Step<Real>& last() const { return last_; }
  [[nodiscard]] const Clock<Real>& clock() const { return last_.end; }
  [[nodiscard]] bool has_stepped() const { return last_.h != 0; }
  [[nodiscard]] const Real& last_size() const { return last_size_; }

  // The length that the next step would have, were there no stop time; 0 if it is still to be chosen.
  [[nodiscard]] Real next_size() const {
    if (!settings_.adaptive()) return settings_.fixed_step;
    const Real size = std::max(wanted_ > 0 ? wanted_ : settings_.initial_step, settings_.min_step);
    return settings_.max_step > 0 ? std::min(size, settings_.max_step) : size;
  }

  // After `place`, goes on with the steps of an earlier run.
  void resume(const Real& last_size, const Real& next_size) {
    last_size_ = last_size;
    wanted_ = last_size == 0 ? Real(0) : next_size;
    context_.longest_step = length(last_size);
  }

  void transfer(Archive& archive) {
    archive(last_, wanted_, origin_, diverged_at_, landing_, kinks_, sticking_, crossed_jump_, controller_,
            watch_, divergences_);
    archive.expect(is_finite(wanted_) && wanted_ >= 0);
  }

  // Unless `continued`, also forgets the step size.
  void place(const Real& t, bool continued) {
    // Steps that are abandoned part way, as at each bounce of a ball, must not grow without end.
    if (last_.start.until(t) * last_.end.until(t) < 0 && t != clock().time)
      wanted_ = std::min(wanted_, magnitude(last_.h));
    last_ = {};
    last_.start = last_.end = {t, Real(0)};
    origin_ = length(t);
    crossed_jump_ = false;
    controller_.forget_trend();
    kinks_.forget();
    landing_.reset();
    if (continued) return;
    controller_ = {};
    wanted_ = last_size_ = 0;
    context_.longest_step = context_.first_horizon = 0;
    context_.warned_of_rounding = false;
    sticking_.forget();
    context_.steps_held_back.forget();
    watch_ = AccuracyWatch(context_.weights.peak_component() == 0);
    divergences_.forget();
  }

  // Times closer than this differ by the rounding errors of the user's arithmetic.
  [[nodiscard]] double slack(const Real& h) const {
    const double rounding = 4 * epsilon<Real>() * (std::max(origin_, length(clock().time)) + length(h));
    constexpr double most_of_a_step = 1e-3;
    return std::min(rounding, most_of_a_step * length(h));
  }

  // Checks f at the start and chooses the first step. f is scratch space.
  void begin(const Vector& y, const Vector& v, Vector& f, const std::optional<Real>& target) {
    const Real t = nudged(clock().time, Real(direction * shortest_step));
    context_.force(t, y, v, f);
    if (!context_.all_finite(f)) {
      const bool refused = context_.problem.explain_nan() == Failure::force_refused;
      fail(OBR_FIRST_RHSFUNC_ERR, refused ? "f reported a failure" : "f returned NaN or infinity",
           " at its first call, at t = ", clock().time);
    }
    if (context_.vet_state) context_.vet_state(t, y, v);
    if (wanted_ > 0 || !settings_.adaptive()) return;
    if (context_.before_attempt) context_.before_attempt(Real(0), y, v);
    const Pace pace = stepper->initial_pace(t, y, v, f);
    const double fallback = target ? first_share_of_way * length(clock().until(*target)) : blind_first_step;
    const double natural = pace.rate > 0 && pace.rate < infinity ? first_phase / pace.rate : fallback;
    // The first step may have to be cut at a kink, and then says nothing about those to come.
    context_.first_horizon = std::max(natural, first_phase * pace.horizon);
    if (settings_.max_step > 0)
      context_.first_horizon = std::min(context_.first_horizon, length(settings_.max_step));
    wanted_ = settings_.initial_step > 0
                  ? settings_.initial_step
                  : rung_below(settings_, Real(std::max(natural, room_to_shrink * shortest())));
  }

  // The next steps end on t, where an output has found a force that the last step overlooked.
  void land_on(const Real& t) { landing_ = t; }

  // Never passes `stop`; lands on `output` too if the method asks for that. y and v are scratch space.
  void step(const std::optional<Real>& stop, const std::optional<Real>& output, Vector& y, Vector& v) {
    const bool adaptive = settings_.adaptive();
    if (context_.weights.typical_component() > near_overflow) {
      fail(OBR_CONV_FAILURE, "the solution has all but overflowed at t = ", clock().time);
    }
    sticking_.check(*stepper, last_);
    if (adaptive && wanted_ == 0) wanted_ = last_size_ == 0 ? Real(blind_first_step) : magnitude(last_size_);
    for (int failures = 0, rejections = 0;;) {
      const Step<Real> step = plan(stop, output);
      const Real size = magnitude(step.h);
      context_.step_length = length(size);
      if (adaptive) settle_tolerances(step, y, v);
      Attempt attempt = stepper->attempt(step);

      if (attempt.failure == Failure::none && adaptive && attempt.error > 1 &&
          !may_cross_jump(size, attempt.error))
        attempt.failure = Failure::inaccurate;
      if (attempt.failure == Failure::none && context_.vet_state) {
        stepper->trial_state(y, v);
        context_.vet_state(step.last_time(), y, v);
      }
      if (attempt.failure == Failure::none) return accept(step, attempt, failures + rejections > 0);

      const bool inaccurate = attempt.failure == Failure::inaccurate || attempt.failure == Failure::unstable;
      ++(inaccurate ? context_.statistics.error_test_failures : context_.statistics.convergence_failures);
      ++(inaccurate ? rejections : failures);
      if (attempt.failure == Failure::diverged && !sticking_.suspected()) note_stiffness(length(size));
      if (adaptive && (attempt.failure == Failure::diverged || attempt.rough)) sticking_.stumble(step);
      if (inaccurate && attempt.rough) kinks_.reject(step);
      const Real& t = clock().time;
      if (!adaptive)
        give_up(context_.problem, attempt.failure, t, message("with the fixed step ", size), false);
      if (failures >= most_failures || rejections >= most_rejections || size <= settings_.min_step ||
          length(size) <= shortest()) {
        wanted_ = last_size_ == 0 ? wanted_ : magnitude(last_size_);
        if (attempt.failure == Failure::diverged && size > settings_.min_step)
          sticking_.explain_failure(*stepper, last_);
        give_up(context_.problem, attempt.failure, t,
                message(size <= settings_.min_step ? "at the minimum step " : "although the step was cut to ",
                        size),
                true);
      }
      if (!inaccurate) {
        wanted_ = size * (failures > mild_failures ? deep_cut : failure_cut);
      } else if (attempt.rough) {
        wanted_ = size * std::max(deep_cut, std::ldexp(1.0, -rejections));  // The kink seems near the start.
      } else {
        wanted_ = size * std::min(controller_.after_rejection(attempt.error, stepper->order()),
                                  rejections > smooth_rejections ? stubborn_cut : 1);
      }
    }
  }

 private:
  // The first step: a part of a radian, else of the way to the stop time, else a guess that soon grows.
  static constexpr double first_phase = 0.25;
  static constexpr double first_share_of_way = 0.1;
  static constexpr double blind_first_step = 1e-4;
  static constexpr double room_to_shrink = 1e4;

  // Enough for the cuts below to go from an ordinary step to the shortest.
  static constexpr int most_failures = 15;
  static constexpr int most_rejections = 60;
  static constexpr int mild_failures = 3;
  static constexpr double failure_cut = 0.3;
  static constexpr double deep_cut = 0.01;
  static constexpr int smooth_rejections = 2;
  static constexpr double stubborn_cut = 0.4;  // For an error that falls more slowly than the order promises.

  static constexpr double far_beyond = 10;
  static constexpr double much_shorter = 0.7;

  // A step with room to spare. At a high order, even the error that the iteration leaves gives a small
  // factor.
  static constexpr double ample_factor = 1.5;
  static constexpr double ample_error = 0.003;

  // Products with a step must stay in range.
  static constexpr double shortest_step = 1e-250;
  static constexpr double near_overflow = 1e300;

  static constexpr double widest_range = 1e6;   // Of the steps on one side of a jump.
  static constexpr double far_off = 30;         // In tolerances.
  static constexpr double clear_of_jump = 1e3;  // In shortest steps.

  void settle_tolerances(const Step<Real>& step, Vector& y, Vector& v) {
    if (!context_.before_attempt && settings_.rtol >= epsilon<Real>()) return;
    stepper->sketch(Real(0), y, v);
    if (context_.before_attempt) context_.before_attempt(step.h, y, v);
    if (settings_.rtol >= epsilon<Real>()) return;
    // Steps would still pass, on estimates that discount rounding errors, but not be what was asked for.
    const double excess = context_.weights.excess_accuracy(y, v);
    if (!(excess > 1)) return;
    fail(OBR_TOO_MUCH_ACC, "at t = ", clock().time,
         " the tolerances ask for more digits than the numbers have after rounding; make them at least ",
         std::ceil(2 * excess), " times larger");
  }

  // Shorter steps would not move the time.
  [[nodiscard]] double shortest() const {
    return std::max({epsilon<Real>() * length(clock().time),
                     epsilon<Real>() * context_.longest_step / widest_range, shortest_step});
  }

  // A jump of f cannot be placed more finely than time itself, so one shortest step may cross it. A
  // singularity would need several in a row.
  bool may_cross_jump(const Real& size, double error) {
    if (length(size) > shortest() || std::exchange(crossed_jump_, true)) return false;
    // The long steps before it say nothing about what follows, and would ask too much of y' there.
    context_.longest_step = std::min(context_.longest_step, widest_range * length(size));
    context_.first_horizon = 0;
    // From rest, the motion to come is the measure, and not the absolute tolerance.
    if (error > far_off && context_.weights.size() * far_off * settings_.rtol > 1)
      context_.warn_of_rounding(clock().time);
    return true;
  }

  Step<Real> plan(const std::optional<Real>& stop, const std::optional<Real>& output) {
    const bool adaptive = settings_.adaptive();
    std::optional<Real> target = stop;
    const auto aim_at = [&](const std::optional<Real>& t) {
      if (t && !(target && (*t - *target) * direction >= 0)) target = t;
    };
    if (adaptive && stepper->lands_on_output()) aim_at(output);
    aim_at(landing_);
    const Real remaining = target ? magnitude(clock().until(*target)) : Real(0);
    Real size = settings_.fixed_step;
    if (adaptive) {
      if (settings_.max_step > 0) wanted_ = std::min(wanted_, settings_.max_step);
      size = std::max(
          {stepper->choose(kinks_.bound(clock(), wanted_), remaining), settings_.min_step, Real(shortest())});
    }
    Step<Real> step{clock(), {}, Real(size * direction), !has_stepped() || last_.ends_at_stop()};
    if (target && remaining <= size + slack(size)) {
      step.h = remaining * direction;
      step.end = {*target, Real(0)};
    } else {
      step.end = clock().advanced(step.h);
    }
    if (stop) step.room = length(step.end.until(*stop));
    return step;
  }

  void accept(const Step<Real>& step, const Attempt& attempt, bool retried) {
    stepper->accept(step);
    last_ = step;
    last_size_ = step.h;
    ++context_.statistics.steps;
    const Real size = magnitude(step.h);
    context_.longest_step = std::max(context_.longest_step, length(size));
    if (landing_ == step.end.time) landing_.reset();
    if (!settings_.adaptive()) return watch_.check(context_, step, attempt);
    kinks_.accept();
    sticking_.note(step, attempt.rough);
    // A stiff problem fails at one size again and again, and never gets far beyond it.
    if (length(size) > far_beyond * diverged_at_) divergences_.clear();
    divergences_.note(false);
    if (crossed_jump_ && length(size) > clear_of_jump * shortest()) crossed_jump_ = false;

    const double factor = controller_.after_success(attempt.error, stepper->order(), length(size));
    const Real next = size * stepper->growth(retried ? std::min(factor, 1.0) : factor);
    // A step that was cut short says little about how long the next may be.
    const bool cut_short = step.end.residue == 0 && size < much_shorter * wanted_;
    wanted_ =
        cut_short && (factor > ample_factor || attempt.error < ample_error) ? std::max(next, wanted_) : next;
    if (wanted_ > 1 / shortest_step) wanted_ = 1 / shortest_step;
  }

  void note_stiffness(double size) {
    diverged_at_ = size;
    if (!divergences_.note(true)) return;
    context_.problem.warn(message("the iteration keeps failing to converge, last at t = ", clock().time, "; ",
                                  context_.problem.advice_on_stiffness()));
  }

  Context<Space>& context_;
  const Settings<Real>& settings_;
  Step<Real> last_;
  Real last_size_ = 0;  // Signed; it outlives a reset.
  Real wanted_ = 0;
  double origin_ = 0;
  double diverged_at_ = 0;
  std::optional<Real> landing_;
  KinkSearch<Real> kinks_;
  Sticking<Space> sticking_;
  bool crossed_jump_ = false;
  StepController controller_;
  AccuracyWatch watch_;
  Tally divergences_{{.limit = 1000, .rise = 10, .fall = 1}};  // Only those in over one step of ten add up.
};

}  // namespace obrechkoff::detail
