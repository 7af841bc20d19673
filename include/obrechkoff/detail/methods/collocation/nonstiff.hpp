// Collocation by fixed-point iteration on the stage forces F:
//
//   V = y' + h A F,   Y = y + c h y' + h^2 A^2 F,   F_i = f(t + c_i h, Y_i, V_i)
#pragma once

#include <algorithm>
#include <cmath>
#include <obrechkoff/detail/methods/collocation/collocation.hpp>
#include <obrechkoff/detail/methods/preconditioning.hpp>
#include <obrechkoff/detail/weights/nonstiff_weights.hpp>

namespace obrechkoff::detail {

template <class Space>
class NonstiffCollocation final : public Collocation<Space>, private Equation<Space> {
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
        start_force_(context.space.vector()),
        end_force_(context.space.vector()),
        damped_(context.problem.damped()),
        starts_two_step_(context.settings.method == Method::two_step) {
    const Scheme scheme = context.settings.scheme();
    this->use(scheme);
    count_ = scheme.stages;
    context.space.provide(forces_, count_);
    context.space.provide(positions_, count_);
    if (damped_) context.space.provide(velocities_, count_);
  }

  void start(const Vector& y, const Vector& v, bool continued) override {
    Base::start(y, v, continued);
    convergence_.forget_rate();
    if (!continued) preconditioning_ = {};
  }

  double initial_rate(const Real& t, const Vector& y, const Vector& v, const Vector& f) override {
    enum Sum : std::size_t { of_y, of_v, of_f, sum_count };
    const auto sums = context_.space.template sweep<sum_count>([&](auto& e) {
      e.add_square(of_y, e.get(y));
      e.add_square(of_v, e.get(v));
      e.add_square(of_f, e.get(f));
    });
    const double place = root(sums[of_y]);
    const double speed = root(sums[of_v]);
    const double pull = root(sums[of_f]);
    if (const double rate = Base::rate_of(place, speed, pull); rate > 0) return rate;
    if (place == 0 && speed == 0) return 0;
    // Free of force for the moment: see what a displacement would call up.
    constexpr double probe = 1e-3;  // Small enough for f to be linear over it.
    const double reach = std::max({place, length(context_.settings.atol), least_scale});
    const Real shift = speed > 0 ? probe * reach / speed : 0;
    const Real offset = speed > 0 ? 0 : probe * reach;
    context_.space.sweep([&](auto& e) { e.set(start_force_, e.get(y) + e.get(v) * shift + offset); });
    context_.force(t, start_force_, v, end_force_);
    const double response = root(
        context_.space.template sweep<1>([&](auto& e) { e.add_square(0, e.get(end_force_) - e.get(f)); })[0]);
    if (!std::isfinite(response)) context_.problem.diagnose();
    if (response > 0 && response < infinity) return std::sqrt(response / (probe * reach));
    return place > 0 ? speed / place : 0;
  }

  Real choose(const Real& wanted, const Real& /*remaining*/) override {
    if (!context_.fit.active()) return wanted;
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
    if (step.fresh || last_.h == 0) context_.force(step.first_time(), now_->y, now_->v, start_force_);
    this->pieces_ = 1;
    const Failure failure = cross(this->trial_leg(step, decay_ < 0.7), *now_, *next_);
    if (failure != Failure::none) return {failure};
    if (adaptive) context_.force(step.last_time(), next_->y, next_->v, end_force_);

    const double error = estimate(step, adaptive);
    if (!std::isfinite(error)) return {context_.problem.explain_nan()};
    const double size = root(this->measured_[0]);
    if (adaptive) return {Failure::none, error * context_.weights.tightening(size)};
    const double relative = size > 0 ? error / size : 0;
    if (!starts_two_step_) {
      const double confirmed = this->confirmed(step, relative / 30);
      return {Failure::none, confirmed, confirmed};
    }

    // The two-step method may be far more accurate, above all with a fit, so its start is taken to rounding
    // level.
    const double excess = relative / epsilon<Real>();
    if (excess <= 1) return {};
    const int pieces = static_cast<int>(std::min(512.0, 1 + 1.3 * std::pow(excess, 1.0 / 12)));
    return {this->split(step, pieces), next_decay_ < 1 ? 0 : relative / pieces};
  }

  void accept(const Step<Real>& step) override {
    if (context_.fit.automatic() && !starts_two_step_)
      this->observe_frequency(step.h, trial_legendre_, positions_, forces_);
    Base::accept(step);
    std::swap(start_force_, end_force_);
    decay_ = next_decay_;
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
    const auto to_velocity =
        Column<Real>::of(count_, [&](std::size_t k) -> Real { return once[k] * last_.h; });
    const auto to_position =
        Column<Real>::of(count_, [&](std::size_t k) -> Real { return twice[k] * last_.h * last_.h; });
    context_.space.sweep_stages(count_, [&](auto& e) {
      const auto f = e.stages(*this->polynomial_);
      const auto speed = e.get(now_->v);
      e.set(y, e.get(now_->y) + (e.get(now_->y_residue) + speed * offset + dot(to_position, f)));
      e.set(v, speed + (e.get(now_->v_residue) + dot(to_velocity, f)));
    });
  }

