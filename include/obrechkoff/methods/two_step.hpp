// The two-step method as the driver sees it. Collocation takes the steps that the formulas cannot: the first,
// those at a stop time, and those where f is not smooth.
#pragma once

#include <algorithm>
#include <obrechkoff/methods/nonstiff_collocation.hpp>
#include <obrechkoff/methods/spectral_radius.hpp>
#include <obrechkoff/methods/two_step_equation.hpp>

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
    starter_is_current_ = true;
    last_was_collocation_ = true;
    if (!continued) steps_to_wait_ = back_off_ = 1;
    drop_history(1);
    convergence_.forget_rate();
    if (continued) return;
    radius_.forget();
    stability_ = {};
    preconditioning_ = {};
    formula_steps_ = 0;
    warned_of_derivatives_ = false;
  }

  double initial_rate(const Real& t, const Vector& y, const Vector& v, const Vector& f) override {
    return starter_.initial_rate(t, y, v, f);
  }

  Real choose(const Real& wanted, const Real& /*remaining*/) override {
    const Settings<Real>& settings = context_.settings;
    Real size = wanted;
    const double longest_phase = 0.93 * stability_.limit;
    stability_.binding = length(size) * stability_.frequency > longest_phase;
    if (stability_.binding) size = longest_phase / stability_.frequency;
    if (has_history_) {
      size = std::min(size, history_.reach());
    } else if (can_adopt() && size < 2 * magnitude(last_.h)) {
      size = std::min(size, magnitude(last_.h));
    }
    size = settings.rung_below(size);
    while (context_.fit.active() && weights_.find(context_.fit.nodes(size)) == nullptr) {
      size = settings.rung_below(Real(0.9 * size));
    }
    return size;
  }

  double growth(double factor) override {
    // Collocation allows longer steps than the formulas that take over from it.
    if (last_was_collocation_) {
      const bool handing_over = steps_to_wait_ <= 1 && equal_steps_ < 3;
      return std::clamp(handing_over ? factor / 3 : factor, std::min(factor, 1.0), 4.0);
    }
    if (factor < 0.9) return factor;
    return factor >= 1.3 && equal_steps_ >= 2 ? std::min(factor, 2.0) : 1;
  }

  Attempt attempt(const Step<Real>& step) override {
    const bool adaptive = context_.settings.adaptive();
    if (step.fresh) drop_history(1);
    if (!adaptive && !context_.fit.automatic() && !step.ends_at_stop() &&
        weights_.find(context_.fit.nodes(step.h)) == nullptr) {
      context_.fit.refuse(step.h);
    }
    bool lacks_derivatives = false;
    trial_is_collocation_ = !suits_formulas(step);
    if (!trial_is_collocation_) {
      const Attempt result = attempt_formulas(step);
      lacks_derivatives = result.failure == Failure::not_finite;
      // Interpolation across a jump of f would spread it over the steps that follow.
      const bool rough = adaptive && (result.error > 1e4 || ++failures_ > 3);
      if (lacks_derivatives) drop_history(2);
      // Noise in f would shorten the step without end, and collocation does not amplify it.
      const bool short_step = stability_.frequency * length(step.h) < 0.3;
      const bool noisy =
          adaptive && short_step && !rough && result.error > 0.01 && equation_.error_is_noise();
      if (rough || noisy) {
        back_off_ = std::min(2 * back_off_, 4096);
        drop_history(back_off_);
      }
      if (noisy) return {Failure::unstable};
      if (!lacks_derivatives) return result;
      trial_is_collocation_ = true;
    }
    hand_to_starter();
    const Attempt result = starter_.attempt(step);
    if (adaptive && (result.failure != Failure::none || result.error > 1)) drop_history(2);
    if (lacks_derivatives && result.failure == Failure::none &&
        !std::exchange(warned_of_derivatives_, true)) {
      context_.problem.warn(message("the derivatives of f are not finite near t = ", step.start.time,
                                    ", as for a norm or a root at zero; collocation takes such steps"));
    }
    return result;
  }

  void accept(const Step<Real>& step) override {
    if (trial_is_collocation_) {
      starter_.accept(step);
      has_history_ = false;
      steps_to_wait_ = std::max(0, steps_to_wait_ - 1);
      smooth_length_ += length(step.h);
    } else {
      equation_.commit();
      history_.advance();
      starter_is_current_ = false;
      if (++formula_steps_ % 64 == 0) back_off_ = std::max(1, back_off_ / 2);
      observe_frequency(*history_.current);
    }
    // The shortest step creeps with the time, and must still be able to grow.
    equal_steps_ = length(Real(step.h - last_.h)) <= 1e-6 * length(step.h) ? equal_steps_ + 1 : 1;
    last_was_collocation_ = trial_is_collocation_;
    last_ = step;
    failures_ = 0;
  }

  void sketch(const Real& offset, Vector& y, Vector& v) override {
    if (last_was_collocation_) {
      starter_.sketch(offset, y, v);
    } else {
      history_.output(offset, y, v);
    }
  }

  Failure output(const Real& offset, Vector& y, Vector& v) override {
    if (last_was_collocation_) return starter_.output(offset, y, v);
    history_.output(offset, y, v);
    return Failure::none;
  }

 private:
  static constexpr double iteration_share = 0.001;

  struct Stability {
    double frequency = 0;
    double limit = 3;  // Of lambda h, with the last weights.
    int age = 0;
    int interval = 0;
    bool binding = false;
  };

  void drop_history(int steps_to_wait) {
    has_history_ = false;
    steps_to_wait_ = std::max(steps_to_wait_, steps_to_wait);
    smooth_length_ = 0;
  }

  // Differences read f behind the older tower, and a longer step reads further.
  [[nodiscard]] bool can_adopt() const {
    return last_was_collocation_ && steps_to_wait_ <= 0 &&
           smooth_length_ >= (1 + 2.1 * history_.builder.reach()) * length(last_.h);
  }

  [[nodiscard]] bool suits_formulas(const Step<Real>& step) const {
    if (!has_history_ && !can_adopt()) return false;
    if (step.room <= history_.builder.reach() * std::max(length(step.h), length(last_.h))) return false;
    if (!context_.settings.adaptive()) return step.h == last_.h;
    return magnitude(step.h) <= (has_history_ ? history_.reach() : magnitude(last_.h));
  }

  void hand_to_starter() {
    if (starter_is_current_) return;
    const std::span<Vector> spare = equation_.unknown();
    history_.output(Real(0), spare[0], spare[1]);
    starter_.start(spare[0], spare[1], true);
    starter_is_current_ = true;
  }

  Attempt attempt_formulas(const Step<Real>& step) {
    // Until they are known to be sound, the towers must not survive an exception or a failure of f.
    const bool adopted = !std::exchange(has_history_, false);
    if (adopted) {
      history_.adopt(last_, starter_.before(), starter_.now());
      observe_frequency(*history_.previous);
      observe_frequency(*history_.current);
    }
    const FittedNodes<Real> nodes = context_.fit.nodes(step.h);
    const TwoStepWeights<Real>& weights = weights_.find_or_classical(nodes);
    stability_.limit = weights.stable_phase;
    equation_.predict(step, weights);
    // A fitted frequency beyond the stability limit cannot be one of J.
    const bool possible =
        nodes.count > 0 && length(nodes.squared[0]) < 10 && context_.solver.is_plain(equation_);
    equation_.precondition(preconditioning_.choose(possible, convergence_) ? nodes.squared[0] : Real(0));
    Failure failure = context_.solve(equation_, convergence_, iteration_share);
    // A fixed step has no other second chance.
    if (preconditioning_.to_blame(failure) && !context_.settings.adaptive()) {
      equation_.predict(step, weights);
      equation_.precondition(Real(0));
      failure = context_.solve(equation_, convergence_, iteration_share);
    }
    if (possible) preconditioning_.record(convergence_, length(step.h));
    has_history_ = !adopted || failure == Failure::none || failure == Failure::diverged;
    if (failure != Failure::none && failure != Failure::diverged) return {failure};
    const double error = failure == Failure::none ? equation_.error() : 0;
    return {is_stable(step, failure) ? failure : Failure::unstable, error};
  }

  // Error control alone lets the step grow far beyond the limit while a fast mode is faint.
  bool is_stable(const Step<Real>& step, Failure failure) {
    const bool adaptive = context_.settings.adaptive();
    const double h = length(step.h);
    const bool suspect = stability_.binding || (convergence_.iterations() > 2 && convergence_.rate() > 0.25);
    if (failure != Failure::none ||
        ++stability_.age > (suspect ? std::min(8, stability_.interval) : stability_.interval)) {
      stability_.frequency =
          radius_.frequency(step.start.time, history_.current->d[0], equation_.fastest_modes(), 1 / h);
      stability_.age = 0;
      stability_.interval = std::min(2 * stability_.interval + 1, 255);
    }
    const double phase = stability_.frequency * h;
    if (phase > stability_.limit && !adaptive) {
      stability_.interval = 0;
      fail(OBR_CONV_FAILURE, "the fixed step ", h, " is unstable at t = ", step.start.time,
           ": the problem has a frequency near ", rounded(stability_.frequency),
           ", and the two-step method needs h < ", rounded(0.96 * stability_.limit / stability_.frequency),
           "; shorten the step, or use collocation with a linear solver");
    }
    if (adaptive) context_.watch_stiffness(phase > 0.3 && equation_.amplitude(phase) < 300, step.start.time);
    return phase <= stability_.limit;
  }

  static double rounded(double x) {
    const double unit = std::pow(10.0, std::floor(std::log10(x)) - 2);
    return std::round(x / unit) * unit;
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
  bool has_history_ = false;
  bool starter_is_current_ = true;
  bool last_was_collocation_ = true;
  bool trial_is_collocation_ = true;
  bool warned_of_derivatives_ = false;
  int steps_to_wait_ = 1;  // Until the formulas take over.
  int back_off_ = 1;       // Grows while they keep having to hand back.
  unsigned formula_steps_ = 0;
  double smooth_length_ = 0;
  std::int64_t equal_steps_ = 0;
  int failures_ = 0;
};

}  // namespace obrechkoff::detail
