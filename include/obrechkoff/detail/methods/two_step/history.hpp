// The towers behind the two-step method, and interpolation between them for output and for a change of step.
#pragma once

#include <memory>
#include <obrechkoff/detail/methods/state.hpp>
#include <obrechkoff/detail/methods/two_step/tower.hpp>
#include <obrechkoff/detail/weights/cache.hpp>
#include <obrechkoff/detail/weights/hermite.hpp>
#include <utility>

namespace obrechkoff::detail {

template <class Space>
class History {
 public:
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;

  explicit History(Context<Space>& context)
      : builder(context),
        previous(new_tower(context)),
        current(new_tower(context)),
        trial(new_tower(context)),
        residue(context.space.vector()),
        trial_residue(context.space.vector()),
        context_(context) {}

  TowerBuilder<Space> builder;
  std::unique_ptr<Tower<Space>> previous;
  std::unique_ptr<Tower<Space>> current;
  std::unique_ptr<Tower<Space>> trial;
  Vector residue;  // Of y in the current tower.
  Vector trial_residue;

  // How far back a point can be interpolated. Extrapolation would amplify errors by 6e5.
  [[nodiscard]] Real reach() const {
    return magnitude(has_older_ ? Real(previous->span + older_->span) : previous->span);
  }

  // Builds the first two towers from a step of another method.
  void adopt(const Step<Real>& step, const State<Space>& before, const State<Space>& now) {
    has_older_ = false;
    previous->scale = current->scale = previous->span = step.h;
    context_.space.sweep([&](auto& e) {
      e.set(previous->d[0], e.get(before.y));
      e.set(previous->d[1], e.get(before.v) * step.h);
      e.set(current->d[0], e.get(now.y));
      e.set(current->d[1], e.get(now.v) * step.h);
      e.set(residue, e.get(now.y_residue));
      add_compensated(e, e.get(now.y) - e.get(before.y), e.get(now.y_residue) - e.get(before.y_residue),
                      previous->rise, previous->rise_residue);
    });
    builder.complete(step.first_time(), *previous);
    builder.complete(step.end.time, *current);
  }

  // The tower one step behind the current one, with both scaled for that step.
  const Tower<Space>& back(const Step<Real>& step) {
    rescale(*current, step.h);
    back_is_new_ = step.h != previous->span;
    // Now, because accepting the step must not fail.
    if (!older_ && (back_is_new_ || context_.settings.adaptive())) older_ = new_tower(context_);
    if (!back_is_new_) return *previous;

    // Only y and y' are interpolated: the rest must come from f, or the errors would feed on each other.
    const bool far = magnitude(step.h) > magnitude(previous->span);
    const Tower<Space>& left = far ? *older_ : *previous;
    const Tower<Space>& right = far ? *previous : *current;
    const Real offset = far ? Real(previous->span - step.h) : Real(-step.h);
    Tower<Space>& target = *older_;
    interpolate(left, right, offset, step.h, [&](auto& e, const auto& shift, const auto& slope) {
      const auto rise = far ? e.get(previous->rise) - shift : shift * Real(-1);
      e.set(target.d[0], e.get(current->d[0]) + (e.get(residue) - rise));
      e.set(target.d[1], slope);
      e.set(target.rise, rise);
      e.set(target.rise_residue, rise * Real(0));
    });
    has_older_ = false;
    target.scale = target.span = step.h;
    builder.complete(step.start.after(Real(-step.h)), target);
    return target;
  }

  // Whether `back` has built its tower, by calls of f.
  [[nodiscard]] bool back_is_new() const { return back_is_new_; }

  // The trial tower becomes the current one. A fixed step keeps no third tower, which spares the cache.
  void advance() {
    has_older_ = context_.settings.adaptive();
    if (has_older_ && !back_is_new_) std::swap(older_, previous);
    std::swap(previous, current);
    std::swap(current, trial);
    std::swap(residue, trial_residue);
  }

  void output(const Real& offset, Vector& y, Vector& v) {
    const Real place = offset / current->scale;
    if (length(place) * length(place) <= epsilon<Real>()) {
      const Real rate = 1 / current->scale;
      context_.space.sweep([&](auto& e) {
        const auto slope = e.get(current->d[1]);
        e.set(y, e.get(current->d[0]) + slope * place);
        e.set(v, (slope + e.get(current->d[2]) * place) * rate);
      });
      return;
    }
    interpolate(*previous, *current, offset, Real(1), [&](auto& e, const auto& shift, const auto& slope) {
      e.set(y, e.get(current->d[0]) + (e.get(residue) + shift));
      e.set(v, slope);
    });
  }

