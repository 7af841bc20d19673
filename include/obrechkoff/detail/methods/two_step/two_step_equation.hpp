// One step of formulas (1) and (2) of weights/two_step_weights.hpp, in the unknowns
//
//   s = y+ - 2 y0 + y-   and   u = d+_1 - (y0 - y-).
#pragma once

#include <array>
#include <obrechkoff/detail/methods/two_step/history.hpp>
#include <obrechkoff/detail/weights/two_step_weights.hpp>

namespace obrechkoff::detail {

template <class Space>
class TwoStepEquation final : public Equation<Space> {
 public:
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;

  TwoStepEquation(Context<Space>& context, History<Space>& history)
      : context_(context),
        history_(history),
        unknown_(context.template vectors<2>()),
        known_(context.template vectors<2>()),
        guess_(context.template vectors<2>()) {}

  // Makes the iteration Newton's method for J = -omega^2 I, with v_squared = (omega h)^2; 0 leaves it plain.
  // It follows `predict`.
  void precondition(const Real& v_squared) {
    preconditioned_ = v_squared != 0;
    if (!preconditioned_) return;
    if (!last_change_) last_change_ = context_.template vectors<2>();
    response_ = {Real(-v_squared), Real(v_squared * v_squared), Real(-v_squared * v_squared * v_squared)};
    Real position = 0;
    velocity_slope_ = 0;
    for (std::size_t i = 0; i < response_.size(); ++i) {
      position += weights_->position[2 * i] * response_[i];
      velocity_slope_ += (weights_->position[2 * i] + weights_->velocity[i]) * response_[i];
    }
    position_gain_ = 1 / (1 - position);
  }

  // Sums the known parts of both formulas and predicts the unknowns, in one pass over the two towers.
  void predict(const Step<Real>& step, const TwoStepWeights<Real>& weights) {
    weights_ = &weights;
    evaluated_ = false;
    back_ = &history_.back(step);
    Tower<Space>& current = *history_.current;
    history_.trial->scale = current.span = step.h;
    point_ = {step.end.time, &history_.trial->d[0], Real(weights.position[0] * step.h * step.h),
              Real(1 + weights.velocity[0] / weights.position[0])};
    context_.weights.prepare(step.h, context_.horizon(), fixed_step_floor);
    context_.space.sweep([&](auto& e) {
      const auto derivatives = [&](const Tower<Space>& tower) {
        const auto d = [&](std::size_t k) { return e.get(tower.d[k]); };
        return std::array{d(2), d(3), d(4), d(5), d(6), d(7)};
      };
      const auto now = derivatives(current);
      const auto back = derivatives(*back_);
      // Small terms first.
      const auto of_all = [](const auto& d, const Real* w) {
        return ((d[5] * w[5] + d[4] * w[4]) + (d[3] * w[3] + d[2] * w[2])) + (d[1] * w[1] + d[0] * w[0]);
      };
      const auto extrapolate = [&](const auto& w) {
        return of_all(now, w.data()) + of_all(back, w.data() + 6);
      };
      const auto& beta = weights.position;
      const Real* c = weights.velocity.data() + 9;
      e.set(known_[0], (back[4] * beta[4] + now[4] * beta[5]) + (back[2] * beta[2] + now[2] * beta[3]) +
                           (back[0] * beta[0] + now[0] * beta[1]));
      e.set(known_[1],
            (back[4] * c[2] + back[2] * c[1] + back[0] * c[0]) + of_all(now, weights.velocity.data() + 3));
      const auto s = extrapolate(weights.position_guess);
      const auto u = extrapolate(weights.velocity_guess);
      e.set(guess_[0], s);
      e.set(guess_[1], u);
      place(e, s, u);
      context_.weights.weigh(e, e.get(current.d[0]), e.get(current.d[1]));
    });
  }

  Change improve() override {
    ++context_.statistics.nonlinear_iterations;
    Tower<Space>& trial = *history_.trial;
    history_.builder.complete(point_.t, trial, std::exchange(evaluated_, true));
    const auto& beta = weights_->position;
    const auto& a = weights_->velocity;
    sums_ = context_.space.template sweep<sum_count>([&](auto& e) {
      const auto d2 = e.get(trial.d[2]);
      const auto d4 = e.get(trial.d[4]);
      const auto d6 = e.get(trial.d[6]);
      const auto weight = e.get(context_.weights.vector());
      auto s = (d6 * beta[4] + d4 * beta[2] + d2 * beta[0]) + e.get(known_[0]);
      auto u = (d6 * a[2] + d4 * a[1] + d2 * a[0]) + e.get(known_[1]) + s;
      auto ds = s - e.get(unknown_[0]);
      if (preconditioned_) {
        ds = ds * position_gain_;
        s = e.get(unknown_[0]) + ds;
        u = u + ds * velocity_slope_;
        e.set((*last_change_)[0], ds);
        e.set((*last_change_)[1], u - e.get(unknown_[1]));
      }
      e.add_square(change, ds * weight);
      e.add_square(change, (u - e.get(unknown_[1])) * weight);
      e.add_square(miss, (s - e.get(guess_[0])) * weight);
      e.add_square(miss, (u - e.get(guess_[1])) * weight);
      e.add_square(second, d2 * weight);
      e.add_square(highest, (e.abs(d6) + e.abs(e.get(trial.d[7]))) * weight);
      const auto [y, slope] = place(e, s, u);
      context_.weights.measure(e, extent, y, slope, weight);
    });
    // The odd derivatives are not used until the next step, but must be seen to exist now.
    return {root(Real(sums_[change] + 0 * sums_[highest])), size()};
  }

