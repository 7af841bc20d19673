// What the non-stiff and the stiff form of collocation share: the state, output by side steps, and fixed
// steps.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <obrechkoff/detail/methods/stepper.hpp>
#include <optional>
#include <utility>

namespace obrechkoff::detail {

// y and y', each with the rounding errors of its sum.
template <class Space>
struct State {
  using Vector = typename Space::Vector;

  explicit State(Space& space)
      : y(space.vector()), v(space.vector()), y_residue(space.vector()), v_residue(space.vector()) {}

  Vector y;
  Vector v;
  Vector y_residue;
  Vector v_residue;
};

// Part of a formula: sum = x + increment, where the increment already includes the residue of x.
template <class Element, class Value, class Vector>
Value add_compensated(Element& e, const Value& x, const Value& increment, Vector& sum, Vector& residue) {
  Value rounded = x + increment;
  e.set(sum, rounded);
  e.set(residue, increment - (rounded - x));
  return rounded;
}

template <class Space>
class Collocation : public Stepper<Space> {
 public:
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;
  using Stages = typename Space::Stages;

  explicit Collocation(Context<Space>& context)
      : context_(context),
        before_(std::make_unique<State<Space>>(context.space)),
        now_(std::make_unique<State<Space>>(context.space)),
        next_(std::make_unique<State<Space>>(context.space)),
        polynomial_(std::make_unique<Stages>()),
        next_polynomial_(std::make_unique<Stages>()) {}

  void start(const Vector& y, const Vector& v, bool /*continued*/) override {
    context_.space.sweep([&](auto& e) {
      const auto position = e.get(y);
      e.set(now_->y, position);
      e.set(now_->v, e.get(v));
      e.set(now_->y_residue, position * Real(0));
      e.set(now_->v_residue, position * Real(0));
    });
    last_.h = 0;
    checked_estimate_ = 0;
    discount_ = 1;
  }

  void accept(const Step<Real>& step) override {
    std::swap(before_, now_);
    std::swap(now_, next_);
    std::swap(polynomial_, next_polynomial_);
    last_ = step;
    last_scheme_ = scheme_;
    last_pieces_ = std::exchange(pieces_, 1);
    ++context_.statistics.collocation_steps;
    context_.weights.record(measured_[0], measured_[1]);
  }

  // The polynomial has only half the order, so output takes a step of its own from the start of the last one.
  Failure output(const Real& offset, Vector& y, Vector& v) override {
    const Real share = 1 + offset / last_.h;
    const bool at_start = last_.fresh ? share <= epsilon<Real>() : length(share) <= epsilon<Real>();
    State<Space>& side = at_start ? *before_ : *next_;  // The latter is free between attempts.
    // The step itself may have converged only because its first guess was already within the tolerance.
    Failure failure = at_start ? Failure::none : Failure::diverged;
    for (int pieces = last_pieces_; failure == Failure::diverged && pieces <= most_pieces; pieces *= 2) {
      failure = travel(last_, last_scheme_, *polynomial_, share, pieces, *before_, side);
    }
    context_.copy(side.y, y);
    context_.copy(side.v, v);
    return failure;
  }

  [[nodiscard]] int order() const override { return scheme_.order(); }

  [[nodiscard]] const State<Space>& before() const { return *before_; }
  [[nodiscard]] const State<Space>& now() const { return *now_; }

 protected:
  static constexpr int most_pieces = 1024;  // Of one step. If so many do not converge, no more will.
  static constexpr double furthest_guess = most_growth + 0.5;  // In steps; the ladder may round up.

  // One solve of the stage equations.
  struct Leg {
    Scheme scheme;
    Clock<Real> start;
    Real h;
    const Stages* guide;  // A polynomial for the first guess, or null.
    Real guide_start;     // Where the leg begins, in the guide's own steps.
    Real guide_length;
    bool trial;  // The leg is a whole step: its polynomial goes to next_polynomial_.
  };

  // `from` and `to` may be the same state.
  virtual Failure cross(const Leg& leg, const State<Space>& from, State<Space>& to) = 0;

  [[nodiscard]] Leg trial_leg(const Step<Real>& step, bool guided) const {
    const bool near =
        guided && scheme_.stages == last_scheme_.stages && length(step.h) <= furthest_guess * length(last_.h);
    return {scheme_, step.start,
            step.h,  near ? polynomial_.get() : nullptr,
            Real(1), near ? Real(step.h / last_.h) : Real(0),
            true};
  }

  // From the norms of y, y' and y''; 0 if they do not tell.
  static double rate_of(double place, double speed, double pull) {
    if (place > 0 && pull > 0)
      return std::max(std::sqrt(pull / place), std::min(speed / place, pull / speed));
    return speed > 0 ? pull / speed : 0;
  }

  // The leg's stages, for the guide's Legendre coefficients.
  static StageMatrix<Real> guide_matrix(const Leg& leg, const Column<Real>& nodes) {
    return legendre_matrix(nodes.mapped(leg.guide_start, leg.guide_length), leg.scheme.stages);
  }

