// The points at which a collocation step is checked: the s + 1 nodes of Lobatto's rule. They lie between its
// own nodes and on its ends, and their rule is as accurate.
#pragma once

#include <cmath>
#include <numbers>
#include <obrechkoff/detail/weights/tableau.hpp>

namespace obrechkoff::detail {

// Legendre coefficients of the defect f - M y''. A smooth f leaves little but `top` N, where N is the node
// polynomial; `mean` and `tilt` are the two lowest coefficients of the rest.
template <class Value>
struct Defect {
  Value mean;
  Value tilt;
  Value top;
};

template <class Real>
class Probes {
  using W = Wide<Real>;
  using Matrix = typename Tableau<Real>::Matrix;

 public:
  Column<Real> points;  // All but the first, which is 0.

  explicit Probes(const Tableau<Real>& t) {
    const std::size_t s = t.stages;
    const auto x = lobatto_points(s);
    std::array<typename Tableau<Real>::Row, 3> rules{};
    for (std::size_t j = 0; j <= s; ++j) {
      const auto p = legendre<most_stages + 1>(x[j]);
      const W weight = 1 / (static_cast<int>(s * (s + 1)) * p[s] * p[s]);
      const W top = static_cast<int>(s) * weight * p[s];
      const std::array<W, 3> of_point{weight - t.polynomial.legendre_coefficient(0) * top,
                                      3 * weight * p[1] - t.polynomial.legendre_coefficient(1) * top, top};
      for (std::size_t k = 0; k < rules.size(); ++k) {
        if (j == 0) of_start_[k] = static_cast<Real>(of_point[k]);
        if (j > 0) rules[k][j - 1] = of_point[k];
      }
    }
    for (std::size_t k = 0; k < rules.size(); ++k) of_rest_[k] = t.rounded(rules[k]);
    points = Column<Real>::of(s, [&](std::size_t j) { return x[j + 1]; });
  }

  // Takes the Legendre coefficients of a polynomial to its integrals from 0 to the points.
  static Matrix integrals(std::size_t stages) {
    const auto x = lobatto_points(stages);
    Matrix rows{};
    for (std::size_t j = 0; j < stages; ++j)
      rows[j] = legendre_integrals(legendre<most_stages + 1>(x[j + 1]), x[j + 1]);
    return rows;
  }

  [[nodiscard]] const Real& end_weight() const { return of_start_[0]; }

  // Part of a formula: from f at 0 and at the points, and the two lowest coefficients of f at the stages.
  template <class Value, class Values>
  Defect<Value> defect(const Value& start, const Values& rest, const Value& stage_mean,
                       const Value& stage_tilt) const {
    const auto rule = [&](std::size_t k) -> Value { return dot(of_rest_[k], rest) + start * of_start_[k]; };
    return {rule(0) - stage_mean, rule(1) - stage_tilt, rule(2)};
  }

 private:
  using Points = std::array<W, most_stages + 1>;

  // 0, the zeros of P_s', and 1, by Newton's method from Chebyshev's points.
  static Points find_lobatto_points(std::size_t s) {
    Points x{};
    for (std::size_t j = 0; j <= s / 2; ++j) {
      x[j] = (1 - std::cos(std::numbers::pi * static_cast<double>(j) / static_cast<double>(s))) / 2;
      for (double error = 0.1; j > 0 && error > epsilon<W>(); error *= 2 * error) {
        const auto slopes = legendre_slopes(legendre<most_stages + 1>(x[j]));
        x[j] -= slopes[s] / legendre_slopes(slopes)[s];
      }
      x[s - j] = 1 - x[j];
    }
    return x;
  }

  // Every fit needs them anew. Only a built-in type is sure to keep its precision for the life of the
  // program.
  static Points lobatto_points(std::size_t s) {
    if constexpr (std::is_floating_point_v<W>) {
      static const std::array known{find_lobatto_points(2), find_lobatto_points(4), find_lobatto_points(6),
                                    find_lobatto_points(8)};
      return known[s / 2 - 1];
    }
    return find_lobatto_points(s);
  }

  std::array<Real, 3> of_start_{};
  std::array<Column<Real>, 3> of_rest_;
};

}  // namespace obrechkoff::detail
