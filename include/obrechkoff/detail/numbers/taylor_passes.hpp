// The scaled derivatives d_k = h^k y^(k)(t), k = 2..7, of the solution of y'' = f(t, y), by Taylor
// arithmetic.
#pragma once

#include <obrechkoff/detail/numbers/series.hpp>

#include <array>
#include <cstddef>
#include <new>
#include <span>
#include <type_traits>
#include <vector>

namespace obrechkoff::detail {

template <std::size_t Terms, class T>
Series<T, Terms> time_series(const T& t, const T& h) {
  Series<T, Terms> time = t;
  time[1] = h;
  return time;
}

// From coefficient k of f to d_(k+2).
template <class T>
T derivative_factor(const T& h, std::size_t k) {
  return h * h * factorial(k);
}

// With y(t + s h) = sum d_k s^k / k!, coefficient k of f is d_(k+2) / (h^2 k!) and depends on d_0..d_k only.
// So passes of f over series of 2, 4 and 6 terms give two more derivatives each.
//
// Extent is n where that is known at compile time. A small tower then lives in registers, and the compiler
// merges what the passes have in common: it makes one sweep of them, with each root or sine evaluated once.
template <class T, std::size_t Extent = std::dynamic_extent>
class TaylorPasses {
 public:
  explicit TaylorPasses(std::size_t n)
      : n_(n), first_(is_double ? 0 : 2 * n), second_(is_double ? 0 : 2 * n), third_(is_local ? 0 : 2 * n) {}

  // d[k] points to n values. Reads d[0] and d[1], and fills d[2]..d[7].
  template <class F>
  void evaluate(F& f, const T& t, const T& h, const std::array<T*, 8>& d) {
    if constexpr (is_local) {
      evaluate_locally(f, t, h, d);
    } else if constexpr (is_double) {
      evaluate_in_one_workspace(f, t, h, d);
    } else {
      pass(f, t, h, d, first_.data());
      pass(f, t, h, d, second_.data());
      pass(f, t, h, d, third_.data());
    }
  }

 private:
  using Levels = std::array<T*, 8>;
  static constexpr bool is_double = std::is_same_v<T, double>, is_local = is_double && Extent <= 32;
  static constexpr std::size_t least_threaded_size = 20000;

  std::size_t size() const { return is_local ? Extent : n_; }

  template <class F>
  [[gnu::flatten]] void evaluate_locally(F& f, T t, T h, const Levels& d) const {
    T tower[8][Extent];
    const Levels levels{tower[0], tower[1], tower[2], tower[3], tower[4], tower[5], tower[6], tower[7]};
    for_each_component([&](std::size_t i) {
      tower[0][i] = d[0][i];
      tower[1][i] = d[1][i];
    });
    Series<T, 2> first[2 * Extent];
    pass(f, t, h, levels, first);
    Series<T, 4> second[2 * Extent];
    pass(f, t, h, levels, second);
    Series<T, 6> third[2 * Extent];
    pass(f, t, h, levels, third);
#pragma GCC unroll 6
    for (std::size_t k = 2; k < 8; ++k) for_each_component([&](std::size_t i) { d[k][i] = tower[k][i]; });
  }

  // The passes take turns in the same memory, which halves what a large problem needs of the cache.
  template <class F>
  [[gnu::flatten]] void evaluate_in_one_workspace(F& f, T t, T h, const Levels& d) {
    void* const workspace = third_.data();
    pass(f, t, h, d, static_cast<Series<T, 2>*>(workspace));
    pass(f, t, h, d, static_cast<Series<T, 4>*>(workspace));
    pass(f, t, h, d, static_cast<Series<T, 6>*>(workspace));
  }

  template <class Body>
  void for_each_component(Body body) const {
    const std::size_t n = size();
#ifdef _OPENMP
    if (n >= least_threaded_size) {
#pragma omp parallel for schedule(static) firstprivate(body)
      for (std::size_t i = 0; i < n; ++i) body(i);
      return;
    }
#endif
    for (std::size_t i = 0; i < n; ++i) body(i);
  }

  // `y` has room for 2 n series.
  template <class F, std::size_t Terms>
  void pass(F& f, const T& t, const T& h, const Levels& d, Series<T, Terms>* y) const {
    using S = Series<T, Terms>;
    S* const ypp = y + size();
    for_each_component([y, ypp, &d](std::size_t i) {
      S series;
#pragma GCC unroll 6
      for (std::size_t k = 0; k < Terms; ++k) series[k] = d[k][i] * (T(1) / factorial(k));
      // The memory may have held series of another length.
      if constexpr (is_double) {
        ::new (y + i) S(series);
        ::new (ypp + i) S;
      } else {
        y[i] = series;
        ypp[i] = S();
      }
    });
    f(time_series<Terms>(t, h), std::span<const S>(y, size()), std::span<S>(ypp, size()));
    const T even = derivative_factor(h, Terms - 2), odd = derivative_factor(h, Terms - 1);
    for_each_component([ypp, even, odd, &d](std::size_t i) {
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
