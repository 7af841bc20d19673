// What the non-stiff and the stiff form of collocation share: the state, the verdict on a step, and output by
// side steps.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <obrechkoff/detail/methods/collocation/error_estimate.hpp>
#include <obrechkoff/detail/methods/rounding_noise.hpp>
#include <obrechkoff/detail/methods/state.hpp>
#include <optional>
#include <utility>

namespace obrechkoff::detail {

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
        next_polynomial_(std::make_unique<Stages>()),
        noise_(context) {
    use(context.settings.scheme());
  }

  void start(const Vector& y, const Vector& v, bool continued) override {
    context_.space.sweep([&](auto& e) {
      const auto position = e.get(y);
      e.set(now_->y, position);
      e.set(now_->v, e.get(v));
      e.set(now_->y_residue, position * Real(0));
      e.set(now_->v_residue, position * Real(0));
    });
    last_.h = 0;
    examined_sign_ = 0;
    if (!continued) floor_ = {};
  }

  void accept(const Step<Real>& step) override {
    // First, as the user's handler may throw.
    if (floor_.accept()) context_.warn_of_rounding(step.start.time);
    std::swap(before_, now_);
    std::swap(now_, next_);
    std::swap(polynomial_, next_polynomial_);
    last_ = step;
    last_scheme_ = scheme_;
    last_pieces_ = std::exchange(pieces_, 1);
    ++context_.statistics.collocation_steps;
    context_.weights.record(measured_[0], measured_[1]);
    if (observed_) context_.fit.observe((*observed_)[0], (*observed_)[1], length(step.h));
    observed_.reset();
  }

  // The polynomial has only half the order, so output takes a step of its own from the start of the last one.
  // That reads f at new points, and so is checked like any step.
  Failure output(const Real& offset, bool /*wary*/, Vector& y, Vector& v) override {
    const Real share = 1 + offset / last_.h;
    const bool at_start = last_.fresh ? share <= epsilon<Real>() : length(share) <= epsilon<Real>();
    State<Space>& side = at_start ? *before_ : *next_;  // The latter is free between attempts.
    Failure failure = at_start ? Failure::none : Failure::diverged;
    const bool checked = context_.settings.adaptive() && share > 0 && share < 1;
    // The step itself may have converged only because its first guess was already within the tolerance.
    const int most = checked ? 2 * last_pieces_ : most_pieces;
    for (int pieces = last_pieces_; failure == Failure::diverged && pieces <= most; pieces *= 2)
      failure = travel(last_, last_scheme_, polynomial_.get(), share, pieces, *before_, side, checked);
    // Otherwise a part of a step only fails where the whole has missed something.
    if (checked && failure == Failure::diverged) failure = Failure::inaccurate;
    context_.copy(side.y, y);
    context_.copy(side.v, v);
    return failure;
  }

  void trial_state(Vector& y, Vector& v) override {
    context_.copy(next_->y, y);
    context_.copy(next_->v, v);
  }

  Failure retrace(Vector& y, Vector& v) override {
    const Failure failure =
        travel(last_, last_scheme_, polynomial_.get(), Real(1), 2 * last_pieces_, *before_, *next_, false);
    trial_state(y, v);
    return failure;
  }

  // The same for another method's step, which begins at the state.
  Failure trace(const Step<Real>& step, Vector& y, Vector& v) {
    const Failure failure = travel(step, scheme_, nullptr, Real(1), 2, *now_, *next_, false);
    trial_state(y, v);
    return failure;
  }

  [[nodiscard]] int order() const override { return scheme_.order(); }
  [[nodiscard]] bool at_rounding_floor() const { return floor_.active(); }
  [[nodiscard]] const State<Space>& before() const { return *before_; }
  [[nodiscard]] const State<Space>& now() const { return *now_; }

 protected:
  static constexpr int most_pieces = 1024;  // Of one step. If so many do not converge, no more will.
  static constexpr double furthest_guess = most_growth + 0.5;  // In steps; the ladder may round up.

  // One solve of the stage equations.
  struct Leg {
    Scheme scheme;
    Step<Real> step;
    const Stages* guide;  // A polynomial for the first guess, or null.
    Real guide_start;     // Where the leg begins, in the guide's own steps.
    Real guide_length;
    bool trial;      // The leg is the attempted step, and counts in what is learnt about the problem.
    Stages* record;  // Takes its polynomial; null if no estimate follows.
  };

  // `from` and `to` may be the same state, unless an estimate follows.
  virtual Failure cross(const Leg& leg, const State<Space>& from, State<Space>& to) = 0;

  // Of the leg just crossed, in the norm of the error weights.
  virtual Estimate estimate(const Leg& leg, const State<Space>& from, const State<Space>& to) = 0;

  // The error that this force, as noise in f, causes in the leg just crossed.
  virtual double error_by(const Vector& noise) = 0;

