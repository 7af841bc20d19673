// Fitted Hermite interpolation between two towers: degree 15 when nothing is fitted.
#pragma once

#include <array>
#include <cstddef>
#include <obrechkoff/detail/weights/basis.hpp>
#include <obrechkoff/detail/weights/linear_system.hpp>
#include <optional>

namespace obrechkoff::detail {

// value = rise * (y_right - y_left) + sum over k = 1..7 of left[k-1] d_k^left + right[k-1] d_k^right
template <class Real>
struct HermiteFormula {
  Real rise;
  std::array<Real, 7> left;
  std::array<Real, 7> right;
};

template <class Real>
struct HermiteWeights {
  HermiteFormula<Real> position;  // y - y_right
  HermiteFormula<Real> velocity;  // h y'
};

template <class Real>
class Hermite {
 public:
  // Empty near a pole.
  static std::optional<Hermite> fitted(const FittedNodes<Real>& nodes) {
    if (!nodes.in_range()) return std::nullopt;
    Hermite hermite(nodes);
    const HermiteWeights<Real> probe = hermite.at(Real(-3) / 8);
    if (!(length(probe.position.right[0]) + length(probe.velocity.rise) < 100)) return std::nullopt;
    return hermite;
  }

  // `place` runs from -1 at the left tower to 0 at the right one.
  [[nodiscard]] HermiteWeights<Real> at(const Real& place) const {
    const W t = W(place) + W(1) / 2;
    const auto point = basis_.at(t);
    const auto position = [&](Parity parity, std::size_t k) -> W {
      return basis_.derivative(k, parity, 0, point) - basis_.derivative(k, parity, 0, end_);
    };
    const auto velocity = [&](Parity parity, std::size_t k) {
      return basis_.derivative(k, parity, 1, point);
    };
    return {formula(position, W(place)), formula(velocity, W(1))};
  }

  // h^2 y''
  [[nodiscard]] HermiteFormula<Real> acceleration_at(const Real& place) const {
    const auto point = basis_.at(W(place) + W(1) / 2);
    return formula([&](Parity parity, std::size_t k) { return basis_.derivative(k, parity, 2, point); },
                   W(0));
  }

 private:
  using W = Wide<Real>;
  using Basis = FittedBasis<Real, 7>;

  // t counts from the midpoint. The odd functions begin with t itself, and their data with the rise.
  explicit Hermite(const FittedNodes<Real>& nodes)
      : basis_(nodes, 0.6),
        end_(basis_.at(W(1) / 2)),
        even_([&](std::size_t k, std::size_t j) { return basis_.derivative(k, even, j + 1, end_); }),
        odd_([&](std::size_t k, std::size_t j) -> W {
          if (k == 0) return j <= 1 ? 1 : 0;
          return basis_.derivative(k - 1, odd, j, end_) * (j == 0 ? 2 : 1);
        }) {}

  template <class Target>
  [[nodiscard]] HermiteFormula<Real> formula(const Target& target, const W& target_of_t) const {
    const auto sum = even_.solve([&](std::size_t k) { return target(even, k); });
    const auto difference =
        odd_.solve([&](std::size_t k) { return k == 0 ? target_of_t : target(odd, k - 1); });
    HermiteFormula<Real> result;
    result.rise = static_cast<Real>(difference[0]);
    for (std::size_t j = 0; j < 7; ++j) {
      result.right[j] = static_cast<Real>((sum[j] + difference[j + 1]) / 2);
      result.left[j] = static_cast<Real>((sum[j] - difference[j + 1]) / (j % 2 == 0 ? -2 : 2));
    }
    return result;
  }

  Basis basis_;
  typename Basis::Powers end_;
  LinearSystem<W, 7> even_;
  LinearSystem<W, 8> odd_;
};

}  // namespace obrechkoff::detail
