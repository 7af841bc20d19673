// What the driver asks of a method, and what it lends to it.
#pragma once

#include <functional>
#include <obrechkoff/detail/methods/clock.hpp>
#include <obrechkoff/detail/methods/equation.hpp>
#include <obrechkoff/detail/methods/error_weights.hpp>
#include <obrechkoff/detail/methods/fit.hpp>
#include <obrechkoff/detail/methods/ladder.hpp>
#include <obrechkoff/detail/methods/tally.hpp>
#include <obrechkoff/options.hpp>

namespace obrechkoff::detail {

template <class Real>
struct Step {
  Clock<Real> start;
  Clock<Real> end;
  Real h = 0;
  bool fresh = false;      // f may jump at the start: it is the initial time or a stop time.
  double room = infinity;  // From the end to the stop time.

  [[nodiscard]] bool ends_at_stop() const { return room == 0; }
  [[nodiscard]] Column<Real> times(const Column<Real>& shares) const {
    return shares.mapped(start.residue, h).mapped(start.time, Real(1));
  }
  [[nodiscard]] Real first_time() const { return fresh ? nudged(start.time, h) : start.time; }
  [[nodiscard]] Real last_time() const { return ends_at_stop() ? nudged(end.time, Real(-h)) : end.time; }

  void transfer(Archive& archive) {
    archive(start, end, h, fresh, room);
    archive.expect(is_finite(h));
  }
};

// A longer step could not take its first guess from the one before.
inline constexpr double most_growth = 4;

// The errors of one fixed step, relative to the solution, from which a rough and a smooth f earn a warning.
// Thousands of the latter leave few digits.
inline constexpr double harmless_error = 1e-9;
inline constexpr double tolerable_error = 1e-6;

// In tolerances: an output with such an error has found a force that its step missed. A kink that the step
// did cross leaves less.
inline constexpr double overlooked_error = 20;

// How the solution moves at the start. Each is 0 if nothing tells.
struct Pace {
  double rate = 0;     // In radians per unit time.
  double horizon = 0;  // See Context::horizon.
};

struct Attempt {
  Failure failure = Failure::none;
  double error = 0;  // Adaptive: in tolerances. At a fixed step: relative to the solution.
  // The error is that of a jump or kink of f, and falls far more slowly than the order promises.
  bool rough = false;
};

template <class Space>
struct Context {
  using Real = typename Space::Real;

  Context(Space& vectors, Problem<Space>& system, EquationSolver<Space>& iteration,
          const Settings<Real>& options)
      : space(vectors),
        problem(system),
        solver(iteration),
        settings(options),
        fit(options),
        weights(vectors, options) {}

  Space& space;
  Problem<Space>& problem;
  EquationSolver<Space>& solver;
  const Settings<Real>& settings;
  Fit<Real> fit;
  ErrorWeights<Space> weights;
  Statistics statistics;
  double step_length = 0;  // Of the attempt.
  double longest_step = 0;
  double first_horizon = 0;
  bool warned_of_rounding = false;
  // Only a long run of such steps counts, as the estimates behind them may be stale.
  Tally steps_held_back{{.limit = 300, .rise = 1, .fall = 10}};

  // For an interface with callbacks of its own. `before_attempt` gets the state and the step, and
  // `vet_state` the initial state and the result of each step, which it may refuse by throwing.
  using Hook = std::function<void(const Real&, const typename Space::Vector&, const typename Space::Vector&)>;
  Hook before_attempt;  // (h, y, y')
  Hook vet_state;       // (t, y, y')

  // How long an error in y' goes on moving y, even if it arose in a much shorter step.
  [[nodiscard]] double horizon() const { return std::max(longest_step, first_horizon); }

  // `held_back` says that a step had to resolve a mode too faint to matter.
  void watch_stiffness(bool held_back, const Real& t) {
    if (!steps_held_back.note(held_back)) return;
    problem.warn(message("stiffness limits the step at t = ", t,
                         ": the problem has a frequency far above those of the solution; ",
                         problem.advice_on_stiffness()));
  }

  void warn_of_rounding(const Real& t) {
    if (std::exchange(warned_of_rounding, true)) return;
    problem.warn(message("the tolerance cannot be met near t = ", t,
                         ": the rounding of t or y changes f too much, as at a late epoch or ",
                         "for a close pair far from the origin; count time and position from nearer by"));
  }

  template <std::size_t Count>
  std::array<typename Space::Vector, Count> vectors() {
    std::array<typename Space::Vector, Count> made;
    for (auto& vector : made) vector = space.vector();
    return made;
  }

