// The stage equations of non-stiff collocation, in the forces F, with the kicks L_j = h b_j F_j:
//
//   V = y' + h A F,   Y = y + h (c y' + eta L),   F_i = f(t + c_i h, Y_i, V_i)
#pragma once

#include <obrechkoff/detail/methods/state.hpp>
#include <obrechkoff/detail/methods/stepper.hpp>
#include <obrechkoff/detail/weights/nonstiff_weights.hpp>

namespace obrechkoff::detail {

template <class Space>
class StageEquation final : public Equation<Space> {
 public:
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;
  using Stages = typename Space::Stages;

  Stages forces;
  Stages positions;
  Stages velocities;  // Only if f reads them.
  Column<Real> times;

  explicit StageEquation(Context<Space>& context) : context_(context), damped_(context.problem.damped()) {}

  void provide(std::size_t count) {
    context_.space.provide(forces, count);
    context_.space.provide(positions, count);
    if (damped_) context_.space.provide(velocities, count);
  }

  void pose(const NonstiffWeights<Real>& rule, const Step<Real>& step, const State<Space>& from) {
    rule_ = &rule;
    from_ = &from;
    h_ = step.h;
    kick_ = rule.b.mapped(Real(0), h_);
    times = step.times(rule.nodes);
    preconditioned_ = false;
  }

  // Makes the iteration Newton's method for J = -omega^2 I, with the rule's first fitted frequency.
  void precondition(const Real& squared_frequency) {
    preconditioned_ = true;
    stiffness_ = -squared_frequency;
  }

  [[nodiscard]] std::size_t count() const { return rule_->stages; }
  [[nodiscard]] bool damped() const { return damped_; }
  [[nodiscard]] bool preconditioned() const { return preconditioned_; }
  [[nodiscard]] bool conservative() const override { return rule_->symplectic && !damped_; }

  std::span<Vector> unknown() override { return std::span<Vector>(forces).first(count()); }

  void refresh() override {
    context_.space.sweep_stages(count(), [&](auto& e) { place(e, e.stages(forces)); });
  }

  Change improve() override {
    count_sweep();
    context_.problem.stage_forces(count(), times, positions, velocities, forces);
    return Change::of_sums(context_.space.template sweep_stages<Change::sum_count>(
                               count(), [&](auto& e) { update(e, damped_, forces, positions, velocities); }),
                           1 / static_cast<double>(count()));
  }

  Verdict iterate(Convergence& convergence) override {
    const std::optional<Verdict> verdict = context_.problem.iterate(*this, convergence);
    return verdict ? *verdict : Equation<Space>::iterate(convergence);
  }

  void count_sweep() {
    context_.statistics.rhs_evaluations += static_cast<std::int64_t>(count());
    ++context_.statistics.nonlinear_iterations;
  }

  // Part of a formula: sets the stages from their forces.
  template <class Element, class Values>
  void place(Element& e, const Values& f) {
    e.set_stages(positions, positions_for(e, f));
    if (damped_) e.set_stages(velocities, velocities_for(e, f));
  }

  // A formula: moves the stages to their new forces, wherever they are kept, and feeds the sums of a Change.
  template <class Element, class Store>
  void update(Element& e, bool with_velocities, Store& of_forces, Store& of_positions,
              Store& of_velocities) const {
    const auto f = e.stages(of_forces);
    const auto old = e.stages(of_positions);
    const auto weight = e.get(context_.weights.vector());
    auto y = positions_for(e, f);
    auto change = y - old;
    if (preconditioned_) {
      change = mix(rule_->preconditioner, change);
      y = old + change;
      e.set_stages(of_forces, f + change * stiffness_);
    }
    e.set_stages(of_positions, y);
    e.add_squares(Change::of_change, change * weight);
    e.add_squares(Change::of_solution, y * weight);
    if (with_velocities) {
      const auto v = velocities_for(e, f);
      e.add_squares(Change::of_change, (v - e.stages(of_velocities)) * (weight * h_));
      e.set_stages(of_velocities, v);
    }
  }

  // y'+ = y' + sum of L and y+ = y + h (y' + lever . L). `record` takes the Legendre coefficients of F.
  void finish(Stages* record, State<Space>& to) {
    context_.space.sweep_stages(count(), [&](auto& e) {
      using Value = typename std::remove_reference_t<decltype(e)>::Value;
      const auto f = e.stages(forces);
      if (record != nullptr) e.set_stages(*record, mix(rule_->to_legendre, f));
      const auto kicks = scaled(kick_, f);
      const Value y = e.get(from_->y);
      const Value v = e.get(from_->v);
      const Value v_residue = e.get(from_->v_residue);
      const Value rise = v * h_ + ((dot(rule_->lever, kicks) + v_residue) * h_ + e.get(from_->y_residue));
      add_compensated(e, y, rise, to.y, to.y_residue);
      add_compensated(e, v, Value(kicks.sum() + v_residue), to.v, to.v_residue);
    });
  }

 private:
  // No product of two constants is rounded here but h b, or the step would cease to be symplectic.
  template <class Element, class Values>
  Values positions_for(Element& e, const Values& f) const {
    using Value = typename Element::Value;
    const auto drift = e.outer(rule_->nodes, Value(e.get(from_->v) * h_)) + e.get(from_->y_residue);
    return (mix(rule_->eta, scaled(kick_, f)) * h_ + drift) + e.get(from_->y);
  }

  template <class Element, class Values>
  Values velocities_for(Element& e, const Values& f) const {
    return mix(rule_->a, f) * h_ + e.get(from_->v);
  }

  Context<Space>& context_;
  bool damped_;
  const NonstiffWeights<Real>* rule_ = nullptr;
  const State<Space>* from_ = nullptr;
  Real h_ = 0;
  Column<Real> kick_;  // h b
  bool preconditioned_ = false;
  Real stiffness_ = 0;
};

}  // namespace obrechkoff::detail