  // Repeats the attempted step in equal pieces.
  Failure split(const Step<Real>& step, int pieces) {
    pieces_ = pieces;
    return travel(step, scheme_, *next_polynomial_, Real(1), pieces, *now_, *next_);
  }

  // At a fixed step, the estimate only decides on a warning. It cannot see that a fit is exact, so a large
  // one is checked against two half steps; an estimate that proves false discounts those that follow.
  double confirmed(const Step<Real>& step, double estimate) {
    if (!context_.fit.active()) return estimate;
    checked_estimate_ *= 0.95;
    if (estimate > 1e-6 && estimate > 4 * checked_estimate_) {
      State<Space>& halves = halves_ ? *halves_ : halves_.emplace(context_.space);
      if (travel(step, scheme_, *next_polynomial_, Real(1), 2, *now_, halves) != Failure::none)
        return estimate;
      const auto sums = context_.space.template sweep<2>([&](auto& e) {
        const auto weight = e.get(context_.weights.vector());
        e.add_square(0, (e.get(halves.y) - e.get(next_->y)) * weight);
        e.add_square(0, (e.get(halves.v) - e.get(next_->v)) * step.h * weight);
        e.add_square(1, (e.abs(e.get(next_->y)) + e.abs(e.get(next_->v) * step.h)) * weight);
      });
      checked_estimate_ = estimate;
      discount_ = root(sums[0]) / root(sums[1]) / estimate;
    }
    return estimate * discount_;
  }

  // Legendre coefficients 2 and 3 of y stand for y'', and those of y'' for y''''. Two stages have only the
  // first, which stand for y' and y'''.
  void observe_frequency(const Real& h, const StageMatrix<Real>& to_legendre, const Stages& positions,
                         const Stages& accelerations) {
    const std::size_t end = std::min<std::size_t>(4, scheme_.stages);
    const auto sums = context_.space.template sweep_stages<2>(scheme_.stages, [&](auto& e) {
      const auto y = mix(to_legendre, e.stages(positions));
      const auto a = mix(to_legendre, e.stages(accelerations));
      for (std::size_t k = end / 2; k < end; ++k) {
        e.add_product(0, y[k], a[k]);
        e.add_square(1, y[k]);
      }
    });
    const double scale = std::pow(length(h), -static_cast<int>(end));
    context_.fit.observe(-static_cast<double>(sums[0]) * scale, static_cast<double>(sums[1]) * scale,
                         length(h));
  }

  // How many times smaller the error is than the highest coefficients, if each two degrees lose the factor
  // `decay`. A frequency far above the solution's own makes it worse.
  [[nodiscard]] double misfit(const Real& h, double decay) const {
    double factor = 1;
    if (context_.fit.active()) {
      const auto nodes = context_.fit.nodes(h);
      for (std::size_t k = 0; k < nodes.count; ++k)
        factor *= std::max(1.0, length(nodes.squared[k]) / 250 / decay);
    }
    return factor;
  }

  // The two-step method may fit more frequencies than its starter can.
  [[nodiscard]] FittedNodes<Real> fitted_nodes(const Scheme& scheme, const Real& h) const {
    return context_.fit.nodes(h).first(scheme.damps() ? 0 : scheme.stages / 2);
  }

  // Of the next attempt.
  void use(const Scheme& scheme) {
    context_.space.provide(*polynomial_, scheme.stages);
    context_.space.provide(*next_polynomial_, scheme.stages);
    scheme_ = scheme;
  }

  Context<Space>& context_;
  std::unique_ptr<State<Space>> before_;
  std::unique_ptr<State<Space>> now_;
  std::unique_ptr<State<Space>> next_;
  std::unique_ptr<Stages> polynomial_;  // Of the last step, as Legendre coefficients.
  std::unique_ptr<Stages> next_polynomial_;
  Scheme scheme_;
  Scheme last_scheme_;
  Step<Real> last_;               // Its h is 0 before the first step.
  std::array<Real, 2> measured_;  // Of next_, for ErrorWeights::record.
  int pieces_ = 1;

 private:
  // Covers `share` of a step in `pieces` equal legs.
  Failure travel(const Step<Real>& step, const Scheme& scheme, const Stages& guide, const Real& share,
                 int pieces, const State<Space>& from, State<Space>& to) {
    Leg leg{scheme, step.start, Real(step.h * share / pieces), &guide, Real(0), Real(share / pieces), false};
    for (int piece = 0; piece < pieces; ++piece) {
      leg.guide_start = leg.guide_length * piece;
      const Failure failure = cross(leg, piece == 0 ? from : to, to);
      if (failure != Failure::none) return failure;
      leg.start = leg.start.advanced(leg.h);
    }
    return Failure::none;
  }

  std::optional<State<Space>> halves_;
  int last_pieces_ = 1;
  double checked_estimate_ = 0;
  double discount_ = 1;
};

}  // namespace obrechkoff::detail
