// Central differences on eleven points.
#pragma once

#include <array>
#include <cstddef>
#include <obrechkoff/detail/vector/stage_values.hpp>
#include <obrechkoff/detail/weights/linear_system.hpp>

namespace obrechkoff::detail {

template <class Real>
struct DifferenceWeights {
  static constexpr std::size_t pairs = 5;
  // In steps. Here the truncation errors reach the method's own; half of it would raise the noise twentyfold.
  static constexpr double spacing = 1.0 / 8;
  static constexpr double reach = pairs * spacing;

  // With x = (j + 1) * spacing, the r-th derivative of g at 0 is the sum over j of of_order[r - 1][j] times
  // g(x) - g(-x) for odd r, and times g(x) - 2 g(0) + g(-x) for even r.
  std::array<std::array<Real, pairs>, 5> of_order;

  // On the same sums, the plain differences of the orders 7 to 10. Odd ones are added over both half points.
  static constexpr std::array<std::array<double, pairs>, 4> highest{
      {{-14, 14, -6, 1, 0}, {-56, 28, -8, 1, 0}, {42, -48, 27, -8, 1}, {210, -120, 45, -10, 1}}};

  Column<Real> offsets =
      Column<Real>::of(pairs, [](std::size_t j) { return spacing * static_cast<double>(j + 1); });
  std::array<std::array<Real, 6>, pairs> powers;  // x^k / k!

  DifferenceWeights() {
    using W = Wide<Real>;
    for (std::size_t j = 0; j < pairs; ++j) {
      powers[j][0] = 1;
      for (std::size_t k = 1; k < powers[j].size(); ++k)
        powers[j][k] = powers[j][k - 1] * offsets[j] / static_cast<int>(k);
    }
    for (std::size_t lowest = 1; lowest <= 2; ++lowest) {
      const LinearSystem<W, pairs> conditions([&](std::size_t row, std::size_t j) {
        W term = 2;
        for (std::size_t k = 1; k <= lowest + 2 * row; ++k) {
          term *= W(spacing * static_cast<double>(j + 1)) / static_cast<int>(k);
        }
        return term;
      });
      for (std::size_t order = lowest; order <= of_order.size(); order += 2) {
        const auto weights =
            conditions.solve([&](std::size_t row) { return W(lowest + 2 * row == order ? 1 : 0); });
        for (std::size_t j = 0; j < pairs; ++j) of_order[order - 1][j] = static_cast<Real>(weights[j]);
      }
    }
  }
};

}  // namespace obrechkoff::detail
