// The functions for which a fitted formula is exact, in a form that is free of cancellation.
//
// Besides 1 and t, they are those whose second derivatives are cos(sqrt(s) t) or sin(sqrt(s) t) / sqrt(s),
// for each node s = (omega h)^2; unfitted nodes are 0. Divided differences over the first k + 1 nodes span
// the same space, stay independent when nodes meet, and have the series
//
//   B_k(t) = sum over m >= k of (-1)^m H_{m-k}(s_0 ... s_k) t^(2m + 2 + p) / (2m + 2 + p)!
//
// with parity p and the complete homogeneous symmetric polynomials H.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <obrechkoff/detail/numbers/real.hpp>
#include <type_traits>
#include <vector>

namespace obrechkoff::detail {

inline constexpr std::size_t most_frequencies = 6;

// Beyond this omega h lie the poles of the weights.
inline constexpr double longest_fitted_phase = 9.5;

// The fitted values of (omega h)^2.
template <class Real>
struct FittedNodes {
  std::array<Real, most_frequencies> squared{};
  std::size_t count = 0;

  bool operator==(const FittedNodes&) const = default;

  [[nodiscard]] double largest() const {
    double result = 0;
    for (std::size_t k = 0; k < count; ++k) result = std::max(result, length(squared[k]));
    return result;
  }

  [[nodiscard]] bool in_range() const { return largest() <= longest_fitted_phase * longest_fitted_phase; }

  [[nodiscard]] FittedNodes first(std::size_t most) const {
    FittedNodes result;
    result.count = std::min(count, most);
    std::copy_n(squared.begin(), result.count, result.squared.begin());
    return result;
  }
};

enum Parity : std::size_t { even = 0, odd = 1 };

// `size` functions of each parity, for |t| <= reach.
template <class Real, std::size_t Capacity>
class FittedBasis {
  using W = Wide<Real>;

  // Built-in types need no heap, so that a change of step allocates nothing.
  static constexpr std::size_t most_terms = 72;
  template <std::size_t Length>
  using Table = std::conditional_t<std::is_floating_point_v<W>, std::array<W, Length>, std::vector<W>>;

 public:
  using Powers = Table<2 * most_terms + 2>;

  FittedBasis(const FittedNodes<Real>& nodes, double reach, std::size_t size = Capacity)
      : unfitted_(size - nodes.count) {
    terms_ = size + extra_terms(nodes.largest(), reach);
    if constexpr (std::is_floating_point_v<W>) terms_ = std::min(terms_, most_terms);
    for (std::size_t k = 0; k < size; ++k) {
      auto& series = series_[k];
      reserve(series, terms_);
      const W node = k < unfitted_ ? W(0) : W(nodes.squared[k - unfitted_]);
      series[k] = k % 2 == 0 ? 1 : -1;
      for (std::size_t m = k + 1; m < end(k); ++m) {
        series[m] = -node * series[m - 1];
        if (k > unfitted_) series[m] -= series_[k - 1][m - 1];
      }
    }
  }

  // t^j / j!
  [[nodiscard]] Powers at(const W& t) const {
    Powers powers;
    reserve(powers, 2 * terms_ + 2);
    powers[0] = 1;
    for (std::size_t j = 1; j < 2 * terms_ + 2; ++j) powers[j] = powers[j - 1] * (t / static_cast<int>(j));
    return powers;
  }

  // In the same form, the means of t^j / j! times the Legendre polynomial of even degree n over |t| <= 1/2.
  // Those of odd j vanish.
  [[nodiscard]] Powers legendre_moments(std::size_t n) const {
    Powers moments{};
    reserve(moments, 2 * terms_ + 2);
    W moment = 1;
    for (std::size_t j = 1; j <= n; ++j) moment /= static_cast<int>(4 * j + 2);
    for (std::size_t j = n; j < 2 * terms_ + 2; j += 2) {
      moments[j] = moment;
      moment /= static_cast<int>(4 * (j - n + 2) * (j + n + 3));
    }
    return moments;
  }

  [[nodiscard]] W derivative(std::size_t k, Parity parity, std::size_t order, const Powers& point) const {
    W sum = 0;
    for (std::size_t m = end(k); m-- > k && 2 * m + 2 + parity >= order;) {
      sum += series_[k][m] * point[2 * m + 2 + parity - order];
    }
    return sum;
  }

 private:
  // The unfitted functions are single powers of t.
  [[nodiscard]] std::size_t end(std::size_t k) const { return k < unfitted_ ? k + 1 : terms_; }

  static std::size_t extra_terms(double largest, double reach) {
    if (largest == 0) return 0;
    std::size_t count = 0;
    for (double term = 1; term > epsilon<W>() / 16;) {
      const auto j = static_cast<double>(++count);
      term *= largest * reach * reach / (2 * j * (2 * j - 1));
    }
    return count + 1;
  }

  template <class Storage>
  static void reserve([[maybe_unused]] Storage& table, [[maybe_unused]] std::size_t size) {
    if constexpr (!std::is_floating_point_v<W>) table.resize(size);
  }

  std::size_t unfitted_;
  std::size_t terms_ = 0;
  std::array<Table<most_terms>, Capacity> series_;
};

}  // namespace obrechkoff::detail
