// Collocation by fixed-point iteration on the stage equations.
#pragma once

#include <algorithm>
#include <cmath>
#include <obrechkoff/detail/methods/collocation/collocation.hpp>
#include <obrechkoff/detail/methods/collocation/initial_pace.hpp>
#include <obrechkoff/detail/methods/collocation/stage_equation.hpp>
#include <obrechkoff/detail/methods/preconditioning.hpp>

namespace obrechkoff::detail {

template <class Space>
class NonstiffCollocation final : public Collocation<Space> {
  using Base = Collocation<Space>;
  using Base::context_;
  using Base::last_;
  using Base::next_;
  using Base::now_;
  using typename Base::Leg;

 public:
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;
  using Stages = typename Space::Stages;

  explicit NonstiffCollocation(Context<Space>& context)
      : Base(context),
        equation_(context),
        earlier_force_(context.space.vector()),
        start_force_(context.space.vector()),
        end_force_(context.space.vector()),
        starts_two_step_(context.settings.method == Method::two_step) {
    use_chosen_scheme();
    equation_.provide(this->scheme_.stages);
  }

  void start(const Vector& y, const Vector& v, bool continued) override {
    Base::start(y, v, continued);
    convergence_.forget_rate();
    if (!continued) preconditioning_ = {};
  }

  // For the two-step method, whose formulas will take few of the steps to come.
  void stand_in(bool for_long) { stands_in_ = for_long; }
  [[nodiscard]] bool stands_in() const { return stands_in_; }

  // Of h^2 f, in the norm of the error weights; see RoundingNoise.
  double noise_in(const typename RoundingNoise<Space>::Place& place, double enough) {
    return this->noise_.measure(place, enough,
                                [&](const Vector& x) { return size_of_force(x, place.h * place.h); });
  }

  Pace initial_pace(const Real& t, const Vector& y, const Vector& v, const Vector& f) override {
    // Beyond this phase the iteration fails.
    const PaceRule rule{.mass = 1, .longest_phase = 4 * static_cast<double>(this->scheme_.stages)};
    return find_initial_pace(context_, rule, t, y, v, f, start_force_, end_force_);
  }

  Real choose(const Real& wanted, const Real& /*remaining*/) override {
    if (!context_.fit.active()) return wanted;
    use_chosen_scheme();
    return usable_rung_below(context_.settings, wanted, [&](const Real& h) {
      return rules_.find(this->scheme_, this->fitted_nodes(this->scheme_, h)) != nullptr;
    });
  }

  double growth(double factor) override {
    constexpr double not_worth_a_rung = 0.93;  // The next is at 0.84.
    return context_.fit.active() && factor > not_worth_a_rung && factor < 1 ? 1
                                                                            : std::min(factor, most_growth);
  }

  Attempt attempt(const Step<Real>& step) override {
    const bool adaptive = context_.settings.adaptive();
    use_chosen_scheme();
    if (step.fresh || last_.h == 0) context_.force(step.first_time(), now_->y, now_->v, start_force_);
    this->pieces_ = 1;
    const Leg leg = this->trial_leg(step, resolved_);
    if (const Failure failure = cross(leg, *now_, *next_); failure != Failure::none) return {failure};
    if (context_.fit.automatic() && !starts_two_step_)
      this->observe_frequency(step.h, rule_->to_legendre, equation_.positions, equation_.forces);
    if (adaptive) return this->judge(leg, *now_, *next_);

    const Survey found = survey<false>(leg, *next_, start_force_);
    if (!std::isfinite(found.error + found.rest)) return {context_.problem.explain_nan()};
    const double size = root(this->measured_[0]);
    if (!(size > 0)) return {};
    const Attempt verdict = this->watch(leg, (found.error + found.rest) / size);
    // The two-step method may be far more accurate, above all with a fit, so its start is taken to rounding
    // level.
    const double excess = found.error / size / epsilon<Real>();
    if (!starts_two_step_ || excess <= 1) return verdict;
    constexpr double reserve = 1.5;
    const int pieces = static_cast<int>(
        std::min(Base::most_pieces / 2.0, 1 + reserve * std::pow(excess, 1.0 / this->order())));
    return {this->split(step, pieces), verdict.rough ? verdict.error / pieces : 0, verdict.rough};
  }

  void accept(const Step<Real>& step) override {
    Base::accept(step);
    std::swap(earlier_force_, start_force_);
    std::swap(start_force_, end_force_);
    ends_known_ = context_.settings.adaptive() && !this->scheme_.damps();
    resolved_ = next_resolved_;
  }

