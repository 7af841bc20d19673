// The Butcher tableau of collocation, in wide precision and by rows. The methods take rounded forms of it.
#pragma once

#include <array>
#include <cstddef>
#include <obrechkoff/detail/weights/cache.hpp>
#include <obrechkoff/detail/weights/node_polynomial.hpp>
#include <optional>

namespace obrechkoff::detail {

template <class Real>
struct Tableau {
  using W = Wide<Real>;
  using Row = std::array<W, most_stages>;
  using Matrix = std::array<Row, most_stages>;

  std::size_t stages;
  NodePolynomial<W> polynomial;
  Row c{};
  Matrix to_legendre{};  // From values at the nodes to coefficients. Its first row is b.
  Matrix integrals{};    // Of each P_k from 0 to each node.
  Matrix a{};

  static std::optional<Tableau> fitted(const Scheme& scheme, const FittedNodes<Real>& fit) {
    if (!fit.in_range()) return std::nullopt;
    Tableau t{scheme.stages, {scheme, fit}};
    const auto nodes = t.polynomial.zeros();
    if (!nodes) return std::nullopt;
    t.c = *nodes;
    std::array<std::array<W, most_stages + 1>, most_stages> values{};
    for (std::size_t i = 0; i < t.stages; ++i) {
      values[i] = legendre<most_stages + 1>(t.c[i]);
      t.integrals[i] = legendre_integrals(values[i], t.c[i]);
    }
    t.to_legendre = t.inverse([&](std::size_t i, std::size_t k) { return values[i][k]; });
    t.a = t.product(t.integrals, t.to_legendre);
    return t;
  }

  template <class Entry>
  [[nodiscard]] Matrix inverse(Entry entry) const {
    return LinearSystem<W, most_stages>(entry, stages).inverse();
  }

  [[nodiscard]] Matrix product(const Matrix& left, const Matrix& right) const {
    Matrix result{};
    for (std::size_t i = 0; i < stages; ++i) {
      for (std::size_t j = 0; j < stages; ++j) {
        W sum = 0;
        for (std::size_t k = 0; k < stages; ++k) sum += left[i][k] * right[k][j];
        result[i][j] = sum;
      }
    }
    return result;
  }

  [[nodiscard]] Column<Real> rounded(const Row& row) const {
    return Column<Real>::of(stages, [&](std::size_t i) { return row[i]; });
  }
  [[nodiscard]] StageMatrix<Real> rounded(const Matrix& matrix) const {
    return stage_matrix<Real>(stages, [&](std::size_t i, std::size_t j) { return matrix[i][j]; });
  }
};

// Like WeightCache, for Weights that have `static std::optional<Weights> of(const Tableau<Real>&, fit)`.
template <class Real, class Weights>
class RuleCache {
 public:
  const Weights* find(const Scheme& scheme, const FittedNodes<Real>& fit) {
    if constexpr (std::is_floating_point_v<Real>) {
      if (fit.count == 0 && scheme == Scheme()) return gauss<Scheme().stages>();
      if (fit.count == 0 && scheme == Scheme{most_stages}) return gauss<most_stages>();
    }
    const auto& weights = recent_.get({scheme, fit}, [&] { return make(scheme, fit); });
    return weights ? &*weights : nullptr;
  }

  const Weights& find_or_classical(const Scheme& scheme, const FittedNodes<Real>& fit) {
    const Weights* weights = find(scheme, fit);
    return weights != nullptr ? *weights : *find(scheme, {});
  }

 private:
  static std::optional<Weights> make(const Scheme& scheme, const FittedNodes<Real>& fit) {
    const auto tableau = Tableau<Real>::fitted(scheme, fit);
    return tableau ? Weights::of(*tableau, fit) : std::nullopt;
  }

  // Computing them takes as long as a short run.
  template <std::size_t Stages>
  static const Weights* gauss() {
    static const std::optional<Weights> weights = make({Stages}, {});
    return &*weights;
  }

  RecentValues<std::pair<Scheme, FittedNodes<Real>>, std::optional<Weights>> recent_{cached_sets};
};

}  // namespace obrechkoff::detail
