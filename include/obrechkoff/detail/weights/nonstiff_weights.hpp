// What fixed-point iteration on the stages of collocation needs.
#pragma once

#include <obrechkoff/detail/weights/probes.hpp>
#include <optional>

namespace obrechkoff::detail {

template <class Real>
struct NonstiffWeights {
  Column<Real> nodes;
  StageMatrix<Real> a;
  StageMatrix<Real> a_squared;
  StageMatrix<Real> to_legendre;
  StageMatrix<Real> preconditioner;  // (I + s A^2)^-1 for the first fitted node s.

  // b A F = f_0 / 2 - f_1 / 6 + last * f_(s-1), for Legendre coefficients f_k. Gauss' nodes make `last` zero.
  Real last;

  // From the Legendre coefficients of F to the polynomials of y' and y at the probes, as A and A^2 do for the
  // stages.
  Probes<Real> probes;
  StageMatrix<Real> probe_once;
  StageMatrix<Real> probe_twice;

  static std::optional<NonstiffWeights> of(const Tableau<Real>& t, const FittedNodes<Real>& fit) {
    using W = Wide<Real>;
    const auto squared = t.product(t.a, t.a);
    W last = t.stages == 2 ? W(1) / 6 : W(0);
    for (std::size_t i = 0; i < t.stages; ++i) last += t.to_legendre[0][i] * t.integrals[i][t.stages - 1];
    const StageMatrix<Real> a_squared = t.rounded(squared);
    const StageMatrix<Real> to_legendre = t.rounded(t.to_legendre);

    // The result of a step does not depend on the last bits of these, and wide precision is slow.
    const auto product = [&](const StageMatrix<Real>& left, const StageMatrix<Real>& right) {
      return stage_matrix<Real>(t.stages, [&](std::size_t i, std::size_t j) {
        Real sum = 0;
        for (std::size_t k = 0; k < t.stages; ++k) sum += left[k][i] * right[j][k];
        return sum;
      });
    };
    const auto shifted = [&](std::size_t i, std::size_t j) -> Real {
      return (i == j ? 1 : 0) + fit.squared[0] * a_squared[j][i];
    };
    const auto inverse = LinearSystem<Real, most_stages>(shifted, t.stages).inverse();
    const StageMatrix<Real> once = t.rounded(Probes<Real>::integrals(t.stages));
    return NonstiffWeights{
        t.rounded(t.c),
        t.rounded(t.a),
        a_squared,
        to_legendre,
        stage_matrix<Real>(t.stages, [&](std::size_t i, std::size_t j) { return inverse[i][j]; }),
        static_cast<Real>(last),
        Probes<Real>(t),
        once,
        product(once, product(to_legendre, t.rounded(t.integrals)))};
  }
};

}  // namespace obrechkoff::detail