  void sketch(const Real& offset, Vector& y, Vector& v) override {
    if (offset == 0) {
      context_.copy(now_->y, y);
      context_.copy(now_->v, v);
      return;
    }
    // Integrals of the polynomial of F, from the end of the step.
    const Real back = offset / last_.h;
    const auto once = legendre_integrals(legendre<most_stages + 2>(Real(1 + back)), back);
    const auto twice = legendre_integrals(once, Real(back * back / 2));
    const std::size_t stages = this->last_scheme_.stages;
    const auto to_velocity =
        Column<Real>::of(stages, [&](std::size_t k) -> Real { return once[k] * last_.h; });
    const auto to_position =
        Column<Real>::of(stages, [&](std::size_t k) -> Real { return twice[k] * last_.h * last_.h; });
    context_.space.sweep_stages(stages, [&](auto& e) {
      const auto f = e.stages(*this->polynomial_);
      const auto speed = e.get(now_->v);
      e.set(y, e.get(now_->y) + (e.get(now_->y_residue) + speed * offset + dot(to_position, f)));
      e.set(v, speed + (e.get(now_->v_residue) + dot(to_velocity, f)));
    });
  }

  void transfer(Archive& archive) override { transfer(archive, true); }

  void transfer(Archive& archive, bool state) {
    this->transfer_shared(archive, state);
    equation_.provide(std::max(this->scheme_.stages, this->last_scheme_.stages));
    archive(stands_in_, convergence_, preconditioning_, ends_known_, resolved_);
    if (state) context_.transfer(archive, earlier_force_, start_force_);
  }

 private:
  // Unless the user has chosen the order. In lanes, eight stages cost what six do.
  void use_chosen_scheme() {
    constexpr double tolerance_for_order_16 = 1e-10;  // Where both take as many calls of f.
    const Settings<Real>& settings = context_.settings;
    Scheme scheme = settings.scheme();
    if (settings.order == 0 && settings.adaptive() && (!starts_two_step_ || stands_in_) &&
        (context_.space.interleaved() || settings.rtol <= tolerance_for_order_16)) {
      scheme.stages = most_stages;
    }
    if (scheme == this->scheme_) return;
    equation_.provide(scheme.stages);
    this->use(scheme);
  }

  [[nodiscard]] std::size_t count() const { return equation_.count(); }

  Failure cross(const Leg& leg, const State<Space>& from, State<Space>& to) override {
    const FittedNodes<Real> nodes = this->fitted_nodes(leg.scheme, leg.step.h);
    rule_ = rules_.find(leg.scheme, nodes);
    const bool fitted = nodes.count > 0 && rule_ != nullptr;
    if (rule_ == nullptr) {
      // The starter and an estimated frequency may do without the fit.
      if (leg.trial && !starts_two_step_ && !context_.fit.automatic() && !context_.settings.adaptive())
        context_.fit.refuse(leg.step.h);
      rule_ = rules_.find(leg.scheme, {});
    }
    from_ = &from;
    h_ = leg.step.h;
    h_squared_ = h_ * h_;
    equation_.pose(*rule_, leg.step, from);
    const bool possible = fitted && !equation_.damped() && context_.solver.is_plain(equation_);
    if (leg.trial && preconditioning_.choose(possible, convergence_))
      equation_.precondition(nodes.squared[0] / h_squared_);
    guess(leg);

    Convergence side;
    Convergence& convergence = leg.trial ? convergence_ : side;
    Failure failure = context_.solve(equation_, convergence, iteration_share, leg.trial);
    if (failure == Failure::diverged && stalled_on_noise(leg, convergence.least_change()))
      failure = Failure::none;
    clear_rate_ = convergence.clear_rate();
    if (leg.trial && preconditioning_.to_blame(failure)) return cross(leg, from, to);
    if (leg.trial && possible) preconditioning_.record(convergence, length(h_));
    if (failure == Failure::none) equation_.finish(leg.record, to);
    return failure;
  }

  bool stalled_on_noise(const Leg& leg, const Change& least) {
    constexpr double loudest = 1e-5;  // Of the solution. More would leave no digits to speak of.
    if (!(least.norm < loudest * least.size)) return false;
    const Change last = equation_.improve();
    const double enough = last.norm / RoundingNoise<Space>::margin;
    return noise_in({leg.step.start, h_, from_->y, from_->v}, enough) >= enough;
  }

  double error_by(const Vector& noise) override { return size_of_force(noise, h_squared_); }

  double size_of_force(const Vector& f, const Real& h_squared) {
    return root(context_.space.template sweep<1>(
        [&](auto& e) { e.add_square(0, e.get(f) * e.get(context_.weights.vector()) * h_squared); })[0]);
  }

  [[nodiscard]] bool halves_are_cheap() const override { return true; }

