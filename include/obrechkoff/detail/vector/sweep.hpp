// Runs a formula over contiguous memory, in one fused pass with SIMD and threads.
//
// A formula is a generic lambda of one argument, the element e. It reads and writes components with e.get and
// e.set, and feeds norms with e.add_square and e.add_product. It never sees an index, so that a vector with
// no array can run the same lambda through its own operations.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <obrechkoff/detail/numbers/pack.hpp>
#include <obrechkoff/detail/numbers/real.hpp>
#include <obrechkoff/detail/vector/stage_values.hpp>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace obrechkoff::detail {

inline int available_threads() {
#ifdef _OPENMP
  return omp_get_max_threads();
#else
  return 1;
#endif
}

// Width components at once; a Width of 1 is a plain scalar.
template <class Real, std::size_t Width>
struct Components {
  using Value = Pack<Width>;
  static Value load(const Real* from) { return load_pack<Width>(from); }
  static void store(Real* to, Value x) { store_pack<Width>(to, x); }
  static Value abs(Value x) { return pack_abs<Width>(x); }
  static Value inverse(Value x) { return 1.0 / x; }
  static Real total(Value x) { return pack_sum<Width>(x); }
};

template <class Real>
struct Components<Real, 1> {
  using Value = std::conditional_t<std::is_floating_point_v<Real>, Real, Eager<Real>>;
  static Value load(const Real* from) { return *from; }
  static void store(Real* to, const Value& x) { *to = total(x); }
  static Value abs(const Value& x) { return magnitude(total(x)); }
  static Value inverse(const Value& x) { return Real(1 / total(x)); }
  static const Real& total(const Real& x) { return x; }
  static const Real& total(const Eager<Real>& x) { return x.value; }
};

template <class Real, std::size_t Width, std::size_t Sums>
struct Element : Components<Real, Width> {
  using Base = Components<Real, Width>;
  using Value = typename Base::Value;

  std::size_t index = 0;
  std::array<Value, Sums> sums{};

  template <class Vector>
  Value get(const Vector& from) const {
    return Base::load(from.data() + index);
  }
  template <class Vector>
  void set(Vector& to, const Value& x) const {
    Base::store(to.data() + index, x);
  }
  void add_product(std::size_t sum, const Value& a, const Value& b) { sums[sum] = sums[sum] + a * b; }
  void add_square(std::size_t sum, const Value& x) { add_product(sum, x, x); }
};

// Part of a formula.
template <class Real = double, class Element, class Value>
Value positive_part(Element& e, const Value& x) {
  return (x + e.abs(x)) * Real(0.5);
}

// In place of a count of stages, for a formula that has none.
struct NoStages {};

template <class Plain, class Count>
auto with_stages(const Plain& element, [[maybe_unused]] Count count) {
  if constexpr (std::is_same_v<Count, NoStages>) {
    return element;
  } else {
    return SeparateStages<Plain, Count>{element, count};
  }
}

// Advances `index` over as many whole groups of Width components as fit before `end`.
template <std::size_t Width, class Real, std::size_t Sums, class Count, class Formula>
void sweep_groups(std::size_t& index, std::size_t end, std::array<Real, Sums>& sums, Count count,
                  const Formula& formula) {
  if (index + Width > end) return;
  auto e = with_stages(Element<Real, Width, Sums>(), count);
  for (e.index = index; e.index + Width <= end; e.index += Width) formula(e);
  index = e.index;
  for (std::size_t k = 0; k != Sums; ++k) sums[k] += e.total(e.sums[k]);
}

template <std::size_t Sums, class Count, class Formula>
std::array<double, Sums> sweep_range(std::size_t begin, std::size_t end, Count count,
                                     const Formula& formula) {
  // The rare counts of stages are not worth as much code.
  constexpr bool common = !std::is_same_v<Count, std::size_t>;
  std::array<double, Sums> sums{};
#if OBRECHKOFF_CHOOSES_SIMD
  if constexpr (common) {
    if (chosen_width > native_width && end - begin >= chosen_width) {
      at_best_width([&](auto width) {
        if constexpr (width > native_width) sweep_groups<width>(begin, end, sums, count, formula);
      });
      if (begin == end) return sums;
    }
  }
#endif
  at_native_width([&](auto width) {
    sweep_groups<width>(begin, end, sums, count, formula);
    if constexpr (width > 2 && common) sweep_groups<2>(begin, end, sums, count, formula);
    sweep_groups<1>(begin, end, sums, count, formula);
  });
  return sums;
}

// The pieces depend on the length alone, so the sums have the same bits for any number of threads.
template <std::size_t Sums, class Range>
std::array<double, Sums> sweep_in_pieces(std::size_t size, [[maybe_unused]] int threads, const Range& range) {
  constexpr std::size_t most_pieces = 256;
  const std::size_t pieces = std::min(most_pieces, size / 4096);
  const std::size_t piece = (size / pieces + 8) / 8 * 8;
  std::array<std::array<double, Sums>, most_pieces> partial;
#ifdef _OPENMP
#pragma omp parallel for schedule(static) num_threads(threads) if (threads > 1)
#endif
  for (std::size_t p = 0; p < pieces; ++p) {
    partial[p] = range(std::min(size, p * piece), std::min(size, (p + 1) * piece));
  }
  std::array<double, Sums> sums{};
  for (std::size_t p = 0; p < pieces; ++p) {
    for (std::size_t k = 0; k != Sums; ++k) sums[k] += partial[p][k];
  }
  return sums;
}

// Below this length, waking the threads costs more than they save.
inline constexpr std::size_t least_threaded_size = 32768;

// In the pieces of a sweep, so that each thread is the first to touch the pages that it will use.
inline void zero_contiguous(double* data, std::size_t size, int threads) {
  const auto range = [data](std::size_t begin, std::size_t end) {
    std::fill(data + begin, data + end, 0.0);
    return std::array<double, 0>{};
  };
  size < least_threaded_size ? range(0, size) : sweep_in_pieces<0>(size, threads, range);
}

inline void zero_contiguous(double* data, std::size_t size) {
  zero_contiguous(data, size, size < least_threaded_size ? 1 : available_threads());
}

template <class Real, std::size_t Sums, class Count, class Formula>
std::array<Real, Sums> sweep_contiguous(std::size_t size, int threads, Count count, const Formula& formula) {
  if constexpr (std::is_same_v<Real, double>) {
    const auto range = [&](std::size_t begin, std::size_t end) {
      return sweep_range<Sums>(begin, end, count, formula);
    };
    return size < least_threaded_size ? range(0, size) : sweep_in_pieces<Sums>(size, threads, range);
  } else {
    std::array<Real, Sums> sums{};
    std::size_t index = 0;
    sweep_groups<1>(index, size, sums, count, formula);
    return sums;
  }
}

}  // namespace obrechkoff::detail
