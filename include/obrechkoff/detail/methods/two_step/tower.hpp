// A tower is the solution at one time with its scaled derivatives d_k = h^k y^(k), k = 0..7.
#pragma once

#include <array>
#include <obrechkoff/detail/methods/stepper.hpp>
#include <obrechkoff/detail/vector/sweep.hpp>
#include <obrechkoff/detail/weights/differences.hpp>
#include <optional>

namespace obrechkoff::detail {

template <class Space>
struct Tower {
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;

  explicit Tower(Space& space) : rise(space.vector()), rise_residue(space.vector()) {
    for (Vector& derivative : d) derivative = space.vector();
  }

  std::array<Vector, 8> d;
  Real scale = 0;  // The h of d.

  // From here to the next tower, in t and in y. Carrying the rise keeps rounding errors in y out of the
  // slope.
  Real span = 0;
  Vector rise;
  Vector rise_residue;
};

// Completes a tower from d_0 and d_1, by the problem's own derivatives or else by differences of f.
template <class Space>
class TowerBuilder {
 public:
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;

  explicit TowerBuilder(Context<Space>& context) : context_(context) {}

  [[nodiscard]] bool exact() const { return context_.problem.has_derivatives(); }

  // How far to either side of a tower f is read, in its steps.
  [[nodiscard]] double reach() const { return exact() ? 0 : DifferenceWeights<Real>::reach; }

  // `refine` says that the tower was complete before a small change of d_0 and d_1.
  void complete(const Real& t, Tower<Space>& tower, bool refine = false) {
    if (exact()) {
      ++context_.statistics.derivative_evaluations;
      context_.problem.derivatives(t, tower.scale, tower.d);
      return;
    }
    if (!stencil_) stencil_.emplace(context_.space);
    context_.force(t, tower.d[0], tower.d[0], stencil_->centre);
    // Along the Taylor polynomial of degree 1, 3 or 5, f has the right derivatives up to that order.
    // A stale derivative only spoils the one two orders up, so refining leaves d_7 alone a little behind.
    if (!refine) differentiate<1>(t, tower);
    differentiate<3>(t, tower);
    differentiate<5>(t, tower);
  }

  // Of h^2 f around the tower that was completed last, in the norm of the error weights. The highest
  // differences of a smooth f fall with their order, and those across a kink rise; this is by how much.
  double roughness(const Real& h) {
    if (!stencil_) return 0;
    const Real h_squared = h * h;
    return root(context_.space.template sweep<1>([&](auto& e) {
      const auto parts = even_and_odd(e, *stencil_);
      const auto size = [&](std::size_t order) {
        return e.abs(weigh(parts[order % 2], Weights::highest[order - 7]));
      };
      const auto rise = positive_part<Real>(e, (size(9) + size(10)) - (size(7) + size(8)));
      e.add_square(0, rise * e.get(context_.weights.vector()) * h_squared);
    })[0]);
  }

 private:
  using Weights = DifferenceWeights<Real>;
  using Stages = typename Space::Stages;

  struct Stencil {
    explicit Stencil(Space& space) : centre(space.vector()) {
      for (Stages* points : {&ahead, &behind, &f_ahead}) space.provide(*points, Weights::pairs);
    }

    Weights weights;
    Vector centre;
    Stages ahead;  // Then it takes f behind.
    Stages behind;
    Stages f_ahead;
  };

  // Part of a formula: the sums of DifferenceWeights.
  template <class Element>
  static auto even_and_odd(Element& e, const Stencil& s) {
    using Value = typename Element::Value;
    const Value centre = e.get(s.centre);
    std::array<std::array<Value, Weights::pairs>, 2> parts;
    each_stage(FixedCount<Weights::pairs>(), [&](std::size_t j) {
      const Value ahead = e.get(s.f_ahead[j]);
      const Value behind = e.get(s.ahead[j]);
      parts[0][j] = (ahead - centre) + (behind - centre);
      parts[1][j] = ahead - behind;
    });
    return parts;
  }

  template <class Value, class Weight>
  static Value weigh(const std::array<Value, Weights::pairs>& sums,
                     const std::array<Weight, Weights::pairs>& weights) {
    Value total = sums[0] * Real(weights[0]);
    for (std::size_t j = 1; j < sums.size(); ++j) total = total + sums[j] * Real(weights[j]);
    return total;
  }

  // Sets d_2, and the three highest derivatives that the polynomial of this degree gives.
  template <std::size_t Degree>
  void differentiate(const Real& t, Tower<Space>& tower) {
    Stencil& s = *stencil_;
    auto& d = tower.d;
    const Real h_squared = tower.scale * tower.scale;
    const FixedCount<Weights::pairs> pairs;
    context_.space.sweep([&](auto& e) {
      using Value = typename std::remove_reference_t<decltype(e)>::Value;
      std::array<Value, Degree + 1> terms;
      each_stage(FixedCount<Degree + 1>(), [&](std::size_t k) {
        terms[k] = k == 2 ? Value(e.get(s.centre) * h_squared) : Value(e.get(d[k]));
      });
      each_stage(pairs, [&](std::size_t j) {
        const auto& powers = s.weights.powers[j];
        Value odd = terms[Degree] * powers[Degree];
        for (std::size_t k = Degree; k > 1; k -= 2) odd = odd + terms[k - 2] * powers[k - 2];
        if constexpr (Degree == 1) {
          e.set(s.ahead[j], terms[0] + odd);
          e.set(s.behind[j], terms[0] - odd);
        } else {
          Value even = terms[2] * powers[2];
          if constexpr (Degree == 5) even = even + terms[4] * powers[4];
          e.set(s.ahead[j], terms[0] + (even + odd));
          e.set(s.behind[j], terms[0] + (even - odd));
        }
      });
    });
    context_.statistics.rhs_evaluations += 2 * Weights::pairs;
    context_.problem.stage_forces(pairs, s.weights.offsets.mapped(t, tower.scale), s.ahead, s.ahead,
                                  s.f_ahead);
    context_.problem.stage_forces(pairs, s.weights.offsets.mapped(t, Real(-tower.scale)), s.behind, s.behind,
                                  s.ahead);
    context_.space.sweep([&](auto& e) {
      const auto parts = even_and_odd(e, s);
      e.set(d[2], e.get(s.centre) * h_squared);
      each_stage(FixedCount<Degree + 1>(), [&](std::size_t order) {
        if (order == 0 || order + 2 < Degree) return;
        e.set(d[order + 2], weigh(parts[order % 2], s.weights.of_order[order - 1]) * h_squared);
      });
    });
  }

  Context<Space>& context_;
  std::optional<Stencil> stencil_;
};

}  // namespace obrechkoff::detail