  // The defect h^2 (f - y'') of the interpolant between two towers at each place, in the norm of the error
  // weights. The formulas see f only at the towers, and this shows what happens between them.
  template <std::size_t Count>
  double defect(const Tower<Space>& left, const Tower<Space>& right, const Clock<Real>& end,
                const std::array<Real, Count>& places, const std::array<Vector*, 2 * Count>& scratch) {
    const FittedNodes<Real> nodes = context_.fit.nodes(left.span);
    std::array<std::array<HermiteFormula<Real>, 2>, Count> formulas;
    for (std::size_t j = 0; j < Count; ++j) {
      formulas[j] = probes_.get({places[j], nodes}, [&] {
        const Hermite<Real>& hermite = hermites_.find_or_classical(nodes);
        return std::array{hermite.at(places[j]).position, hermite.acceleration_at(places[j])};
      });
      for (HermiteFormula<Real>& formula : formulas[j]) scale_for(formula, left, right);
    }
    context_.space.sweep([&](auto& e) {
      for (std::size_t j = 0; j < Count; ++j)
        e.set(*scratch[j], e.get(right.d[0]) + apply(e, formulas[j][0], left, right));
    });
    for (std::size_t j = 0; j < Count; ++j)
      context_.force(end.after(Real(places[j] * left.span)), *scratch[j], *scratch[j], *scratch[Count + j]);
    const Real h_squared = left.span * left.span;
    return root(context_.space.template sweep<1>([&](auto& e) {
      for (std::size_t j = 0; j < Count; ++j)
        e.add_square(0, (e.get(*scratch[Count + j]) * h_squared - apply(e, formulas[j][1], left, right)) *
                            e.get(context_.weights.vector()));
    })[0]);
  }

  void transfer(Archive& archive) {
    archive(has_older_);
    if (has_older_ && !older_) older_ = new_tower(context_);
    for (Tower<Space>* tower : {current.get(), previous.get(), has_older_ ? older_.get() : nullptr}) {
      if (tower == nullptr) continue;
      archive(tower->scale, tower->span);
      for (const Vector& derivative : tower->d) context_.transfer(archive, derivative);
      if (tower != current.get()) context_.transfer(archive, tower->rise, tower->rise_residue);
    }
    context_.transfer(archive, residue);
  }

 private:
  static std::unique_ptr<Tower<Space>> new_tower(Context<Space>& context) {
    return std::make_unique<Tower<Space>>(context.space);
  }

  // ratio^1 ... ratio^7
  static std::array<Real, 7> powers(const Real& ratio) {
    std::array<Real, 7> result{ratio};
    for (std::size_t k = 1; k < result.size(); ++k) result[k] = result[k - 1] * ratio;
    return result;
  }

  void rescale(Tower<Space>& tower, const Real& h) {
    if (tower.scale == h) return;
    const auto factors = powers(Real(h / tower.scale));
    context_.space.sweep([&](auto& e) {
      for (std::size_t k = 0; k < factors.size(); ++k)
        e.set(tower.d[k + 1], e.get(tower.d[k + 1]) * factors[k]);
    });
    tower.scale = h;
  }

  // Hands y - y_right and unit * y', at `offset` from the right tower, to use(e, shift, slope).
  template <class Use>
  void interpolate(const Tower<Space>& left, const Tower<Space>& right, const Real& offset, const Real& unit,
                   const Use& use) {
    const FittedNodes<Real> nodes = context_.fit.nodes(left.span);
    const Real place = offset / left.span;
    HermiteWeights<Real> weights =
        places_.get({place, nodes}, [&] { return hermites_.find_or_classical(nodes).at(place); });
    scale_for(weights.position, left, right);
    scale_for(weights.velocity, left, right);
    const Real slope_unit = unit / left.span;
    context_.space.sweep([&](auto& e) {
      use(e, apply(e, weights.position, left, right), apply(e, weights.velocity, left, right) * slope_unit);
    });
  }

  // The towers may be scaled for other steps than the one between them.
  static void scale_for(HermiteFormula<Real>& formula, const Tower<Space>& left, const Tower<Space>& right) {
    if (left.span == left.scale && left.span == right.scale) return;
    const auto left_factors = powers(Real(left.span / left.scale));
    const auto right_factors = powers(Real(left.span / right.scale));
    for (std::size_t k = 0; k < 7; ++k) {
      formula.left[k] *= left_factors[k];
      formula.right[k] *= right_factors[k];
    }
  }

  template <class Element>
  static auto apply(Element& e, const HermiteFormula<Real>& formula, const Tower<Space>& left,
                    const Tower<Space>& right) {
    const auto order = [&](std::size_t k) {
      return e.get(left.d[k + 1]) * formula.left[k] + e.get(right.d[k + 1]) * formula.right[k];
    };
    auto sum = order(6);
    for (std::size_t k = 6; k-- > 0;) sum = sum + order(k);
    return sum + e.get(left.rise) * formula.rise;
  }

  Context<Space>& context_;
  std::unique_ptr<Tower<Space>> older_;  // Behind `previous`, or the back point of a changed step.
  bool has_older_ = false;
  bool back_is_new_ = false;
  WeightCache<Real, Hermite<Real>> hermites_{8};
  RecentValues<std::pair<Real, FittedNodes<Real>>, HermiteWeights<Real>> places_{48};
  RecentValues<std::pair<Real, FittedNodes<Real>>, std::array<HermiteFormula<Real>, 2>> probes_{48};
};

}  // namespace obrechkoff::detail