  void copy(const typename Space::Vector& from, typename Space::Vector& to) {
    space.sweep([&](auto& e) { e.set(to, e.get(from)); });
  }

  void force(const Real& t, const typename Space::Vector& y, const typename Space::Vector& v,
             typename Space::Vector& out) {
    ++statistics.rhs_evaluations;
    problem.force(t, y, v, out);
  }

  template <class... Vectors>
  void transfer(Archive& archive, const Vectors&... all) {
    (space.transfer(archive, all), ...);
  }

  void transfer_what_was_learnt(Archive& archive) {
    archive(fit, weights, step_length, longest_step, first_horizon, warned_of_rounding, steps_held_back);
  }

  // False too after a callback's failure.
  bool all_finite(const typename Space::Vector& x) {
    return is_finite(space.template sweep<1>([&](auto& e) { e.add_square(0, e.get(x) * Real(0)); })[0]);
  }

  // `share` is the part of the error tolerance that an adaptive step leaves to the iteration. Only
  // a `trial` can be shortened, and so is held to the user's limit on iterations.
  Failure solve(Equation<Space>& equation, Convergence& convergence, double share, bool trial) {
    const bool adaptive = settings.adaptive();
    // Fixed-point iteration contracts by about (lambda h)^2 / 40, and a change acts through (lambda h)^2.
    constexpr double fixed_point_gain = 40;
    constexpr double noisiest_force = 1e6;  // In rounding errors: f may lose six digits to cancellation.
    const bool plain = solver.is_plain(equation);
    convergence.begin(
        {.epsilon = epsilon<Real>(),
         .adaptive = adaptive,
         .tolerance = adaptive ? share : settings.nonlinear_tolerance,
         .gain = plain ? fixed_point_gain : Convergence::unbounded,
         .noise = noisiest_force * epsilon<Real>(),
         .exhaustive = !adaptive && settings.nonlinear_tolerance == 0 && plain && equation.conservative(),
         .most_iterations = trial ? settings.max_iterations : 0});
    const Failure failure = solver.solve(equation, convergence);
    if (failure == Failure::none) return failure;
    convergence.forget_rate();
    return failure == Failure::not_finite ? problem.explain_nan() : failure;
  }
};

// A method holds the state. A failed attempt leaves it, and output in the last step, as they were, except
// that massless unknowns may have been put in balance.
template <class Space>
class Stepper {
 public:
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;

  Stepper() = default;
  Stepper(const Stepper&) = delete;
  Stepper& operator=(const Stepper&) = delete;
  virtual ~Stepper() = default;

  // Takes a new state. Unless `continued`, also forgets what was learnt about the problem.
  virtual void start(const Vector& y, const Vector& v, bool continued) = 0;

  // f is the force of the state.
  virtual Pace initial_pace(const Real& t, const Vector& y, const Vector& v, const Vector& f) = 0;

  // The length of the next adaptive step, at most `wanted`. `remaining` is the way to the time at which a
  // step must end, or 0 if there is none; the driver cuts a step that would pass it.
  virtual Real choose(const Real& wanted, const Real& remaining) = 0;

  // Whether steps should end on output times, because output between them would cost more.
  [[nodiscard]] virtual bool lands_on_output() const { return false; }

  [[nodiscard]] virtual double typical_mass() const { return 1; }

  // Of the last attempt. Its local error is of one order more.
  [[nodiscard]] virtual int order() const = 0;

  virtual Attempt attempt(const Step<Real>& step) = 0;
  virtual void trial_state(Vector& y, Vector& v) = 0;  // At the end of an attempt that has succeeded.
  virtual void accept(const Step<Real>& step) = 0;     // If it throws, the attempt has failed.

  // The factor by which to change the step, given that which error control asks for.
  virtual double growth(double factor) = 0;

  // The state at `offset` from the end of the last step. A sketch calls no callback and is exact at the end,
  // but may be less accurate than the steps elsewhere. An output fails as inaccurate if it finds that the
  // step has overlooked a brief force; with `wary` it looks for one. At the start of the step it calls no
  // callback.
  virtual void sketch(const Real& offset, Vector& y, Vector& v) = 0;
  virtual Failure output(const Real& offset, bool wary, Vector& y, Vector& v) = 0;

  // The end of the last step once more, by two half steps of collocation.
  virtual Failure retrace(Vector& y, Vector& v) = 0;

  // Between attempts, all that the next ones and output depend on. It follows `start`. See history_layout.
  virtual void transfer(Archive& archive) = 0;

  // y'' at `offset`, where f is given and is replaced.
  virtual Failure acceleration(const Real& /*offset*/, Vector& /*f*/) { return Failure::none; }
};

}  // namespace obrechkoff::detail
