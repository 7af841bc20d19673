// The two-step method as the driver sees it. Collocation takes the steps that the formulas cannot: the first,
// those at a stop time, and those where f is not smooth.
#pragma once

#include <algorithm>
#include <obrechkoff/detail/methods/collocation/nonstiff.hpp>
#include <obrechkoff/detail/methods/two_step/hand_over.hpp>
#include <obrechkoff/detail/methods/two_step/spectral_radius.hpp>
#include <obrechkoff/detail/methods/two_step/stability.hpp>
#include <obrechkoff/detail/methods/two_step/two_step_equation.hpp>

namespace obrechkoff::detail {

template <class Space>
class TwoStep final : public Stepper<Space> {
 public:
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;

  explicit TwoStep(Context<Space>& context)
      : context_(context),
        starter_(context),
        history_(context),
        equation_(context, history_),
        radius_(context) {}

  void start(const Vector& y, const Vector& v, bool continued) override {
    starter_.start(y, v, continued);
    hand_over_.start(continued);
    convergence_.forget_rate();
    if (continued) return;
    radius_.forget();
    starter_.stand_in(false);
    stability_ = {};
    preconditioning_ = {};
    warned_of_derivatives_ = false;
    recent_error_ = 0;
  }

  Pace initial_pace(const Real& t, const Vector& y, const Vector& v, const Vector& f) override {
    return starter_.initial_pace(t, y, v, f);
  }

  Real choose(const Real& wanted, const Real& remaining) override {
    // The formulas would not get their turn before the stop time.
    if (hand_over_.last_was_collocation() && remaining > 0 && remaining <= wanted) return wanted;
    Real size = stability_.bound(wanted);
    if (hand_over_.last_was_collocation() && hand_over_.handed_step < length(size))
      size = hand_over_.handed_step;
    if (hand_over_.has_history) {
      // The differences of a longer step would read further back than f is known to be smooth.
      const bool too_early = hand_over_.just_adopted() && !history_.builder.exact();
      size = std::min(size, too_early ? magnitude(last_.h) : history_.reach());
    } else if (can_adopt() && size < history_growth * magnitude(last_.h)) {
      size = std::min(size, magnitude(last_.h));
    }
    return usable_rung_below(context_.settings, size, [&](const Real& h) {
      return !context_.fit.active() || weights_.find(context_.fit.nodes(h)) != nullptr;
    });
  }

  double growth(double factor) override {
    if (hand_over_.last_was_collocation()) {
      const bool handing_over = hand_over_.nearly_due() && equal_steps_ <= steps_to_settle;
      const double for_formulas = std::clamp(factor / collocation_lead, std::min(factor, 1.0), most_growth);
      hand_over_.handed_step =
          handing_over ? std::min(length(last_.h) * for_formulas, hand_over_.proven_step) : infinity;
      return std::min(factor, most_growth);
    }
    if (factor < shrink_below) return factor;
    if (factor >= grow_from && equal_steps_ >= steps_to_settle) return std::min(factor, history_growth);
    // Noise in the estimate never asks for more than a little.
    const bool creeps =
        factor >= shrink_below * one_rung && equal_steps_ >= steps_to_creep && equation_.within_noise();
    return creeps ? one_rung : 1;
  }

  [[nodiscard]] int order() const override {
    return hand_over_.trial_is_collocation ? starter_.order() : Scheme().order();
  }

