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
    const Rule lobatto = rule_for(s);
    std::array<typename Tableau<Real>::Row, 3> rules{};
    for (std::size_t j = 0; j <= s; ++j) {
      const W& weight = lobatto.weights[j];
      const W& top = lobatto.top_weights[j];
      const std::array<W, 3> of_point{
          weight - t.polynomial.legendre_coefficient(0) * top,
          3 * weight * (2 * lobatto.points[j] - 1) - t.polynomial.legendre_coefficient(1) * top, top};
      for (std::size_t k = 0; k < rules.size(); ++k) {
        if (j == 0) of_start_[k] = static_cast<Real>(of_point[k]);
        if (j > 0) rules[k][j - 1] = of_point[k];
      }
    }
    for (std::size_t k = 0; k < rules.size(); ++k) of_rest_[k] = t.rounded(rules[k]);
    points = Column<Real>::of(s, [&](std::size_t j) { return lobatto.points[j + 1]; });
  }

  // Takes the Legendre coefficients of a polynomial to its integrals from 0 to the points.
  static Matrix integrals(std::size_t stages) { return rule_for(stages).integrals; }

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

  struct Rule {
    Points points;
    Points weights;
    Points top_weights;  // They give the coefficient of P_s.
    Matrix integrals;
  };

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

  static Rule find_rule(std::size_t s) {
    Rule rule{find_lobatto_points(s), {}, {}, {}};
    for (std::size_t j = 0; j <= s; ++j) {
      const auto p = legendre<most_stages + 1>(rule.points[j]);
      rule.weights[j] = 1 / (static_cast<int>(s * (s + 1)) * p[s] * p[s]);
      rule.top_weights[j] = static_cast<int>(s) * rule.weights[j] * p[s];
      if (j > 0) rule.integrals[j - 1] = legendre_integrals(p, rule.points[j]);
    }
    return rule;
  }

  // Every fit needs it anew. Only a built-in type is sure to keep its precision for the life of the
  // program.
  static Rule rule_for(std::size_t s) {
    if constexpr (std::is_floating_point_v<W>) {
      static const std::array known{find_rule(2), find_rule(4), find_rule(6), find_rule(8)};
      return known[s / 2 - 1];
    }
    return find_rule(s);
  }

  std::array<Real, 3> of_start_{};
  std::array<Column<Real>, 3> of_rest_;
};

}  // namespace obrechkoff::detail