  [[nodiscard]] Leg trial_leg(const Step<Real>& step, bool guided) const {
    const bool near =
        guided && scheme_.stages == last_scheme_.stages && length(step.h) <= furthest_guess * length(last_.h);
    return {scheme_,
            step,
            near ? polynomial_.get() : nullptr,
            Real(1),
            near ? Real(step.h / last_.h) : Real(0),
            true,
            next_polynomial_.get()};
  }

  // The leg's stages, for the guide's Legendre coefficients.
  static void fill_guide_matrix(const Leg& leg, const Column<Real>& nodes, StageMatrix<Real>& matrix) {
    fill_legendre_matrix(nodes.mapped(leg.guide_start, leg.guide_length), matrix);
  }

  // The times of the probes.
  static Column<Real> probe_times(const Leg& leg, const Column<Real>& points) {
    Column<Real> times = leg.step.times(points);
    std::fill(times.at.begin() + leg.scheme.stages - 1, times.at.end(), leg.step.last_time());
    return times;
  }

  // The verdict on an adaptive leg that has just been crossed.
  Attempt judge(const Leg& leg, const State<Space>& from, const State<Space>& to) {
    const Estimate found = estimate(leg, from, to);
    if (found.failure != Failure::none) return {found.failure};
    constexpr double smooth_margin = 2;         // Truncation errors need not rise far above the noise.
    constexpr double telling_roughness = 0.01;  // In tolerances.
    double floor = 0;
    double excess = 0;
    if (floor_.may_explain(found)) {
      const double noise = noise_.measure({leg.step.start, leg.step.h, from.y, from.v},
                                          RoundingFloor::negligible / found.tightening,
                                          [&](const Vector& sample) { return error_by(sample); });
      const double level = floor_.note(noise, leg.trial);
      floor = (found.rough ? RoundingNoise<Space>::margin : smooth_margin) * found.tightening * level;
      // The margin lets real errors pass too, and an estimate above the noise may be one.
      excess = std::max(level, found.error / smooth_margin) * context_.weights.share();
    }
    if (leg.trial) floor_.tolerate(excess);
    const double error = found.error * found.tightening;
    return {Failure::none, RoundingFloor::discounted(error, floor),
            found.rough && error > std::max(floor, telling_roughness)};
  }

  // The verdict on a fixed step, which only decides on a warning. `sign` is any measure of the step, relative
  // to the solution, that costs nothing and that an error would raise. While it stays level, nothing more is
  // spent.
  Attempt watch(const Leg& leg, double sign) {
    constexpr double memory = 0.99, alarming_rise = 4;
    examined_sign_ *= memory;
    if (sign < harmless_error || sign < alarming_rise * examined_sign_) return {};
    examined_sign_ = sign;
    if (!spare_) spare_.emplace(context_.space);
    const Attempt found = examine(leg, *now_, *next_);
    if (found.rough || leg.step.fresh || last_.h == 0) return found;
    // A jump behind the last node of a step only shows in the next.
    context_.space.provide(spare_polynomial_, last_scheme_.stages);
    const Leg earlier{last_scheme_, last_, polynomial_.get(), Real(0), Real(1), false, &spare_polynomial_};
    const Attempt behind =
        cross(earlier, *before_, *spare_) == Failure::none ? examine(earlier, *before_, *spare_) : Attempt{};
    return behind.rough ? behind : found;
  }

  // Repeats the attempted step in equal pieces.
  Failure split(const Step<Real>& step, int pieces) {
    pieces_ = pieces;
    return travel(step, scheme_, next_polynomial_.get(), Real(1), pieces, *now_, *next_, false);
  }

  // Legendre coefficients 2 and 3 of y stand for y'', and those of y'' for y''''. Two stages have only
  // coefficient 1, which stands for y' and y'''.
  void observe_frequency(const Real& h, const StageMatrix<Real>& to_legendre, const Stages& positions,
                         const Stages& accelerations) {
    enum Sum : std::size_t { pull, strength, sum_count };
    const std::size_t end = std::min<std::size_t>(4, scheme_.stages);
    const auto sums = context_.space.template sweep_stages<sum_count>(scheme_.stages, [&](auto& e) {
      const auto y = mix(to_legendre, e.stages(positions));
      const auto a = mix(to_legendre, e.stages(accelerations));
      for (std::size_t k = end / 2; k < end; ++k) {
        e.add_product(pull, y[k], a[k]);
        e.add_square(strength, y[k]);
      }
    });
    const double scale = std::pow(length(h), -static_cast<int>(end));
    observed_ = {{-static_cast<double>(sums[pull]) * scale, static_cast<double>(sums[strength]) * scale}};
  }

  // The two-step method may fit more frequencies than its starter can.
  [[nodiscard]] FittedNodes<Real> fitted_nodes(const Scheme& scheme, const Real& h) const {
    return context_.fit.nodes(h).first(scheme.damps() ? 0 : scheme.stages / 2);
  }