  Attempt attempt(const Step<Real>& step) override {
    const bool adaptive = context_.settings.adaptive();
    if (step.fresh) hand_over_.drop_history(1);
    if (!adaptive && !context_.fit.automatic() && !step.ends_at_stop() &&
        weights_.find(context_.fit.nodes(step.h)) == nullptr) {
      context_.fit.refuse(step.h);
    }
    bool lacks_derivatives = false;
    hand_over_.trial_is_collocation = !suits_formulas(step);
    if (!hand_over_.trial_is_collocation) {
      const Attempt result = attempt_formulas(step);
      // Differences read f beyond the step, where it may be refused. A fixed step has no other way to go on.
      lacks_derivatives =
          result.failure == Failure::not_finite ||
          (result.failure == Failure::force_refused && !adaptive && !history_.builder.exact());
      // Interpolation across a jump of f would spread it over the steps that follow.
      const bool rough = adaptive && (result.error > rough_error || ++failures_ > smooth_failures);
      if (lacks_derivatives) hand_over_.drop_history(2);
      const bool misled = adaptive && !rough && estimate_misleads(step, result);
      if (rough || misled || (adaptive && starter_.stands_in())) hand_over_.back_off();
      if (misled) return {Failure::unstable};
      if (!lacks_derivatives) return result;
      hand_over_.trial_is_collocation = true;
    }
    hand_to_starter();
    const Attempt result = starter_.attempt(step);
    if (adaptive &&
        (result.failure != Failure::none || result.error > 1 || result.rough || starter_.at_rounding_floor()))
      hand_over_.doubt(2);
    // Differences also blow up at a mere kink.
    if (lacks_derivatives && history_.builder.reach() == 0 && result.failure == Failure::none &&
        !std::exchange(warned_of_derivatives_, true)) {
      context_.problem.warn(message("the derivatives of f are not finite near t = ", step.start.time,
                                    ", as for a norm or a root at zero; collocation takes such steps"));
    }
    return result;
  }

  void trial_state(Vector& y, Vector& v) override {
    if (hand_over_.trial_is_collocation) return starter_.trial_state(y, v);
    const Tower<Space>& trial = *history_.trial;
    const Real rate = 1 / trial.scale;
    context_.space.sweep([&](auto& e) {
      e.set(y, e.get(trial.d[0]));
      e.set(v, e.get(trial.d[1]) * rate);
    });
  }

  void accept(const Step<Real>& step) override {
    if (hand_over_.trial_is_collocation) {
      starter_.accept(step);
    } else {
      equation_.record();
      history_.advance();
      observe_frequency(*history_.current);
    }
    // The shortest step creeps with the time, and must still be able to grow.
    equal_steps_ = length(Real(step.h - last_.h)) <= same_step * length(step.h) ? equal_steps_ + 1 : 1;
    hand_over_.accept(length(step.h));
    last_ = step;
    failures_ = 0;
  }

  void sketch(const Real& offset, Vector& y, Vector& v) override {
    if (hand_over_.last_was_collocation()) {
      starter_.sketch(offset, y, v);
    } else {
      history_.output(offset, y, v);
    }
  }

  Failure output(const Real& offset, bool wary, Vector& y, Vector& v) override {
    if (hand_over_.last_was_collocation()) return starter_.output(offset, wary, y, v);
    history_.output(offset, y, v);
    const Real place = offset / last_.h;
    if (!wary || !context_.settings.adaptive() || place >= 0 || place + 1 <= 0) return Failure::none;
    const auto scratch = equation_.scratch();
    const double error = error_of(history_.defect(*history_.previous, *history_.current, last_.end,
                                                  std::array{place}, {scratch[0], scratch[1]}));
    if (!std::isfinite(error)) return context_.problem.explain_nan();
    return error > overlooked_error ? Failure::inaccurate : Failure::none;
  }

  Failure retrace(Vector& y, Vector& v) override {
    if (hand_over_.last_was_collocation()) return starter_.retrace(y, v);
    history_.output(Real(-last_.h), y, v);
    hand_over_.starter_is_current = false;
    starter_.start(y, v, true);
    return starter_.trace(last_, y, v);
  }

  void transfer(Archive& archive) override {
    archive(hand_over_, equation_, radius_, convergence_, preconditioning_, stability_, last_,
            warned_of_derivatives_, equal_steps_, failures_, recent_error_);
    archive.expect(hand_over_.starter_is_current || !hand_over_.last_was_collocation());
    starter_.transfer(archive, hand_over_.starter_is_current);
    if (hand_over_.has_history || !hand_over_.last_was_collocation()) archive(history_);
  }

 private:
  // What the iteration leaves has one sign, so it adds up over the steps as truncation errors do not.
  static constexpr double iteration_share = 0.001;

  // A change of step costs a tower, so small gains are let go.
  static constexpr double shrink_below = 0.9;
  static constexpr double grow_from = 1.3;
  static constexpr double one_rung = 1.21;
  static constexpr int steps_to_settle = 2;
  static constexpr int steps_to_creep = 8;
  static constexpr double same_step = 1e-6;
  static constexpr double history_growth = 2;    // Three towers reach two steps back.
  static constexpr double collocation_lead = 3;  // Its steps are this much longer for the same error.

