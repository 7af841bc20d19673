// Takes one accepted step at a time: chooses its size, retries it, and gives up with the cause.
#pragma once

#include <algorithm>
#include <memory>
#include <obrechkoff/driver/controller.hpp>
#include <obrechkoff/methods/stepper.hpp>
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
    context_.steps_held_back = 0;
    watch_ = {};
    stiff_steps_ = 0;
  }

  // Times closer than this differ by the rounding errors of the user's arithmetic.
  [[nodiscard]] double slack(const Real& h) const {
    const double rounding = 4 * epsilon<Real>() * (std::max(origin_, length(clock().time)) + length(h));
    return std::min(rounding, 1e-3 * length(h));
  }

  // Checks f at the start and chooses the first step. f is scratch space.
  void begin(const Vector& y, const Vector& v, Vector& f, const std::optional<Real>& target) {
    const Real t = nudged(clock().time, Real(direction * 1e-280));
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
    const double fallback = target ? 0.1 * length(clock().until(*target)) : 1e-4;
    wanted_ = settings_.rung_below(
        Real(std::max(rate > 0 && rate < infinity ? 0.25 / rate : fallback, 1e4 * shortest())));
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
    if (context_.weights.typical_component() > 1e300) {
      fail(OBR_CONV_FAILURE, "the solution has all but overflowed at t = ", clock().time);
    }
    if (adaptive && wanted_ == 0) wanted_ = last_size_ == 0 ? Real(1e-4) : magnitude(last_size_);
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
      if (failures >= 15 || rejections >= 60 || size <= settings_.min_step || length(size) <= shortest()) {
        wanted_ = last_size_ == 0 ? wanted_ : magnitude(last_size_);
        give_up(attempt.failure, t,
                message(size <= settings_.min_step ? "at the minimum step " : "although the step was cut to ",
                        size),
                true);
      }
      wanted_ = size * (inaccurate ? controller_.after_rejection(attempt.error) : failures > 3 ? 0.01 : 0.3);
      // Where f is rough the error falls far more slowly than the order promises.
      if (rejections > 2) wanted_ = std::min(wanted_, Real(0.4 * size));
    }
  }

 private:
  // Shorter steps would not move the time.
  [[nodiscard]] double shortest() const {
    return std::max(
        {epsilon<Real>() * length(clock().time), 1e-6 * epsilon<Real>() * context_.longest_step, 1e-250});
  }

  // A jump of f cannot be placed more finely than time itself, so one shortest step may cross it. A
  // singularity would need several in a row.
  bool may_cross_jump(const Real& size) {
    if (length(size) > shortest() || std::exchange(crossed_jump_, true)) return false;
    // The long steps before it say nothing about what follows, and would ask too much of y' there.
    context_.longest_step = std::min(context_.longest_step, 1e6 * length(size));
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
    if (stiff_steps_ < stiff_patience) stiff_steps_ = std::max<std::int64_t>(0, stiff_steps_ - 1);
    if (crossed_jump_ && length(size) > 1e3 * shortest()) crossed_jump_ = false;

    const double factor = controller_.after_success(attempt.error, length(size));
    const Real next = size * stepper->growth(retried ? std::min(factor, 1.0) : factor);
    // A step that was cut short says little about how long the next may be.
    wanted_ = factor > 1.5 && step.end.residue == 0 && size < 0.7 * wanted_ ? std::max(next, wanted_) : next;
    if (wanted_ > 1e250) wanted_ = 1e250;
  }

  void watch(const Step<Real>& step, const Attempt& attempt) {
    const double error = attempt.error;
    if (step.fresh || !attempt.smooth) watch_.interrupt();
    // A motion that sets in from nothing has no digits to lose yet.
    const double before = std::exchange(extent_, context_.weights.typical_component());
    if (extent_ == 0 || (extent_ > 2 * before && extent_ < settings_.atol)) return watch_.interrupt();
    const AccuracyWatch::Finding finding = watch_.check(error);
    if (finding == AccuracyWatch::Finding::none) return;
    context_.problem.warn(message(
        "the fixed step ", length(step.h), " may be inaccurate: near t = ", step.start.time,
        " the relative error of one step is about 1e", std::lround(std::log10(error)),
        finding == AccuracyWatch::Finding::sudden ? ", far more than before, as where f is discontinuous; "
                                                    "put a stop time there or use adaptive steps"
        : context_.fit.active() ? "; shorten the step, check the fitted frequency, or use adaptive steps"
                                : "; shorten the step or use adaptive steps"));
  }

  // Only failures in more than one step of ten add up.
  static constexpr std::int64_t stiff_patience = 1000;

  void note_stiffness() {
    if (stiff_steps_ >= stiff_patience) return;
    stiff_steps_ += 10;
    if (stiff_steps_ < stiff_patience) return;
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
  std::int64_t stiff_steps_ = 0;
};

}  // namespace obrechkoff::detail
