// Takes one accepted step at a time: chooses its size, retries it, and gives up with the cause.
#pragma once

#include <algorithm>
#include <memory>
#include <obrechkoff/detail/driver/accuracy_watch.hpp>
#include <obrechkoff/detail/driver/controller.hpp>
#include <obrechkoff/detail/methods/stepper.hpp>
#include <optional>

namespace obrechkoff::detail {

// `why` completes a sentence about a step or an output that cannot be retried any shorter.
template <class Real>
[[noreturn]] void give_up(Failure failure, const Real& t, const std::string& why, bool retried) {
  const std::string where = message(" at t = ", t, ", ", why);
  switch (failure) {
    case Failure::inaccurate:
    case Failure::unstable:
      fail(OBR_ERR_FAILURE, "the error test failed", where,
           "; the solution may be singular there, as in a collision, or the tolerances may be too tight");
    case Failure::not_finite:
      fail(OBR_CONV_FAILURE, "a value is NaN or infinite", where,
           "; f or another callback returned one, the solution overflowed, or a component has a tolerance of "
           "zero");
    case Failure::force_refused:
      fail(retried ? OBR_REPTD_RHSFUNC_ERR : OBR_UNREC_RHSFUNC_ERR, "f reported a recoverable failure",
           where);
    case Failure::solver_refused:
      fail(OBR_LSETUP_FAIL,
           "the Newton matrix is singular, or a routine of the linear solver reported a failure", where);
    default:
      fail(OBR_CONV_FAILURE, "the nonlinear iteration did not converge", where,
           "; shorten the step, check the Jacobian if there is one, or use collocation with a linear solver "
           "if the problem is stiff");
  }
}

template <class Space>
class Marcher {
 public:
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;

  explicit Marcher(Context<Space>& context) : context_(context), settings_(context.settings) {}

  std::unique_ptr<Stepper<Space>> stepper;
  int direction = 0;

  [[nodiscard]] const Step<Real>& last() const { return last_; }
  [[nodiscard]] const Clock<Real>& clock() const { return last_.end; }
  [[nodiscard]] bool has_stepped() const { return last_.h != 0; }
  [[nodiscard]] const Real& last_size() const { return last_size_; }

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
    if (continued) return;
    controller_ = {};
    wanted_ = last_size_ = 0;
    context_.longest_step = 0;
    context_.steps_held_back.clear();
    watch_ = {};
    divergences_.clear();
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
    if (wanted_ > 0 || !settings_.adaptive()) return;
    wanted_ = settings_.initial_step;
    if (wanted_ > 0) return;
    const double rate = stepper->initial_rate(t, y, v, f);
    const double fallback = target ? first_share_of_way * length(clock().until(*target)) : blind_first_step;
    wanted_ = rung_below(settings_, Real(std::max(rate > 0 && rate < infinity ? first_phase / rate : fallback,
                                                  room_to_shrink * shortest())));
  }

  // Steps would still pass, on estimates that discount rounding errors, but not be what was asked for.
  void require_attainable(Vector& y, Vector& v) {
    if (!settings_.adaptive() || settings_.rtol >= epsilon<Real>()) return;
    stepper->sketch(Real(0), y, v);
    const double excess = context_.weights.excess_accuracy(y, v);
    if (!(excess > 1)) return;
    fail(OBR_TOO_MUCH_ACC, "at t = ", clock().time,
         " the tolerances ask for more digits than the numbers have; ", "make them at least ",
         std::ceil(2 * excess), " times larger");
  }

