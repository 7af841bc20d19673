// Runs a method to an output time, a stop time or a root, with CVODE's conventions.
#pragma once

#include <functional>
#include <memory>
#include <obrechkoff/detail/driver/marcher.hpp>
#include <obrechkoff/detail/driver/roots.hpp>
#include <obrechkoff/detail/methods/two_step/two_step.hpp>
#include <optional>

namespace obrechkoff::detail {

template <class Space>
std::unique_ptr<Stepper<Space>> make_nonstiff_stepper(Context<Space>& context) {
  if (context.settings.method == Method::two_step) return std::make_unique<TwoStep<Space>>(context);
  return std::make_unique<NonstiffCollocation<Space>>(context);
}

// Where a run stands, apart from y and y'.
template <class Real>
struct Bearing {
  Real t = 0;
  int direction = 0;
  Real last_step = 0;  // Signed.
  Real next_step = 0;
  std::optional<Real> stop;

  void transfer(Archive& archive) { archive(t, direction, last_step, next_step, stop); }
};

template <class Space>
class Driver {
 public:
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;
  using MakeStepper = std::function<std::unique_ptr<Stepper<Space>>(Context<Space>&)>;

  // A state with its time.
  struct Sample {
    Real t;
    Vector y;
    Vector v;
  };

  Driver(Space& space, Problem<Space>& problem, EquationSolver<Space>& solver, const Settings<Real>& settings,
         MakeStepper make_stepper)
      : context(space, problem, solver, settings),
        make_stepper_(std::move(make_stepper)),
        marcher_(context),
        result_{Real(0), space.vector(), space.vector()},
        probe_{Real(0), space.vector(), space.vector()} {}

  Context<Space> context;

  // What the last call returned. After a failure it is the last good state.
  [[nodiscard]] const Sample& result() const { return result_; }
  [[nodiscard]] const Real& internal_time() const { return marcher_.clock().time; }
  [[nodiscard]] const Real& last_step() const { return marcher_.last_size(); }
  [[nodiscard]] int direction() const { return marcher_.direction; }  // 0 until the first output time.
  [[nodiscard]] RootFinder<Real>* roots() { return roots_ ? &*roots_ : nullptr; }

  // fill(y, v) writes the new state. If `continued`, the counters, the step size and what the method has
  // learnt stay.
  template <class Fill>
  void reset(const Real& t, bool continued, const Fill& fill) {
    require_finite(t, "the initial time");
    probe_valid_ = false;
    probe_.t = t;
    fill(probe_.y, probe_.v);
    require(context.weights.start(probe_.y, probe_.v), "the initial position and velocity must be finite");
    std::swap(result_, probe_);
    stop_.reset();
    marcher_.direction = 0;
    restart(continued);
    if (continued) return;
    context.statistics = {};
    context.fit.forget();
  }

  // Goes on from the time of the last result with a new stepper, after a change of the solvers or of the
  // problem.
  void rebuild() {
    if (!marcher_.stepper) return;
    marcher_.stepper.reset();
    restart(true);
  }

  [[nodiscard]] Bearing<Real> bearing() const {
    return {result_.t, marcher_.direction, marcher_.last_size(), marcher_.next_size(), stop_};
  }

  // Starts afresh from where another run stood.
  void resume(const Bearing<Real>& bearing, const Vector& y, const Vector& v);

  // What else it takes to go on to the bit. Reading follows `resume`.
  void transfer(Archive& archive);
  void transfer_without_stepper(Archive& archive);

  // The stepper waits here while a saved state is tried in its place.
  struct Aside {
    std::unique_ptr<Stepper<Space>> stepper;
    bool started = false;
  };
  void exchange_stepper(Aside& aside) {
    std::swap(marcher_.stepper, aside.stepper);
    std::swap(stepper_started_, aside.started);
  }

  void set_stop_time(const Real& t) {
    require_finite(t, "the stop time");
    require(!behind(t, result_.t), "the stop time ", t, " is behind the current time ", result_.t);
    stop_ = t;
  }
  void clear_stop_time() { stop_.reset(); }

  void set_roots(std::size_t count) {
    if (count == 0) return roots_.reset();
    // Built first, so that the old ones stay if memory is lacking.
    roots_ = RootFinder<Real>(
        count, [this](const Real& t, bool accurate, std::span<Real> g) { root_values(t, accurate, g); });
  }