  std::span<Vector> unknown() override { return unknown_; }

  void refresh() override {
    context_.space.sweep([&](auto& e) { place(e, e.get(unknown_[0]), e.get(unknown_[1])); });
  }

  [[nodiscard]] const Linearisation<Space>* linearisation() const override { return &point_; }

  [[nodiscard]] double size() const { return root(sums_[extent]); }

  // A bound on the amplitude of a mode with this lambda h, in tolerances.
  [[nodiscard]] double amplitude(double phase) const {
    const double cube = phase * phase * phase;
    return root(sums_[highest]) / (cube * cube) * context_.weights.tightening(size());
  }

  [[nodiscard]] double error() const {
    const double noise = noise_of_miss();
    const double found = root(sums_[miss]);
    if (!context_.settings.adaptive())
      return found > 0 ? (found > 10 * noise ? 1 : 1e-3) * found / (miss_per_error * size()) : 0;
    // Below the noise it falls as a square, so that mere noise lets the step grow.
    return found / (allowed_miss() + noise) * (found < noise ? found / noise : 1);
  }

  // The noise in h^2 f, in the norm of the error weights, that differences can bear at this tolerance.
  [[nodiscard]] double bearable_noise() const { return allowed_miss() / gain_of_differences; }
  [[nodiscard]] double least_noise() const { return epsilon<Real>() * root(sums_[second]); }

  [[nodiscard]] bool within_noise() const { return root(sums_[miss]) < noise_of_miss(); }

  // No truncation error within the stability range comes near the highest derivatives themselves.
  [[nodiscard]] bool error_is_noise() const { return sums_[miss] > 1e-6 * sums_[highest]; }

  // Corrected less predicted: what the fastest modes dominate. It is valid until the next prediction.
  const Vector& fastest_modes() {
    context_.space.sweep([&](auto& e) { e.set(guess_[1], e.get(unknown_[1]) - e.get(guess_[1])); });
    return guess_[1];
  }

  // They are free from `finish` until the next prediction.
  std::array<Vector*, 6> scratch() {
    return {&unknown_[0], &unknown_[1], &known_[0], &known_[1], &guess_[0], &guess_[1]};
  }

  void record() { context_.weights.record(sums_[extent], sums_[extent + 1]); }

  // Completes the trial tower. Both sums are compensated: the rise into the next rise, and that into y.
  void finish() {
    Tower<Space>& current = *history_.current;
    context_.space.sweep([&](auto& e) {
      const auto before = e.get(back_->rise);
      const auto increment = e.get(unknown_[0]) + e.get(back_->rise_residue);
      const auto rise = add_compensated(e, before, increment, current.rise, current.rise_residue);
      const auto lost = increment - (rise - before);
      const auto y = e.get(current.d[0]);
      const auto residue = e.get(history_.residue) + lost;
      const auto next = y + (rise + residue);
      e.set(history_.trial->d[0], next);
      e.set(history_.trial_residue, (rise - (next - y)) + residue);
      if (!preconditioned_) return;
      // The tower was evaluated before the last change, and follows it linearly.
      for (std::size_t k = 2; k < 8; ++k) {
        Vector& d = history_.trial->d[k];
        e.set(d, e.get(d) + e.get((*last_change_)[k % 2]) * response_[k / 2 - 1]);
      }
    });
  }

  void transfer(Archive& archive) { archive(sums_); }

 private:
  enum Sum : std::size_t { change, miss, second, highest, extent, sum_count = extent + 2 };

  static constexpr double miss_per_error = 48;  // The predictor's error over the corrector's.

  [[nodiscard]] double allowed_miss() const { return miss_per_error / context_.weights.tightening(size()); }

  // The predictor's large weights amplify the rounding errors of the towers, and an estimate that believed
  // them would shrink the step without end.
  static constexpr double gain_of_exact_towers = 3e4;
  static constexpr double gain_of_differences = 8e5;

  [[nodiscard]] double noise_of_miss() const {
    return (history_.builder.exact() ? gain_of_exact_towers : gain_of_differences) * least_noise();
  }

  template <class Element, class Value>
  std::pair<Value, Value> place(Element& e, const Value& s, const Value& u) {
    const Value rise = e.get(back_->rise);
    std::pair<Value, Value> state{e.get(history_.current->d[0]) + (rise + (s + e.get(history_.residue))),
                                  rise + u};
    e.set(unknown_[0], s);
    e.set(unknown_[1], u);
    e.set(history_.trial->d[0], state.first);
    e.set(history_.trial->d[1], state.second);
    return state;
  }

  Context<Space>& context_;
  History<Space>& history_;
  std::array<Vector, 2> unknown_;
  std::array<Vector, 2> known_;
  std::array<Vector, 2> guess_;
  const TwoStepWeights<Real>* weights_ = nullptr;
  const Tower<Space>* back_ = nullptr;
  Linearisation<Space> point_{};
  bool evaluated_ = false;  // The trial tower, since the prediction.
  bool preconditioned_ = false;
  std::optional<std::array<Vector, 2>> last_change_;
  std::array<Real, 3> response_{};  // Of d_2, d_4 and d_6 to y.
  Real position_gain_ = 1;
  Real velocity_slope_ = 0;
  std::array<Real, sum_count> sums_{};
};

}  // namespace obrechkoff::detail
