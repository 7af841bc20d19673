// Short SIMD vectors of doubles.
#pragma once

#include <cstddef>
#include <cstdint>
#include <obrechkoff/detail/numbers/instruction_set.hpp>

namespace obrechkoff::detail {

// GCC drops the vector attribute from an alias template, so the types are members of a class.
// NOLINTBEGIN(modernize-use-using)
template <std::size_t Width>
struct PackTypes {
  typedef double Values __attribute__((vector_size(Width * sizeof(double))));
  typedef double Unaligned __attribute__((vector_size(Width * sizeof(double)), aligned(sizeof(double))));
  typedef std::int64_t Bits __attribute__((vector_size(Width * sizeof(double))));
};
// NOLINTEND(modernize-use-using)

template <std::size_t Width>
using Pack = typename PackTypes<Width>::Values;

template <std::size_t Width>
inline Pack<Width> load_pack(const double* from) {
  return *reinterpret_cast<const typename PackTypes<Width>::Unaligned*>(from);
}

template <std::size_t Width>
inline void store_pack(double* to, Pack<Width> values) {
  *reinterpret_cast<typename PackTypes<Width>::Unaligned*>(to) = values;
}

// Wraps the expression that makes a pack from doubles. Where the instruction set is chosen at run time, GCC
// would otherwise put it together in memory, or one masked lane at a time, which halves the speed of AVX-512.
#if OBRECHKOFF_CHOOSES_SIMD && __has_builtin(__builtin_assoc_barrier)
#define OBRECHKOFF_IN_REGISTER(...) __builtin_assoc_barrier((__VA_ARGS__))
#else
#define OBRECHKOFF_IN_REGISTER(...) (__VA_ARGS__)
#endif

// By halves, which takes the fewest shuffles.
template <std::size_t Width>
inline double pack_sum(Pack<Width> x) {
  if constexpr (Width == 2) {
    return x[0] + x[1];
  } else if constexpr (Width == 4) {
    return pack_sum<2>(Pack<2>{x[0], x[1]} + Pack<2>{x[2], x[3]});
  } else {
    return pack_sum<4>(Pack<4>{x[0], x[1], x[2], x[3]} + Pack<4>{x[4], x[5], x[6], x[7]});
  }
}

template <std::size_t Width>
inline Pack<Width> pack_abs(Pack<Width> values) {
  using Bits = typename PackTypes<Width>::Bits;
  return reinterpret_cast<Pack<Width>>(reinterpret_cast<Bits>(values) & INT64_MAX);
}

}  // namespace obrechkoff::detail
