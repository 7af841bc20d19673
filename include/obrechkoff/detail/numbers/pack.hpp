// Short SIMD vectors of doubles, as wide as the instruction set that the including file is compiled for.
#pragma once

#include <cstddef>
#include <cstdint>

namespace obrechkoff::detail {

#if defined(__AVX512F__)
inline constexpr std::size_t native_width = 8;
#elif defined(__AVX__)
inline constexpr std::size_t native_width = 4;
#else
inline constexpr std::size_t native_width = 2;
#endif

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

template <std::size_t Width>
inline Pack<Width> pack_abs(Pack<Width> values) {
  using Bits = typename PackTypes<Width>::Bits;
  return reinterpret_cast<Pack<Width>>(reinterpret_cast<Bits>(values) & INT64_MAX);
}

}  // namespace obrechkoff::detail