  void guess(const Leg& leg) {
    ErrorWeights<Space>& weights = context_.weights;
    weights.prepare(h_, std::max(length(h_), context_.horizon()), fixed_step_floor);
    // Equal steps share their matrix. Only a guess depends on it, so the first node may stand for all.
    if (const std::array key{leg.guide_start, leg.guide_length, rule_->nodes[0]}; key != guide_key_) {
      Base::fill_guide_matrix(leg, rule_->nodes, guide_);
      guide_key_ = key;
    }
    // The forces at both ends of the last step raise the degree of its polynomial by two.
    const bool raised = leg.guide && leg.trial && ends_known_ && !leg.step.fresh;
    std::array<Column<Real>, 2> of_ends;
    if (raised) of_ends = end_polynomials(rule_->nodes.mapped(Real(1), leg.guide_length));
    context_.space.sweep_stages(count(), [&](auto& e) {
      weights.weigh(e, e.get(from_->y), e.get(from_->v) * h_);
      auto f = leg.guide ? mix(guide_, e.stages(*leg.guide)) : e.outer(guide_[0], e.get(start_force_));
      if (raised) {
        const auto last = e.stages(*leg.guide);
        f = f + e.outer(of_ends[0], e.get(earlier_force_) - at_end(e, last, -1)) +
            e.outer(of_ends[1], e.get(start_force_) - at_end(e, last, 1));
      }
      e.set_stages(equation_.forces, f);
      equation_.place(e, f);
    });
  }

  // At the points, the polynomials that vanish at the nodes and at one end of the step, and are 1 at the
  // other.
  [[nodiscard]] std::array<Column<Real>, 2> end_polynomials(const Column<Real>& points) const {
    Column<Real> shape = points.mapped(Real(1), Real(0));
    Real scale = 1;
    for (std::size_t j = 0; j < count(); ++j) {
      for (std::size_t i = 0; i < most_stages; ++i) shape.at[i] *= points[i] - rule_->nodes[j];
      scale *= rule_->nodes[j];
    }
    shape = shape.mapped(Real(0), Real(1 / scale));
    return {Column<Real>::of(count(), [&](std::size_t i) -> Real { return shape[i] * (1 - points[i]); }),
            Column<Real>::of(count(), [&](std::size_t i) -> Real { return shape[i] * points[i]; })};
  }

  // Part of a formula: the value of a Legendre series at the start, for a `side` of -1, or at the end.
  template <class Element, class Series>
  static typename Element::Value at_end(Element& e, const Series& f, int side) {
    return sum_of_stages(e.count, [&](std::size_t k) -> typename Element::Value {
      return f[k] * Real(k % 2 == 0 ? 1 : side);
    });
  }

  Estimate estimate(const Leg& leg, const State<Space>& from, const State<Space>& to) override {
    // Only an adaptive step leaves the force at its end to the next.
    const bool start_is_known = leg.trial && context_.settings.adaptive();
    if (!start_is_known) {
      if (!spare_force_) spare_force_ = context_.space.vector();
      context_.force(leg.step.first_time(), from.y, from.v, *spare_force_);
    }
    const Column<Real> lags = rule_->probes.points.mapped(Real(0), h_);
    context_.space.sweep_stages(count(), [&](auto& e) {
      const auto f = e.stages(*leg.record);
      const auto drift = e.outer(lags, e.get(from.v)) + e.get(from.y_residue);
      e.set_stages(equation_.positions, (mix(rule_->probe_twice, f) * h_squared_ + drift) + e.get(from.y));
      if (equation_.damped())
        e.set_stages(equation_.velocities, mix(rule_->probe_once, f) * h_ + e.get(from.v));
    });
    context_.statistics.rhs_evaluations += static_cast<std::int64_t>(count());
    context_.problem.stage_forces(count(), Base::probe_times(leg, rule_->probes.points), equation_.positions,
                                  equation_.velocities, equation_.forces);
    const Survey found = survey<true>(leg, to, start_is_known ? start_force_ : *spare_force_);
    if (!std::isfinite(found.error + found.rest)) {
      const Failure failure = context_.problem.explain_nan();
      // A fixed step stands without its estimate, so the next must not start from the force at the probes.
      if (leg.trial && !start_is_known) survey<false>(leg, to, start_force_);
      return {failure};
    }
    return {Failure::none, found.error + found.rest, found.rough, context_.weights.tightening(found.size)};
  }

  struct Survey {
    double error;  // By the top term.
    double rest;   // By the mean and the tilt.
    double size;
    bool rough;
  };

