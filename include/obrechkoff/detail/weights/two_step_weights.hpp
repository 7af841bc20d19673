// The weights of the two-step method, from its exactness conditions. docs/mathematics.md has the notation:
// d_k = h^k y^(k), at t + h (+), t (0) and t - h (-).
#pragma once

#include <array>
#include <cstddef>
#include <obrechkoff/detail/weights/basis.hpp>
#include <obrechkoff/detail/weights/linear_system.hpp>
#include <optional>

namespace obrechkoff::detail {

template <class Real>
struct TwoStepWeights {
  // Of d_2 ... d_7 at 0, then of the same at -.
  using Predictor = std::array<Real, 12>;

  // (1)  y+ - 2 y0 + y- = sum over i = 1..3 of beta_i0 (d+_2i + d-_2i) + beta_i1 d0_2i
  std::array<Real, 6> position;  // beta_10, beta_11, beta_20, beta_21, beta_30, beta_31

  // (2)  d+_1 - (y+ - y0) = a . d+_{2,4,6} + b . d0_{2..7} + c . d-_{2,4,6}
  std::array<Real, 12> velocity;  // a, b, c

  Predictor position_guess;  // y+ - 2 y0 + y-
  Predictor velocity_guess;  // d+_1 - (y0 - y-)

  // A lambda h up to which the steps are stable: 3.12 with the classical weights, and seldom less.
  double stable_phase = 0;

  // Also at a pole, where the weights are huge or not finite.
  static TwoStepWeights unchecked(const FittedNodes<Real>& nodes) {
    const Basis basis(nodes, 1.5);
    TwoStepWeights weights;
    weights.fit_correctors(basis);
    weights.fit_predictors(basis);
    weights.find_stable_phase();
    return weights;
  }

  // Empty near a pole.
  static std::optional<TwoStepWeights> fitted(const FittedNodes<Real>& nodes) {
    if (!nodes.in_range()) return std::nullopt;
    const TwoStepWeights weights = unchecked(nodes);
    const auto below = [](const auto& values, double bound) {
      return std::all_of(values.begin(), values.end(), [&](const Real& x) { return length(x) <= bound; });
    };
    // The classical weights reach 0.94, 0.33, 115 and 1150, and rounding errors grow with them.
    constexpr double largest_corrector = 20, largest_position_guess = 1e4, largest_velocity_guess = 1e5;
    constexpr double least_stable_phase = 2.5;
    if (below(weights.position, largest_corrector) && below(weights.velocity, largest_corrector) &&
        below(weights.position_guess, largest_position_guess) &&
        below(weights.velocity_guess, largest_velocity_guess) && weights.stable_phase >= least_stable_phase) {
      return weights;
    }
    return std::nullopt;
  }

 private:
  using W = Wide<Real>;
  using Basis = FittedBasis<Real, 6>;
  using System = LinearSystem<W, 6>;

  // Repeated frequencies have poles that leave the weights modest but ruin the stability. On y'' = -lambda^2
  // y, (1) reads y+ + y- = 2 cos(theta) y0, and that cosine must fall steadily over the stable range.
  void find_stable_phase() {
    double previous = 1;
    for (const double phase : {0.5, 1.0, 1.5, 2.0, 2.5, 2.7, 2.8, 2.9, 2.95, 3.0, 3.05, 3.1, 3.12}) {
      const double s = phase * phase;
      const auto sum = [&](std::size_t j) {
        const auto beta = [&](std::size_t i) { return static_cast<double>(position[2 * i + j]); };
        return s * (beta(0) - s * (beta(1) - s * beta(2)));
      };
      const double cosine = (1 - sum(1) / 2) / (1 + sum(0));
      if (!(cosine < previous && cosine >= -1)) return;
      previous = cosine;
      stable_phase = phase;
    }
  }

  // Even functions about 0 fix (1), a + c and the even b; odd ones fix a - c and the odd b.
  void fit_correctors(const Basis& basis) {
    const auto middle = basis.at(0);
    const auto end = basis.at(1);
    const auto conditions = [&](Parity parity) {
      return System([&](std::size_t k, std::size_t j) {
        return j % 2 == 0 ? basis.derivative(k, parity, j + 2, end)
                          : basis.derivative(k, parity, j + 1 + parity, middle);
      });
    };
    const auto slope_less_rise = [&](Parity parity) {
      return [&, parity](std::size_t k) -> W {
        return basis.derivative(k, parity, 1, end) - basis.derivative(k, parity, 0, end);
      };
    };
    const System even_conditions = conditions(even);
    const auto beta = even_conditions.solve([&](std::size_t k) { return basis.derivative(k, even, 0, end); });
    const auto sum = even_conditions.solve(slope_less_rise(even));
    const auto difference = conditions(odd).solve(slope_less_rise(odd));
    for (std::size_t i = 0; i < 3; ++i) {
      position[2 * i] = static_cast<Real>(beta[2 * i]);
      position[2 * i + 1] = static_cast<Real>(2 * beta[2 * i + 1]);
      velocity[i] = static_cast<Real>((sum[2 * i] + difference[2 * i]) / 2);
      velocity[3 + 2 * i] = static_cast<Real>(sum[2 * i + 1]);
      velocity[4 + 2 * i] = static_cast<Real>(difference[2 * i + 1]);
      velocity[9 + i] = static_cast<Real>((sum[2 * i] - difference[2 * i]) / 2);
    }
  }

  // Here t counts from the midpoint of - and 0, about which the data are symmetric.
  void fit_predictors(const Basis& basis) {
    const auto known = basis.at(W(1) / 2);
    const auto ahead = basis.at(W(3) / 2);
    std::array<typename System::Row, 2> positions;
    std::array<typename System::Row, 2> velocities;
    for (const Parity parity : {even, odd}) {
      const System conditions(
          [&](std::size_t k, std::size_t j) { return basis.derivative(k, parity, j + 2, known); });
      const auto rise = [&](std::size_t k) -> W {
        return parity == even ? W(0) : W(2 * basis.derivative(k, odd, 0, known));
      };
      positions[parity] = conditions.solve([&](std::size_t k) -> W {
        return basis.derivative(k, parity, 0, ahead) - basis.derivative(k, parity, 0, known) - rise(k);
      });
      velocities[parity] = conditions.solve(
          [&](std::size_t k) -> W { return basis.derivative(k, parity, 1, ahead) - rise(k); });
    }
    const auto combine = [](const auto& parts, Predictor& weights) {
      for (std::size_t j = 0; j < 6; ++j) {
        weights[j] = static_cast<Real>((parts[even][j] + parts[odd][j]) / 2);
        weights[6 + j] = static_cast<Real>((parts[even][j] - parts[odd][j]) / (j % 2 == 0 ? 2 : -2));
      }
    };
    combine(positions, position_guess);
    combine(velocities, velocity_guess);
  }
};

}  // namespace obrechkoff::detail