 private:
  Failure cross(const Leg& leg, const State<Space>& from, State<Space>& to) override {
    const FittedNodes<Real> nodes = this->fitted_nodes(leg.scheme, leg.h);
    rule_ = rules_.find(leg.scheme, nodes);
    const bool fitted = nodes.count > 0 && rule_ != nullptr;
    if (rule_ == nullptr) {
      // The starter and an estimated frequency may do without the fit.
      if (leg.trial && !starts_two_step_ && !context_.fit.automatic() && !context_.settings.adaptive())
        context_.fit.refuse(leg.h);
      rule_ = rules_.find(leg.scheme, {});
    }
    from_ = &from;
    h_ = leg.h;
    h_squared_ = h_ * h_;
    lags_ = rule_->nodes.mapped(Real(0), h_);
    times_ = rule_->nodes.mapped(leg.start.residue, h_).mapped(leg.start.time, Real(1));
    const bool possible = fitted && !damped_ && context_.solver.is_plain(*this);
    preconditioned_ = leg.trial && preconditioning_.choose(possible, convergence_);
    if (preconditioned_) stiffness_ = -nodes.squared[0] / h_squared_;
    guess(leg);

    Convergence side;
    Convergence& convergence = leg.trial ? convergence_ : side;
    const Failure failure = context_.solve(*this, convergence, iteration_share);
    if (leg.trial && preconditioning_.to_blame(failure)) return cross(leg, from, to);
    if (leg.trial && possible) preconditioning_.record(convergence, length(h_));
    if (failure == Failure::none) finish(leg.trial, to);
    if (leg.trial && context_.fit.automatic()) trial_legendre_ = rule_->to_legendre;
    return failure;
  }

  void guess(const Leg& leg) {
    ErrorWeights<Space>& weights = context_.weights;
    weights.prepare(h_, leg.trial ? context_.longest_step : std::max(length(h_), context_.longest_step),
                    fixed_step_floor);
    // Equal steps share their matrix. Only a guess depends on it, so the first node may stand for all.
    if (const std::array key{leg.guide_start, leg.guide_length, rule_->nodes[0]}; key != guide_key_) {
      guide_ = Base::guide_matrix(leg, rule_->nodes);
      guide_key_ = key;
    }
    const StageMatrix<Real>& guide = guide_;
    context_.space.sweep_stages(count_, [&](auto& e) {
      weights.weigh(e, e.get(from_->y), e.get(from_->v) * h_);
      const auto f = leg.guide ? mix(guide, e.stages(*leg.guide)) : e.outer(guide[0], e.get(start_force_));
      e.set_stages(forces_, f);
      place(e, f);
    });
  }

  template <class Element, class Forces>
  Forces positions(Element& e, const Forces& f) const {
    const auto drift = e.outer(lags_, e.get(from_->v)) + e.get(from_->y_residue);
    return (mix(rule_->a_squared, f) * h_squared_ + drift) + e.get(from_->y);
  }

  template <class Element, class Forces>
  Forces velocities(Element& e, const Forces& f) const {
    return mix(rule_->a, f) * h_ + e.get(from_->v);
  }

  template <class Element, class Forces>
  void place(Element& e, const Forces& f) {
    e.set_stages(positions_, positions(e, f));
    if (damped_) e.set_stages(velocities_, velocities(e, f));
  }

  std::span<Vector> unknown() override { return std::span<Vector>(forces_).first(count_); }

  void refresh() override {
    context_.space.sweep_stages(count_, [&](auto& e) { place(e, e.stages(forces_)); });
  }

  Change improve() override {
    context_.statistics.rhs_evaluations += static_cast<std::int64_t>(count_);
    ++context_.statistics.nonlinear_iterations;
    context_.problem.stage_forces(count_, times_, positions_, velocities_, forces_);
    const auto sums = context_.space.template sweep_stages<Change::sum_count>(count_, [&](auto& e) {
      const auto f = e.stages(forces_);
      const auto old = e.stages(positions_);
      const auto weight = e.get(context_.weights.vector());
      auto y = positions(e, f);
      auto change = y - old;
      if (preconditioned_) {
        change = mix(rule_->preconditioner, change);
        y = old + change;
        e.set_stages(forces_, f + change * stiffness_);
      }
      e.set_stages(positions_, y);
      e.add_squares(Change::of_change, change * weight);
      e.add_squares(Change::of_solution, y * weight);
      if (damped_) {
        const auto v = velocities(e, f);
        e.add_squares(Change::of_change, (v - e.stages(velocities_)) * (weight * h_));
        e.set_stages(velocities_, v);
      }
    });
    const double per_stage = 1 / static_cast<double>(count_);
    return {root(Real(sums[Change::of_change] * per_stage)),
            root(Real(sums[Change::of_solution] * per_stage))};
  }