  // Without `state`, the next use must begin with `start`.
  void transfer_shared(Archive& archive, bool state) {
    for (Scheme* scheme : {&scheme_, &last_scheme_}) {
      Scheme stored = *scheme;
      archive(stored.stages, stored.spectral_radius);
      archive.expect(stored.exists());
      context_.space.provide(*polynomial_, stored.stages);
      context_.space.provide(*next_polynomial_, stored.stages);
      *scheme = stored;
    }
    archive(floor_);
    if (!state) return;
    archive(last_, last_pieces_, examined_sign_);
    archive.expect(last_pieces_ >= 1 && last_pieces_ <= most_pieces);
    for (const State<Space>* end : {before_.get(), now_.get()})
      context_.transfer(archive, end->y, end->v, end->y_residue, end->v_residue);
    context_.space.transfer(archive, *polynomial_, last_scheme_.stages);
  }

  // In the next attempt.
  void use(const Scheme& scheme) {
    context_.space.provide(*polynomial_, scheme.stages);
    context_.space.provide(*next_polynomial_, scheme.stages);
    scheme_ = scheme;
    if (last_.h == 0) last_scheme_ = scheme;
  }

  Context<Space>& context_;
  std::unique_ptr<State<Space>> before_;
  std::unique_ptr<State<Space>> now_;
  std::unique_ptr<State<Space>> next_;
  std::unique_ptr<Stages> polynomial_;  // Of the last step, as Legendre coefficients.
  std::unique_ptr<Stages> next_polynomial_;
  RoundingNoise<Space> noise_;
  Scheme scheme_;
  Scheme last_scheme_;
  Step<Real> last_;               // Its h is 0 before the first step.
  std::array<Real, 2> measured_;  // Of next_, for ErrorWeights::record.
  int pieces_ = 1;

 private:
  // Covers `share` of a step in `pieces` equal legs.
  Failure travel(const Step<Real>& step, const Scheme& scheme, const Stages* guide, const Real& share,
                 int pieces, const State<Space>& from, State<Space>& to, bool checked) {
    Leg leg{scheme, step, guide, Real(0), Real(share / pieces), false, nullptr};
    leg.step.h = step.h * share / pieces;
    leg.step.room = infinity;
    for (int piece = 0; piece < pieces; ++piece) {
      leg.guide_start = leg.guide_length * piece;
      leg.step.end = leg.step.start.advanced(leg.step.h);
      leg.record = checked && pieces == 1 ? next_polynomial_.get() : nullptr;
      if (const Failure failure = cross(leg, piece == 0 ? from : to, to); failure != Failure::none)
        return failure;
      leg.step.start = leg.step.end;
    }
    if (leg.record == nullptr) return Failure::none;
    leg.step.start = step.start;
    const Attempt found = judge(leg, from, to);
    return found.rough && found.error > overlooked_error ? Failure::inaccurate : found.failure;
  }

  // An estimate cannot see that a fit is exact, so two half steps have the last word on a smooth error.
  Attempt examine(const Leg& leg, const State<Space>& from, const State<Space>& to) {
    const Estimate found = estimate(leg, from, to);
    const double size = root(measured_[0]);
    if (found.failure != Failure::none || !(size > 0)) return {};
    if (found.rough && found.error > harmless_error * size) {
      const double noise = noise_.measure({leg.step.start, leg.step.h, from.y, from.v}, 0,
                                          [&](const Vector& x) { return error_by(x); });
      if (found.error > RoundingNoise<Space>::margin * noise)
        return {Failure::none, found.error / size, true};
    }
    if (!leg.trial || found.error < tolerable_error * size) return {};
    if (!halves_are_cheap() && !context_.fit.active()) return {Failure::none, found.error / size};
    if (travel(leg.step, leg.scheme, leg.record, Real(1), 2, from, *spare_, false) != Failure::none)
      return {Failure::none, found.error / size};
    enum Sum : std::size_t { difference, extent, sum_count };
    const auto sums = context_.space.template sweep<sum_count>([&](auto& e) {
      const auto weight = e.get(context_.weights.vector());
      e.add_square(difference, (e.get(spare_->y) - e.get(to.y)) * weight);
      e.add_square(difference, (e.get(spare_->v) - e.get(to.v)) * leg.step.h * weight);
      e.add_square(extent, (e.abs(e.get(to.y)) + e.abs(e.get(to.v) * leg.step.h)) * weight);
    });
    return {Failure::none, root(sums[difference]) / root(sums[extent])};
  }

  [[nodiscard]] virtual bool halves_are_cheap() const = 0;

  RoundingFloor floor_;
  std::optional<std::array<double, 2>> observed_;  // For Fit::observe, once the step is accepted.
  std::optional<State<Space>> spare_;
  Stages spare_polynomial_;
  int last_pieces_ = 1;
  double examined_sign_ = 0;
};

}  // namespace obrechkoff::detail
