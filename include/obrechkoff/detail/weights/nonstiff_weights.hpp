// What fixed-point iteration on the stages of collocation needs.
#pragma once

#include <obrechkoff/detail/weights/probes.hpp>
#include <optional>

namespace obrechkoff::detail {

template <class Real>
struct NonstiffWeights {
  std::size_t stages;
  bool symplectic;
  Column<Real> nodes;
  Column<Real> b;
  Column<Real> lever;  // (b A)_j / b_j
  StageMatrix<Real> a;
  StageMatrix<Real> eta;  // (A^2)_ij / b_j
  StageMatrix<Real> to_legendre;
  StageMatrix<Real> preconditioner;  // (I + s A^2)^-1 for the first fitted node s.

  // From the Legendre coefficients of F to the polynomials of y' and y at the probes, as A and A^2 do for the
  // stages.
  Probes<Real> probes;
  StageMatrix<Real> probe_once;
  StageMatrix<Real> probe_twice;

  static std::optional<NonstiffWeights> of(const Tableau<Real>& t, const FittedNodes<Real>& fit) {
    const auto squared = t.product(t.a, t.a);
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
    const auto& b = t.to_legendre[0];
    const auto lever = [&](std::size_t j) -> W {
      W sum = 0;
      for (std::size_t i = 0; i < t.stages; ++i) sum += b[i] * t.a[i][j];
      return sum / b[j];
    };
    const auto eta = [&](std::size_t i, std::size_t j) -> W { return squared[i][j] / b[j]; };
    NonstiffWeights weights{
        t.stages,
        fit.count == 0 && t.polynomial.symmetric(),
        t.rounded(t.c),
        t.rounded(b),
        Column<Real>::of(t.stages, lever),
        t.rounded(t.a),
        stage_matrix<Real>(t.stages, eta),
        to_legendre,
        stage_matrix<Real>(t.stages, [&](std::size_t i, std::size_t j) { return inverse[i][j]; }),
        Probes<Real>(t),
        once,
        product(once, product(to_legendre, t.rounded(t.integrals)))};
    if (weights.symplectic) weights.round_symplectically(t.c, eta);
    return weights;
  }

 private:
  using W = Wide<Real>;

  // Gauss' method is symplectic because lever = 1 - c and eta_ij + c_j = eta_ji + c_i. Weights that miss
  // these by a rounding error make the energy drift (Antonana, Makazaga and Murua, 2017). On the grid of the
  // numbers from 1/2 to 1, they hold exactly.
  template <class Nodes, class Eta>
  void round_symplectically(const Nodes& c, const Eta& exact_eta) {
    const auto on_grid = [](const W& x) -> Real {
      const Real offset = magnitude(x) >= 0.5 ? 0.0 : x < 0 ? -0.5 : 0.5;
      return static_cast<Real>(W(x + offset)) - offset;
    };
    nodes = Column<Real>::of(stages, [&](std::size_t i) { return on_grid(c[i]); });
    lever = nodes.mapped(Real(1), Real(-1));
    eta = stage_matrix<Real>(stages, [&](std::size_t i, std::size_t j) -> Real {
      return i >= j ? on_grid(exact_eta(i, j)) : Real(on_grid(exact_eta(j, i)) - Real(nodes[j] - nodes[i]));
    });
  }
};

}  // namespace obrechkoff::detail