  // y'+ = y' + h b.F and y+ = y + h y' + h^2 b.A F, both from the Legendre coefficients of F.
  void finish(bool trial, State<Space>& to) {
    const Real sixth = Real(1) / 6;
    context_.space.sweep_stages(count_, [&](auto& e) {
      using Value = typename std::remove_reference_t<decltype(e)>::Value;
      const auto f = mix(rule_->to_legendre, e.stages(forces_));
      if (trial) e.set_stages(*this->next_polynomial_, f);
      const Value y = e.get(from_->y);
      const Value v = e.get(from_->v);
      const Value v_residue = e.get(from_->v_residue);
      const Value bend = f[0] * Real(0.5) - f[1] * sixth + f[e.count - 1] * rule_->last;
      const Value rise = v * h_ + (bend * h_squared_ + (v_residue * h_ + e.get(from_->y_residue)));
      add_compensated(e, y, rise, to.y, to.y_residue);
      add_compensated(e, v, Value(f[0] * h_ + v_residue), to.v, to.v_residue);
    });
  }

  // Extrapolates the decay of the Legendre coefficients of F to the order of the method. The misses of the
  // polynomial at both ends stand for the next coefficients, and expose a jump of f outside the nodes. A
  // fixed step spares the call at its end, and compares with the polynomial of the step before.
  double estimate(const Step<Real>& step, bool adaptive) {
    const auto sums = context_.space.template sweep_stages<6>(count_, [&](auto& e) {
      using Value = typename std::remove_reference_t<decltype(e)>::Value;
      const auto f = e.stages(*this->next_polynomial_);
      const Value weight = e.get(context_.weights.vector());
      const Value scale = weight * h_squared_;
      Value even_part = f[0];
      Value odd_part = f[1];
      each_stage(e.count, [&](std::size_t k) {
        if (k >= 2) (k % 2 == 0 ? even_part : odd_part) = (k % 2 == 0 ? even_part : odd_part) + f[k];
        if (k + 4 >= e.count) e.add_square(k + 2 >= e.count ? 1 : 0, f[k] * scale);
      });
      e.add_square(5, f[1] * scale);
      e.add_square(2, (e.get(start_force_) - (even_part - odd_part)) * scale);
      if (adaptive) {
        e.add_square(2, (e.get(end_force_) - (even_part + odd_part)) * scale);
      } else {
        e.set(end_force_, even_part + odd_part);
      }
      context_.weights.measure(e, 3, e.get(next_->y), Value(e.get(next_->v) * step.h), weight);
    });
    this->measured_ = {sums[3], sums[4]};
    const double low = root(sums[0]);
    const double high = root(sums[1]);
    const double top = root(sums[2]) * 0.7;
    if (adaptive && convergence_.iterations() > 1) {
      const double bend = low * context_.weights.tightening(root(sums[3]));
      context_.watch_stiffness(convergence_.first_rate() > 0.002 && bend < 1e3, step.start.time);
    }
    if (!(high + top > 0)) return high + top;
    const double decay = next_decay_ = high < low && top < high ? std::max(high / low, top / high) : 1;
    // Coefficients that do not decay may be the rounding errors of t, times the slope of f. No step is rid of
    // those.
    const double blur =
        decay < 0.5
            ? 0
            : std::min(0.1, 8 * epsilon<Real>() * length(Real(step.end.time / step.h))) * root(sums[5]);
    const double half = std::sqrt(decay);
    return std::max({high - blur, top - blur, 0.0}) * decay * decay * decay * half * std::sqrt(half) *
           this->misfit(step.h, decay);
  }

  static constexpr double iteration_share = 0.007;  // More leaves a drift; less costs a sweep.

  std::size_t count_;  // Of stages.
  Stages forces_;
  Stages positions_;
  Stages velocities_;
  Vector start_force_;
  Vector end_force_;
  bool damped_;
  bool starts_two_step_;
  RuleCache<Real, NonstiffWeights<Real>> rules_;
  Convergence convergence_;
  Preconditioning preconditioning_;
  double decay_ = 1;
  double next_decay_ = 1;
  StageMatrix<Real> trial_legendre_;
  StageMatrix<Real> guide_;
  std::array<Real, 3> guide_key_{};

  // The leg being solved.
  const NonstiffWeights<Real>* rule_ = nullptr;
  const State<Space>* from_ = nullptr;
  Real h_ = 0;
  Real h_squared_ = 0;
  Real stiffness_ = 0;
  Column<Real> lags_;
  Column<Real> times_;
  bool preconditioned_ = false;
};

}  // namespace obrechkoff::detail