  // Never passes `stop`; lands on `output` too if the method asks for that.
  void step(const std::optional<Real>& stop, const std::optional<Real>& output) {
    const bool adaptive = settings_.adaptive();
    if (context_.weights.typical_component() > near_overflow) {
      fail(OBR_CONV_FAILURE, "the solution has all but overflowed at t = ", clock().time);
    }
    if (adaptive && wanted_ == 0) wanted_ = last_size_ == 0 ? Real(blind_first_step) : magnitude(last_size_);
    for (int failures = 0, rejections = 0;;) {
      const Step<Real> step = plan(stop, output);
      const Real size = magnitude(step.h);
      const double longest = context_.longest_step;
      if (longest == 0) context_.longest_step = length(size);
      Attempt attempt = stepper->attempt(step);
      context_.longest_step = longest;
      if (attempt.failure == Failure::none && adaptive && attempt.error > 1 && !may_cross_jump(size))
        attempt.failure = Failure::inaccurate;
      if (attempt.failure == Failure::none) return accept(step, attempt, failures + rejections > 0);

      const bool inaccurate = attempt.failure == Failure::inaccurate || attempt.failure == Failure::unstable;
      ++(inaccurate ? context_.statistics.error_test_failures : context_.statistics.convergence_failures);
      ++(inaccurate ? rejections : failures);
      if (attempt.failure == Failure::diverged) note_stiffness();
      const Real& t = clock().time;
      if (!adaptive) give_up(attempt.failure, t, message("with the fixed step ", size), false);
      if (failures >= most_failures || rejections >= most_rejections || size <= settings_.min_step ||
          length(size) <= shortest()) {
        wanted_ = last_size_ == 0 ? wanted_ : magnitude(last_size_);
        give_up(attempt.failure, t,
                message(size <= settings_.min_step ? "at the minimum step " : "although the step was cut to ",
                        size),
                true);
      }
      wanted_ = size * (inaccurate ? controller_.after_rejection(attempt.error, stepper->order())
                        : failures > mild_failures ? deep_cut
                                                   : failure_cut);
      // Where f is rough the error falls far more slowly than the order promises.
      if (rejections > smooth_rejections) wanted_ = std::min(wanted_, Real(rough_cut * size));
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
  static constexpr double rough_cut = 0.4;

  static constexpr double much_shorter = 0.7;
  static constexpr double ample_factor = 1.5;

  // Products with a step must stay in range.
  static constexpr double shortest_step = 1e-250;
  static constexpr double near_overflow = 1e300;

  static constexpr double widest_range = 1e6;   // Of the steps on one side of a jump.
  static constexpr double clear_of_jump = 1e3;  // In shortest steps.

  // Shorter steps would not move the time.
  [[nodiscard]] double shortest() const {
    return std::max({epsilon<Real>() * length(clock().time),
                     epsilon<Real>() * context_.longest_step / widest_range, shortest_step});
  }

  // A jump of f cannot be placed more finely than time itself, so one shortest step may cross it. A
  // singularity would need several in a row.
  bool may_cross_jump(const Real& size) {
    if (length(size) > shortest() || std::exchange(crossed_jump_, true)) return false;
    // The long steps before it say nothing about what follows, and would ask too much of y' there.
    context_.longest_step = std::min(context_.longest_step, widest_range * length(size));
    return true;
  }

  Step<Real> plan(const std::optional<Real>& stop, const std::optional<Real>& output) {
    const bool adaptive = settings_.adaptive();
    const bool to_output =
        adaptive && output && stepper->lands_on_output() && !(stop && (*output - *stop) * direction >= 0);
    const std::optional<Real>& target = to_output ? output : stop;
    const Real remaining = target ? magnitude(clock().until(*target)) : Real(0);
    Real size = settings_.fixed_step;
    if (adaptive) {
      if (settings_.max_step > 0) wanted_ = std::min(wanted_, settings_.max_step);
      size = std::max({stepper->choose(wanted_, remaining), settings_.min_step, Real(shortest())});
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
    if (!settings_.adaptive()) return watch(step, attempt);
    divergences_.note(false);
    if (crossed_jump_ && length(size) > clear_of_jump * shortest()) crossed_jump_ = false;

    const double factor = controller_.after_success(attempt.error, stepper->order(), length(size));
    const Real next = size * stepper->growth(retried ? std::min(factor, 1.0) : factor);
    // A step that was cut short says little about how long the next may be.
    const bool cut_short = step.end.residue == 0 && size < much_shorter * wanted_;
    wanted_ = cut_short && factor > ample_factor ? std::max(next, wanted_) : next;
    if (wanted_ > 1 / shortest_step) wanted_ = 1 / shortest_step;
  }

  void watch(const Step<Real>& step, const Attempt& attempt) {
    if (step.fresh) watch_.interrupt();
    // A motion that sets in from nothing has no digits to lose yet.
    const double before = std::exchange(extent_, context_.weights.typical_component());
    if (extent_ == 0 || (extent_ > 2 * before && extent_ < settings_.atol)) return watch_.interrupt();
    const AccuracyWatch::Finding finding = watch_.check(attempt);
    if (finding == AccuracyWatch::Finding::none) return;
    const std::string where =
        message("the fixed step ", length(step.h), " may be inaccurate: near t = ", step.start.time);
    if (finding == AccuracyWatch::Finding::sudden) {
      return context_.problem.warn(where +
                                   " f seems discontinuous; put a stop time there or use adaptive steps");
    }
    context_.problem.warn(message(
        where, " the relative error of one step is about 1e", std::lround(std::log10(attempt.error)),
        context_.fit.active() ? "; shorten the step, check the fitted frequency, or use adaptive steps"
                              : "; shorten the step or use adaptive steps"));
  }

  void note_stiffness() {
    if (!divergences_.note(true)) return;
    context_.problem.warn(message("the iteration keeps failing to converge, last at t = ", clock().time,
                                  ": if the problem is stiff, use collocation with a linear solver; if it "
                                  "has one, check the Jacobian"));
  }

  Context<Space>& context_;
  const Settings<Real>& settings_;
  Step<Real> last_;
  Real last_size_ = 0;  // Signed; it outlives a reset.
  Real wanted_ = 0;
  double origin_ = 0;
  double extent_ = 0;  // Of the solution after the last fixed step.
  bool crossed_jump_ = false;
  StepController controller_;
  AccuracyWatch watch_;
  Tally divergences_{{.limit = 1000, .rise = 10, .fall = 1}};  // Only those in over one step of ten add up.
};

}  // namespace obrechkoff::detail