  Status evolve(const Real& tout, bool one_step);

  // Within the last step.
  const Sample& sample(const Real& t) {
    const Step<Real>& last = marcher_.last();
    const Real slack = cvode_time_slack * epsilon<Real>() * (magnitude(last.end.time) + magnitude(last.h));
    if (t != result_.t && !(last.h != 0 && last.start.until(t) * marcher_.direction >= -slack &&
                            last.end.until(t) * marcher_.direction <= slack)) {
      fail(OBR_BAD_T, "t = ", t, " is outside the last step, from ", last.start.time, " to ", last.end.time);
    }
    try {
      return at(t, Care::accurate);
    } catch (const Overlooked&) {
      // The end of the step may have been returned already.
      context.problem.warn(
          message("the last step has overlooked a brief force before t = ", t, "; set a maximum step"));
      return at(t, Care::sketch);
    }
  }

  void acceleration(const Real& t, Vector& out) {
    const Sample& state = sample(t);
    const Step<Real>& last = marcher_.last();
    const Real offset = last.end.until(t);
    context.force(last.h != 0 && offset * marcher_.direction >= 0 ? last.last_time() : t, state.y, state.v,
                  out);
    prepare_stepper();
    Failure failure = marcher_.stepper->acceleration(offset, out);
    if (!context.all_finite(out)) {
      failure = context.problem.explain_nan();
    }
    if (failure != Failure::none) give_up(context.problem, failure, t, "in the output of y''", false);
  }

  // At the internal time. A callback may ask for it.
  void latest_state(Vector& y, Vector& v) {
    if (marcher_.has_stepped()) return marcher_.stepper->sketch(Real(0), y, v);
    context.copy(result_.y, y);
    context.copy(result_.v, v);
  }

  // By how much y and y' at the end of the last step differ from what two half steps give.
  void local_error(Vector& y, Vector& v);

 private:
  static constexpr std::int64_t default_max_steps = 10'000'000;
  static constexpr int output_tries = 3;
  static constexpr int cvode_time_slack = 100;  // In rounding errors.
  enum class Care { sketch, accurate, wary };

  // An output at t has found a force that the last step did not see.
  struct Overlooked {
    Real t;
  };

  [[nodiscard]] bool behind(const Real& a, const Real& b) const { return (a - b) * marcher_.direction < 0; }

  // Makes the result the initial state.
  void restart(bool continued) {
    marcher_.place(result_.t, continued);
    fresh_problem_ = fresh_problem_ || !continued;
    stepper_started_ = begun_ = probe_valid_ = false;
    if (roots_) roots_->forget();
  }

  void prepare_stepper() {
    if (!marcher_.stepper) marcher_.stepper = make_stepper_(context);
    if (stepper_started_) return;
    marcher_.stepper->start(result_.y, result_.v, !fresh_problem_);
    stepper_started_ = true;
    fresh_problem_ = false;
  }

  const Sample& at(const Real& t, Care care) {
    const bool accurate = care != Care::sketch;
    if (t == result_.t) return result_;
    if (probe_valid_ && t == probe_.t) return probe_;
    const Step<Real>& last = marcher_.last();
    const Real offset = last.end.until(t);
    const bool near = t == last.end.time || length(offset) <= marcher_.slack(last.h);
    probe_valid_ = false;
    if (near || !accurate) {
      marcher_.stepper->sketch(offset, probe_.y, probe_.v);
    } else {
      // There is no step to shorten, but a callback that fails now and then deserves another try.
      for (int tries = 1;; ++tries) {
        const Failure failure = marcher_.stepper->output(offset, care == Care::wary, probe_.y, probe_.v);
        if (failure == Failure::none) break;
        if (failure == Failure::inaccurate) throw Overlooked{t};
        if (tries == output_tries) give_up(context.problem, failure, t, "in the output between steps", false);
      }
    }
    probe_.t = t;
    probe_valid_ = near || accurate;
    return probe_;
  }

  Status finish(const Real& t, Status status = Status::success) {
    if (&at(t, Care::accurate) == &probe_) {
      std::swap(result_, probe_);
      probe_valid_ = false;
    }
    return status;
  }