  // A smooth f neither surprises the controller this much, nor fails this often in a row.
  static constexpr double rough_error = 1e4;
  static constexpr double trusted_defect = 4;  // Below this, it is the error that the estimate has seen.
  static constexpr int smooth_failures = 3;
  static constexpr double steering_error = 0.01;  // A smaller one lets the step grow.

  static constexpr double short_phase = 0.3;  // Below this lambda h, truncation errors are rounding errors.
  static constexpr double slow_rate = 0.25;   // Of fixed-point iteration, at lambda h near 3.
  static constexpr double faint_amplitude = 300;     // In tolerances.
  static constexpr double largest_stable_node = 10;  // (lambda h)^2

  // Differences read f behind the older tower.
  [[nodiscard]] bool can_adopt() const {
    return hand_over_.can_adopt((1 + history_.builder.reach()) * length(last_.h));
  }

  [[nodiscard]] bool suits_formulas(const Step<Real>& step) const {
    if (!hand_over_.has_history && !can_adopt()) return false;
    if (step.room <= history_.builder.reach() * std::max(length(step.h), length(last_.h))) return false;
    if (!context_.settings.adaptive()) return step.h == last_.h;
    return magnitude(step.h) <= (hand_over_.has_history ? history_.reach() : magnitude(last_.h));
  }

  void hand_to_starter() {
    if (hand_over_.starter_is_current) return;
    const std::span<Vector> spare = equation_.unknown();
    history_.output(Real(0), spare[0], spare[1]);
    starter_.start(spare[0], spare[1], true);
    hand_over_.starter_is_current = true;
  }

  Attempt attempt_formulas(const Step<Real>& step) {
    // Until they are known to be sound, the towers must not survive an exception or a failure of f.
    const bool adopted = !std::exchange(hand_over_.has_history, false);
    if (adopted) {
      history_.adopt(last_, starter_.before(), starter_.now());
      observe_frequency(*history_.previous);
      observe_frequency(*history_.current);
    }
    const FittedNodes<Real> nodes = context_.fit.nodes(step.h);
    const TwoStepWeights<Real>& weights = weights_.find_or_classical(nodes);
    stability_.limit = weights.stable_phase;
    equation_.predict(step, weights);
    const bool plain = context_.solver.is_plain(equation_);
    // A solver that retries would take a failure of f in the new towers for one of its own, and then trust
    // them.
    if (!plain && (adopted || history_.back_is_new()) && !context_.all_finite(equation_.unknown()[0]))
      return {context_.problem.explain_nan()};
    // A fitted frequency beyond the stability limit cannot be one of J.
    const bool possible = plain && nodes.count > 0 && length(nodes.squared[0]) < largest_stable_node;
    equation_.precondition(preconditioning_.choose(possible, convergence_) ? nodes.squared[0] : Real(0));
    Failure failure = context_.solve(equation_, convergence_, iteration_share, true);
    // A fixed step has no other second chance.
    if (preconditioning_.to_blame(failure) && !context_.settings.adaptive()) {
      equation_.predict(step, weights);
      equation_.precondition(Real(0));
      failure = context_.solve(equation_, convergence_, iteration_share, true);
    }
    if (failure == Failure::not_finite && convergence_.ran_away()) failure = Failure::diverged;
    if (possible) preconditioning_.record(convergence_, length(step.h));
    hand_over_.has_history = !adopted || failure == Failure::none || failure == Failure::diverged;
    if (failure != Failure::none && failure != Failure::diverged) return {failure};
    const double error = failure == Failure::none ? equation_.error() : 0;
    if (!is_stable(step, failure)) return {Failure::unstable, error};
    if (failure != Failure::none || (context_.settings.adaptive() && error > 1)) return {failure, error};
    equation_.finish();
    if (!context_.settings.adaptive()) return {Failure::none, error, is_surprise(error)};
    const double found =
        error_of(history_.defect(*history_.current, *history_.trial, step.end,
                                 std::array<Real, 3>{-0.75, -0.5, -0.25}, equation_.scratch()));
    if (!std::isfinite(found)) return {context_.problem.explain_nan()};
    return {Failure::none, found > trusted_defect ? found : error};
  }

