// The nodes and matrices of the collocation method. It has the stability function of Obrechkoff's one-step
// formula
//
//   y+ - y0 = sum over k = 1..6 of q_k (d0_k - (-1)^k d+_k),
//
// and is Gauss-Legendre collocation when nothing is fitted.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <obrechkoff/detail/vector/stage_values.hpp>
#include <obrechkoff/detail/weights/basis.hpp>
#include <obrechkoff/detail/weights/legendre.hpp>
#include <obrechkoff/detail/weights/linear_system.hpp>
#include <optional>

namespace obrechkoff::detail {

// The nodes lie symmetrically only while the formula stays exact for t, t^3 and t^5.
inline constexpr std::size_t most_collocation_frequencies = 3;

// q_0 ... q_6, with q_0 = 1. About the midpoint, the formula is exact for every even function, and q_1 = 1/2
// makes it exact for t.
template <class Real>
std::array<Wide<Real>, 7> one_step_weights(const FittedNodes<Real>& nodes) {
  using W = Wide<Real>;
  const FittedBasis<Real, 5> basis(nodes, 0.5);
  const auto end = basis.at(W(1) / 2);
  const LinearSystem<W, 5> conditions([&](std::size_t k, std::size_t j) -> W {
    return basis.derivative(k, odd, j + 2, end) * (j % 2 == 0 ? -1 : 1);
  });
  const auto q = conditions.solve([&](std::size_t k) -> W {
    return basis.derivative(k, odd, 0, end) - basis.derivative(k, odd, 1, end) / 2;
  });
  return {W(1), W(1) / 2, q[0], q[1], q[2], q[3], q[4]};
}

// A derivative of N(c) = sum of (-1)^j q_j c^(6-j) / (6-j)!, whose zeros are the nodes.
template <class W>
W node_polynomial(const std::array<W, 7>& q, int order, const W& c) {
  W sum = 0;
  W power = 1;
  for (int j = 6 - order; j >= 0; --j) {
    sum += q[j] * power * (j % 2 == 0 ? 1 : -1);
    power *= c / (7 - order - j);
  }
  return sum;
}

// N is a cubic in z = (c - 1/2)^2. Empty unless its zeros are real, well apart and inside the step.
template <class W>
std::optional<std::array<W, stage_count>> collocation_nodes(const std::array<W, 7>& q) {
  const W b = 30 * node_polynomial(q, 4, W(0.5));
  const W c = 360 * node_polynomial(q, 2, W(0.5));
  const W d = 720 * node_polynomial(q, 0, W(0.5));

  // Viete's solution of z^3 + b z^2 + c z + d = 0 in double, then Newton's method in full precision.
  const double shift = static_cast<double>(b) / 3;
  const double radius = std::sqrt(shift * shift - static_cast<double>(c) / 3);
  const double constant = (2 * shift * shift - static_cast<double>(c)) * shift + static_cast<double>(d);
  const double angle = std::acos(-constant / (2 * radius * radius * radius));
  std::array<W, stage_count> nodes;
  for (std::size_t i = 0; i < 3; ++i) {
    W z = 2 * radius * std::cos((angle - 2 * std::numbers::pi * static_cast<double>(i)) / 3) - shift;
    if (!(z > 0)) return std::nullopt;
    for (double error = 1e-12; error > epsilon<W>(); error *= 100 * error) {
      z -= (((z + b) * z + c) * z + d) / ((3 * z + 2 * b) * z + c);
    }
    using std::sqrt;
    nodes[i] = W(1) / 2 - sqrt(z);
    nodes[5 - i] = 1 - nodes[i];
  }
  if (!(nodes[0] > 1e-3)) return std::nullopt;
  for (std::size_t i = 0; i < 3; ++i) {
    if (!(nodes[i + 1] - nodes[i] > 0.02)) return std::nullopt;
  }
  return nodes;
}

// The method in wide precision, by rows, from which the rounded forms are taken.
template <class Real>
struct Tableau {
  using W = Wide<Real>;
  using Row = std::array<W, stage_count>;
  using Matrix = std::array<Row, stage_count>;

  std::array<W, 7> q;
  Row c;
  Matrix to_legendre;  // From values at the nodes to coefficients. Its first row is b.
  Matrix integrals;    // Of each P_k from 0 to each node.
  Matrix a;

  static std::optional<Tableau> fitted(const FittedNodes<Real>& fit) {
    if (!fit.in_range()) return std::nullopt;
    Tableau tableau;
    tableau.q = one_step_weights(fit);
    const auto nodes = collocation_nodes(tableau.q);
    if (!nodes) return std::nullopt;
    tableau.c = *nodes;
    std::array<std::array<W, 7>, stage_count> values;
    for (std::size_t i = 0; i < stage_count; ++i) {
      values[i] = legendre<7>(tableau.c[i]);
      tableau.integrals[i] = legendre_integrals(values[i], tableau.c[i]);
    }
    tableau.to_legendre = inverse([&](std::size_t i, std::size_t k) { return values[i][k]; });
    tableau.a = product(tableau.integrals, tableau.to_legendre);
    return tableau;
  }

  template <class Entry>
  static Matrix inverse(Entry entry) {
    return LinearSystem<W, stage_count>(entry).inverse();
  }

  static Matrix product(const Matrix& left, const Matrix& right) {
    Matrix result;
    for (std::size_t i = 0; i < stage_count; ++i) {
      for (std::size_t j = 0; j < stage_count; ++j) {
        W sum = 0;
        for (std::size_t k = 0; k < stage_count; ++k) sum += left[i][k] * right[k][j];
        result[i][j] = sum;
      }
    }
    return result;
  }

  static Column<Real> rounded(const Row& row) {
    return Column<Real>::of([&](std::size_t i) { return row[i]; });
  }
  static StageMatrix<Real> rounded(const Matrix& matrix) {
    return stage_matrix<Real>([&](std::size_t i, std::size_t j) { return matrix[i][j]; });
  }
};

// What fixed-point iteration on the stages needs.
template <class Real>
struct CollocationWeights {
  Column<Real> nodes;
  StageMatrix<Real> a;
  StageMatrix<Real> a_squared;
  StageMatrix<Real> to_legendre;
  StageMatrix<Real> preconditioner;  // (I + s A^2)^-1 for the first fitted node s.

  // b^T A F = f_0 / 2 - f_1 / 6 + last * f_5, for Legendre coefficients f_k. Gauss' nodes make `last` zero.
  Real last;

  static std::optional<CollocationWeights> fitted(const FittedNodes<Real>& fit) {
    using T = Tableau<Real>;
    using W = Wide<Real>;
    const auto tableau = T::fitted(fit);
    if (!tableau) return std::nullopt;
    const auto squared = T::product(tableau->a, tableau->a);
    const auto shifted = [&](std::size_t i, std::size_t j) -> W {
      return (i == j ? 1 : 0) + W(fit.squared[0]) * squared[i][j];
    };
    W last = 0;
    for (std::size_t i = 0; i < stage_count; ++i)
      last += tableau->to_legendre[0][i] * tableau->integrals[i][5];
    return CollocationWeights{
        T::rounded(tableau->c),           T::rounded(tableau->a),          T::rounded(squared),
        T::rounded(tableau->to_legendre), T::rounded(T::inverse(shifted)), static_cast<Real>(last)};
  }
};

}  // namespace obrechkoff::detail
