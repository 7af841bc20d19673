// A tower is the solution at one time with its scaled derivatives d_k = h^k y^(k), k = 0..7.
#pragma once

#include <array>
#include <obrechkoff/detail/methods/stepper.hpp>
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

  void complete(const Real& t, Tower<Space>& tower) {
    if (exact()) {
      ++context_.statistics.derivative_evaluations;
      context_.problem.derivatives(t, tower.scale, tower.d);
      return;
    }
    if (!stencil_) stencil_.emplace(context_.space);
    context_.force(t, tower.d[0], tower.d[0], stencil_->centre);
    const Real h_squared = tower.scale * tower.scale;
    context_.space.sweep([&](auto& e) { e.set(tower.d[2], e.get(stencil_->centre) * h_squared); });
    // Along the Taylor polynomial of degree 1, 3 or 5, f has the right derivatives up to that order.
    for (std::size_t degree = 1; degree <= 5; degree += 2) {
      for (std::size_t pair = 0; pair < DifferenceWeights<Real>::pairs; ++pair)
        sample(t, tower, degree, pair);
    }
  }

 private:
  struct Stencil {
    explicit Stencil(Space& space)
        : centre(space.vector()),
          y_ahead(space.vector()),
          y_behind(space.vector()),
          f_ahead(space.vector()),
          f_behind(space.vector()) {}

    DifferenceWeights<Real> weights;
    Vector centre;
    Vector y_ahead;
    Vector y_behind;
    Vector f_ahead;
    Vector f_behind;
  };

  // Adds one pair of points to d_{degree + 1} and d_{degree + 2}.
  void sample(const Real& t, Tower<Space>& tower, std::size_t degree, std::size_t pair) {
    Stencil& s = *stencil_;
    auto& d = tower.d;
    const Real x = DifferenceWeights<Real>::spacing * static_cast<double>(pair + 1);
    std::array<Real, 6> powers{Real(1)};
    for (std::size_t k = 1; k < powers.size(); ++k) powers[k] = powers[k - 1] * x / static_cast<int>(k);
    context_.space.sweep([&](auto& e) {
      const auto y = e.get(d[0]);
      auto odd_part = e.get(d[1]) * x;
      auto even_part = y * Real(0);
      for (std::size_t k = 2; k < degree; k += 2) {
        even_part = even_part + e.get(d[k]) * powers[k];
        odd_part = odd_part + e.get(d[k + 1]) * powers[k + 1];
      }
      e.set(s.y_ahead, y + (even_part + odd_part));
      e.set(s.y_behind, y + (even_part - odd_part));
    });
    context_.force(Real(t + x * tower.scale), s.y_ahead, s.y_ahead, s.f_ahead);
    context_.force(Real(t - x * tower.scale), s.y_behind, s.y_behind, s.f_behind);

    const Real h_squared = tower.scale * tower.scale;
    const Real odd_weight = s.weights.of_order[degree - 1][pair] * h_squared;
    const Real even_weight = degree > 1 ? Real(s.weights.of_order[degree - 2][pair] * h_squared) : Real(0);
    context_.space.sweep([&](auto& e) {
      const auto ahead = e.get(s.f_ahead);
      const auto behind = e.get(s.f_behind);
      const auto add = [&](Vector& sum, const auto& term) {
        e.set(sum, pair == 0 ? term : e.get(sum) + term);
      };
      add(d[degree + 2], (ahead - behind) * odd_weight);
      if (degree > 1) {
        const auto centre = e.get(s.centre);
        add(d[degree + 1], ((ahead - centre) + (behind - centre)) * even_weight);
      }
    });
  }

  Context<Space>& context_;
  std::optional<Stencil> stencil_;
};

}  // namespace obrechkoff::detail