  // The estimate is a small share of the predictor's miss, which presumes a smooth f. Noise would shorten
  // the step without end. A kink within reach of the differences puts the whole miss into the result.
  bool estimate_misleads(const Step<Real>& step, const Attempt& result) {
    const bool short_step = stability_.phase(length(step.h)) < short_phase;
    const bool noisy = short_step && result.error > steering_error && equation_.error_is_noise();
    if (history_.builder.exact() || result.failure != Failure::none || result.error > 1) return noisy;
    starter_.stand_in(noise_drowns_tolerance(step));
    return noisy || history_.builder.roughness(step.h) * context_.weights.tightening(equation_.size()) > 1;
  }

  // Of differences. f may be far noisier than its last digit, which is measured now and then.
  bool noise_drowns_tolerance(const Step<Real>& step) {
    constexpr int steps_between_samples = 8;
    if (equation_.least_noise() > equation_.bearable_noise()) return true;
    if (!hand_over_.last_was_collocation() && context_.statistics.steps % steps_between_samples != 0)
      return false;
    const auto scratch = equation_.scratch();
    history_.output(Real(0), *scratch[0], *scratch[1]);
    return starter_.noise_in({step.start, step.h, *scratch[0], *scratch[1]}, equation_.bearable_noise()) >
           equation_.bearable_noise();
  }

  // An error at the end of the step bends the interpolant by this many times as much. The rounding errors of
  // the towers do too.
  [[nodiscard]] double error_of(double defect) const {
    constexpr double bend = 10, roundings = 10;
    return defect / bend /
           (1 / context_.weights.tightening(equation_.size()) +
            roundings * epsilon<Real>() * equation_.size());
  }

  // Of a fixed step. A smooth f would have to shorten its time scale threefold at once.
  bool is_surprise(double error) {
    constexpr double sudden_rise = 1e5;
    constexpr double memory = 0.9;  // Bridges the zeros of the estimate.
    const bool sudden = !hand_over_.last_was_collocation() && error > sudden_rise * recent_error_;
    recent_error_ = std::max(error, memory * recent_error_);
    return sudden;
  }

  bool is_stable(const Step<Real>& step, Failure failure) {
    const bool adaptive = context_.settings.adaptive();
    const double h = length(step.h);
    const bool slow = convergence_.iterations() > 2 && convergence_.rate() > slow_rate;
    if (failure != Failure::none || stability_.is_due(slow)) {
      stability_.record(
          radius_.frequency(step.start.time, history_.current->d[0], equation_.fastest_modes(), 1 / h));
    }
    const double phase = stability_.phase(h);
    if (phase > stability_.limit && !adaptive)
      stability_.refuse(h, step.start.time, context_.problem.advice_on_stiffness());
    if (adaptive) {
      context_.watch_stiffness(phase > short_phase && equation_.amplitude(phase) < faint_amplitude,
                               step.start.time);
    }
    return phase <= stability_.limit;
  }

  void observe_frequency(const Tower<Space>& tower) {
    if (!context_.fit.automatic()) return;
    const auto sums = context_.space.template sweep<2>([&](auto& e) {
      e.add_product(0, e.get(tower.d[2]), e.get(tower.d[4]));
      e.add_square(1, e.get(tower.d[2]));
    });
    const double h = length(tower.scale);
    context_.fit.observe(-static_cast<double>(sums[0]) / std::pow(h, 6),
                         static_cast<double>(sums[1]) / std::pow(h, 4), h);
  }

  Context<Space>& context_;
  NonstiffCollocation<Space> starter_;
  History<Space> history_;
  TwoStepEquation<Space> equation_;
  SpectralRadius<Space> radius_;
  WeightCache<Real, TwoStepWeights<Real>> weights_;
  Convergence convergence_;
  Preconditioning preconditioning_;
  Stability stability_;
  Step<Real> last_;
  HandOver hand_over_;
  bool warned_of_derivatives_ = false;
  std::int64_t equal_steps_ = 0;
  int failures_ = 0;
  double recent_error_ = 0;
};

}  // namespace obrechkoff::detail
