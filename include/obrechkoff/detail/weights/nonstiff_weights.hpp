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
    const auto shifted = [&](std::size_t i, std::size_t j) -> W {
      return (i == j ? 1 : 0) + W(fit.squared[0]) * squared[i][j];
    };
    W last = t.stages == 2 ? W(1) / 6 : W(0);
    for (std::size_t i = 0; i < t.stages; ++i) last += t.to_legendre[0][i] * t.integrals[i][t.stages - 1];
    const auto once = Probes<Real>::integrals(t.stages);
    return NonstiffWeights{t.rounded(t.c),
                           t.rounded(t.a),
                           t.rounded(squared),
                           t.rounded(t.to_legendre),
                           t.rounded(t.inverse(shifted)),
                           static_cast<Real>(last),
                           Probes<Real>(t),
                           t.rounded(once),
                           t.rounded(t.product(once, t.product(t.to_legendre, t.integrals)))};
  }
};

}  // namespace obrechkoff::detail
