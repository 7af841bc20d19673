// The scaled derivatives d_k = h^k y^(k)(t), k = 2..7, of the solution of y'' = f(t, y), by Taylor
// arithmetic.
#pragma once

#include <obrechkoff/taylor/series.hpp>

#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace obrechkoff::detail {

// With y(t + s h) = sum d_k s^k / k!, coefficient k of f is d_(k+2) / (h^2 k!) and depends on d_0..d_k only.
// So series of 2, 4 and 6 terms give two more derivatives each.
template <class T>
class TaylorTower {
 public:
  explicit TaylorTower(std::size_t n) : n_(n), first_(2 * n), second_(2 * n), third_(2 * n) {}

  // d[k] points to n values. Reads d[0] and d[1], and fills d[2]..d[7].
  template <class F>
  void evaluate(F& f, const T& t, const T& h, const std::array<T*, 8>& d) {
    pass(f, t, h, d, first_.data());
    pass(f, t, h, d, second_.data());
    pass(f, t, h, d, third_.data());
  }

 private:
  static constexpr std::size_t least_threaded_size = 20000;
  static constexpr std::array<int, 6> factorial{1, 1, 2, 6, 24, 120};

  template <class Body>
  void for_each_component(Body body) const {
#ifdef _OPENMP
    if (n_ >= least_threaded_size) {
#pragma omp parallel for schedule(static) firstprivate(body)
      for (std::size_t i = 0; i < n_; ++i) body(i);
      return;
    }
#endif
    for (std::size_t i = 0; i < n_; ++i) body(i);
  }

  template <class F, std::size_t Terms>
  void pass(F& f, const T& t, const T& h, const std::array<T*, 8>& d, Series<T, Terms>* y) {
    using S = Series<T, Terms>;
    S* const ypp = y + n_;
    for_each_component([=](std::size_t i) {
      for (std::size_t k = 0; k < Terms; ++k) y[i][k] = d[k][i] * (T(1) / factorial[k]);
      ypp[i] = S();
    });
    S time = t;
    time[1] = h;
    f(time, std::span<const S>(y, n_), std::span<S>(ypp, n_));
    const T even = h * h * factorial[Terms - 2], odd = h * h * factorial[Terms - 1];
    for_each_component([=](std::size_t i) {
      d[Terms][i] = even * ypp[i][Terms - 2];
      d[Terms + 1][i] = odd * ypp[i][Terms - 1];
    });
  }

  std::size_t n_;
  std::vector<Series<T, 2>> first_;
  std::vector<Series<T, 4>> second_;
  std::vector<Series<T, 6>> third_;
};

}  // namespace obrechkoff::detail