  void root_values(const Real& t, bool accurate, std::span<Real> g) {
    const Sample& state = at(t, accurate ? Care::wary : Care::sketch);
    ++context.statistics.root_evaluations;
    context.problem.root_functions(t, state.y, state.v, g);
    for (std::size_t i = 0; i < g.size(); ++i) {
      if (!is_finite(g[i])) fail(OBR_RTFUNC_FAIL, "root function ", i, " is ", g[i], " at t = ", t);
    }
  }

  void retake();
  void keep_progress();

  // How the call ends if there is nothing to do.
  std::optional<Status> begin(const Real& tout, bool one_step);
  void require_progress(const Real& tout, bool one_step) const;
  Status march(const Real& tout, bool one_step);

  MakeStepper make_stepper_;
  Marcher<Space> marcher_;
  Sample result_;
  Sample probe_;
  std::optional<Real> stop_;
  std::optional<RootFinder<Real>> roots_;
  bool probe_valid_ = false;
  bool fresh_problem_ = true;
  bool stepper_started_ = false;
  bool begun_ = false;
};

template <class Space>
Status Driver<Space>::evolve(const Real& tout, bool one_step) {
  if (const std::optional<Status> status = begin(tout, one_step)) return *status;
  try {
    for (;;) {
      try {
        return march(tout, one_step);
      } catch (const Overlooked& overlooked) {
        retake();
        // An output time behind the last result cannot be reached again.
        if (!one_step && behind(tout, result_.t))
          fail(OBR_ERR_FAILURE, "the last step has overlooked a brief force before t = ", tout,
               "; set a maximum step");
        begin(tout, one_step);
        marcher_.land_on(overlooked.t);
      }
    }
  } catch (...) {
    keep_progress();
    throw;
  }
}

// After a failure, without a callback. The next call must not go back for a root, nor start before the last
// step.
template <class Space>
void Driver<Space>::keep_progress() {
  const Step<Real>& last = marcher_.last();
  if (!roots_ || roots_->clear_until(last.end.time)) {
    finish(last.end.time);
  } else if (behind(result_.t, last.start.time)) {
    marcher_.stepper->output(Real(-last.h), false, result_.y, result_.v);
    result_.t = last.start.time;
  }
}

template <class Space>
void Driver<Space>::resume(const Bearing<Real>& bearing, const Vector& y, const Vector& v) {
  marcher_.stepper.reset();
  reset(bearing.t, false, [&](Vector& position, Vector& velocity) {
    context.copy(y, position);
    context.copy(v, velocity);
  });
  marcher_.direction = bearing.direction;
  marcher_.resume(bearing.last_step, bearing.next_step);
  stop_ = bearing.stop;
}

template <class Space>
void Driver<Space>::transfer(Archive& archive) {
  bool started = marcher_.stepper != nullptr;
  archive(started);
  // First, as it alone is collective.
  if (started) prepare_stepper();
  transfer_without_stepper(archive);
  archive.expect(started || !marcher_.has_stepped());
  if (started) marcher_.stepper->transfer(archive);
}

template <class Space>
void Driver<Space>::transfer_without_stepper(Archive& archive) {
  archive(marcher_, fresh_problem_, begun_, probe_valid_);
  context.transfer_what_was_learnt(archive);
  if (roots_) archive(*roots_);
  if (probe_valid_) {
    archive(probe_.t);
    context.transfer(archive, probe_.y, probe_.v);
  }
}

template <class Space>
void Driver<Space>::local_error(Vector& y, Vector& v) {
  probe_valid_ = false;
  latest_state(probe_.y, probe_.v);
  if (!marcher_.has_stepped()) {
    latest_state(y, v);
  } else if (const Failure failure = marcher_.stepper->retrace(y, v); failure != Failure::none) {
    give_up(context.problem, failure, internal_time(), "in the half steps that estimate the error", false);
  }
  context.space.sweep([&](auto& e) {
    e.set(y, e.get(probe_.y) - e.get(y));
    e.set(v, e.get(probe_.v) - e.get(v));
  });
}

// Goes back to the start of the last step, or to the last result if that lies within it.
template <class Space>
void Driver<Space>::retake() {
  const Real start = marcher_.last().start.time;
  if (behind(result_.t, start)) finish(start);
  restart(true);
}

template <class Space>
std::optional<Status> Driver<Space>::begin(const Real& tout, bool one_step) {
  require_finite(tout, "the output time");
  require_progress(tout, one_step);
  if (marcher_.direction == 0) {
    if (tout == result_.t) {
      if (stop_ == tout) {
        stop_.reset();
        return Status::stop_time;
      }
      if (one_step) fail(OBR_TOO_CLOSE, "the output time equals the initial time, so it gives no direction");
      return Status::success;
    }
    const int direction = tout > result_.t ? 1 : -1;
    require(!stop_ || (*stop_ - result_.t) * direction >= 0, "the stop time ", stop_.value_or(Real(0)),
            " is behind the initial time ", result_.t, " in the direction of integration");
    marcher_.direction = direction;
  }
  const Step<Real>& last = marcher_.last();
  require(one_step || last.start.until(tout) * marcher_.direction >= -marcher_.slack(last.h) ||
              tout == last.start.time,
          "the output time ", tout, " is behind the last step, which began at ", last.start.time,
          "; reset the integrator to turn back");
  // The last step may have passed a stop time that was set after it. It is then taken again from the last
  // result.
  if (stop_ && last.h != 0 && !(last.ends_at_stop() && *stop_ == last.end.time) &&
      last.end.until(*stop_) * marcher_.direction <= marcher_.slack(last.h)) {
    require(one_step || !behind(tout, result_.t), "the output time ", tout, " is behind the current time ",
            result_.t);
    restart(true);
  }
  prepare_stepper();
  if (!begun_ && stop_ != result_.t) {
    probe_valid_ = false;
    marcher_.begin(result_.y, result_.v, probe_.y, stop_);
    begun_ = true;
  }
  if (roots_) roots_->start(result_.t);
  return std::nullopt;
}

// Fixed steps have no limit on their number, so one that is far too short would never return.
template <class Space>
void Driver<Space>::require_progress(const Real& tout, bool one_step) const {
  const Settings<Real>& settings = context.settings;
  if (settings.adaptive()) return;
  const bool goes_all_the_way = !one_step && !roots_ && settings.max_steps <= 0;
  const Real& now = internal_time();
  const Real& goal = stop_ && magnitude(Real(*stop_ - now)) < magnitude(Real(tout - now)) ? *stop_ : tout;
  const Real& t = goes_all_the_way && magnitude(goal) > magnitude(now) ? goal : now;
  require(settings.fixed_step >= magnitude(t) * epsilon<Real>(), "the fixed step ", settings.fixed_step,
          " is too short to move the time at t = ", t);
}

template <class Space>
Status Driver<Space>::march(const Real& tout, bool one_step) {
  const Settings<Real>& settings = context.settings;
  const std::int64_t most_steps =
      settings.max_steps == 0 && settings.adaptive() ? default_max_steps : settings.max_steps;
  // Landing on an output time a rounding error short of the stop time would leave a sliver of a step.
  const bool at_stop = stop_ && length(Real(*stop_ - tout)) <= 4 * epsilon<Real>() * length(tout);
  const std::optional<Real> output = one_step || at_stop ? std::nullopt : std::optional(tout);
  for (std::int64_t steps = 0;; ++steps) {
    const Step<Real>& last = marcher_.last();
    const Real& end = last.end.time;
    if (roots_ && last.h != 0) {
      const auto root = roots_->next(end, last.h, one_step ? end : tout);
      if (roots_->newly_overwhelmed()) {
        context.problem.warn(message("a root function varies too fast for the step that ends at t = ", end,
                                     ", and roots may be missed; set a maximum step"));
      }
      if (root) {
        finish(*root);  // It may fail, and the root must not be lost then.
        roots_->report(*root);
        return Status::root;
      }
    }
    if (stop_ == end && (last.h == 0 || last.ends_at_stop()) && (one_step || !behind(tout, end))) {
      stop_.reset();
      return finish(end, Status::stop_time);
    }
    if (one_step) {
      if (behind(result_.t, end)) return finish(end);
    } else if (!behind(end, tout) ||
               (!roots_ && stop_ != tout && length(last.end.until(tout)) <= marcher_.slack(last.h))) {
      if (stop_ != tout) return finish(tout);
    }
    if (most_steps > 0 && steps >= most_steps) {
      fail(OBR_TOO_MUCH_WORK, "took ", steps, " steps and reached only t = ", end,
           "; raise the limit, or call again");
    }
    probe_valid_ = false;
    marcher_.step(stop_, output, probe_.y, probe_.v);
  }
}

}  // namespace obrechkoff::detail