  // If `Probed`, the equation holds f at the probes. Otherwise the step's miss of `start_force` stands in for
  // the defect, and the next step gets the end of the polynomial for its own.
  template <bool Probed>
  Survey survey(const Leg& leg, const State<Space>& to, const Vector& start_force) {
    enum Sum : std::size_t { low, high, top, rest, force, extent, sum_count = extent + 2 };
    const std::array<Real, 2> odd_weights{
        Spectrum::odd_weight(std::max<std::size_t>(count(), 4) - 4, count()),
        Spectrum::odd_weight(count() - 2, count())};
    const Real tilt_weight = tilt_effect;
    const auto sums = context_.space.template sweep_stages<sum_count>(count(), [&](auto& e) {
      using Value = typename std::remove_reference_t<decltype(e)>::Value;
      const auto f = e.stages(*leg.record);
      const Value weight = e.get(context_.weights.vector());
      const Value scale = weight * h_squared_;
      const auto add_pair = [&](Sum sum, std::size_t k) {
        e.add_square(sum, f[k] * scale);
        e.add_square(sum, f[k + 1] * scale * odd_weights[sum]);
      };
      if (e.count > 2) add_pair(low, e.count - 4);
      add_pair(high, e.count - 2);
      e.add_square(force, (e.abs(f[0]) + e.abs(f[1])) * scale);
      if constexpr (Probed) {
        const auto probes = e.stages(equation_.forces);
        const Defect<Value> defect =
            rule_->probes.template defect<Value>(e.get(start_force), probes, f[0], f[1]);
        e.add_square(top, defect.top * scale);
        e.add_square(rest, defect.mean * scale);
        e.add_square(rest, defect.tilt * scale * tilt_weight);
        if (leg.trial) e.set(end_force_, probes[e.count - 1]);
      } else {
        e.add_square(rest, (e.get(start_force) - at_end(e, f, -1)) * scale * rule_->probes.end_weight());
        e.set(end_force_, at_end(e, f, 1));
      }
      context_.weights.measure(e, extent, e.get(to.y), Value(e.get(to.v) * h_), weight);
    });
    // The sums of the rules round, and a tight tolerance would mistake that for an error.
    constexpr double roundings = 8;
    const double rounding = roundings * epsilon<Real>() * root(sums[force]);
    const auto above_rounding = [&](Sum sum) { return std::max(root(sums[sum]) - rounding, 0.0); };
    const Spectrum spectrum{root(sums[low]), above_rounding(high), above_rounding(top)};
    const double error = response_to_top(spectrum, squared_phase_of_iteration(), leg.scheme,
                                         this->fitted_nodes(leg.scheme, h_));
    const double size = root(sums[extent]);
    const bool rough = is_rough(above_rounding(rest), spectrum.top);
    if (leg.trial) {
      this->measured_ = {sums[extent], sums[extent + 1]};
      next_resolved_ = spectrum.high < resolved_decay * spectrum.low || count() == 2;
      watch_stiffness(spectrum, size, leg.step);
    }
    return {error, above_rounding(rest), size, rough};
  }

  // The iteration finds a fast mode that the spectrum hides beneath a larger, slow one.
  [[nodiscard]] double squared_phase_of_iteration() const {
    if (equation_.preconditioned()) return 0;
    const double r = iteration_radius(count());
    return r * r * (equation_.damped() ? clear_rate_ * clear_rate_ : clear_rate_);
  }

  void watch_stiffness(const Spectrum& spectrum, double size, const Step<Real>& step) {
    constexpr double slow_rate = 0.002;  // At lambda h of a few tenths.
    constexpr double faint_bend = 1e3;   // In tolerances.
    if (!context_.settings.adaptive() || convergence_.iterations() <= 1 || count() == 2) return;
    context_.watch_stiffness(convergence_.first_rate() > slow_rate &&
                                 spectrum.low * context_.weights.tightening(size) < faint_bend,
                             step.start.time);
  }

  // A polynomial that falls off less is no guide beyond its step.
  static constexpr double resolved_decay = 0.7;
  static constexpr double iteration_share = 0.007;  // More leaves a drift; less costs a sweep.

  StageEquation<Space> equation_;
  Vector earlier_force_;  // At the start of the last step.
  Vector start_force_;
  Vector end_force_;
  std::optional<Vector> spare_force_;
  bool starts_two_step_;
  bool stands_in_ = false;
  RuleCache<Real, NonstiffWeights<Real>> rules_;
  Convergence convergence_;
  Preconditioning preconditioning_;
  bool ends_known_ = false;
  bool resolved_ = false;
  bool next_resolved_ = false;
  double clear_rate_ = 0;
  StageMatrix<Real> guide_;
  std::array<Real, 3> guide_key_{};

  // The leg being solved.
  const NonstiffWeights<Real>* rule_ = nullptr;
  const State<Space>* from_ = nullptr;
  Real h_ = 0;
  Real h_squared_ = 0;
};

}  // namespace obrechkoff::detail
