// The square root, sine and cosine of SIMD packs, and the outcome of comparing them.
#pragma once

#include <obrechkoff/detail/numbers/pack.hpp>

#include <array>
#include <cmath>
#include <cstddef>

#ifdef __aarch64__
#include <arm_neon.h>
#endif

namespace obrechkoff::detail {

// A loop over std::sqrt is not vectorised while it may set errno. The builtins spare us <immintrin.h>, which
// takes longer to compile than this library. They take references, because a caller that was not inlined may
// lack their registers.
template <class P>
inline void take_root(P& x) {
  for (std::size_t i = 0; i < sizeof(P) / sizeof(double); ++i) x[i] = std::sqrt(x[i]);
}

// A bit for each lane in which a comparison holds.
template <class Bits>
inline unsigned true_lanes(const Bits& outcome) {
  unsigned bits = 0;
  for (std::size_t i = 0; i < sizeof(Bits) / sizeof(double); ++i) bits |= (outcome[i] != 0 ? 1U : 0U) << i;
  return bits;
}

#if defined(__AVX512F__) || OBRECHKOFF_CHOOSES_SIMD
[[gnu::target("avx512f")]] inline void take_root(Pack<8>& x) {
  constexpr int current_rounding = 4;
#ifdef __clang__
  x = __builtin_ia32_sqrtpd512(x, current_rounding);
#else
  x = __builtin_ia32_sqrtpd512_mask(x, x, -1, current_rounding);
#endif
}
#endif
#if defined(__AVX__) || OBRECHKOFF_CHOOSES_SIMD
[[gnu::target("avx")]] inline void take_root(Pack<4>& x) { x = __builtin_ia32_sqrtpd256(x); }
[[gnu::target("avx")]] inline unsigned true_lanes(const PackTypes<4>::Bits& outcome) {
  return static_cast<unsigned>(__builtin_ia32_movmskpd256(reinterpret_cast<Pack<4>>(outcome)));
}
#endif
#ifdef __SSE2__
inline void take_root(Pack<2>& x) { x = __builtin_ia32_sqrtpd(x); }
inline unsigned true_lanes(const PackTypes<2>::Bits& outcome) {
  return static_cast<unsigned>(__builtin_ia32_movmskpd(reinterpret_cast<Pack<2>>(outcome)));
}
#elif defined(__aarch64__)
inline void take_root(Pack<2>& x) { x = vsqrtq_f64(x); }
#endif

template <std::size_t Width>
inline Pack<Width> pack_sqrt(Pack<Width> x) {
  take_root(x);
  return x;
}

// Up to here the number of quarter turns has 20 bits, so its products with 33-bit pieces of pi/2 are exact.
inline constexpr double largest_pack_angle = 1.6e6;

// The sum over j < 8 of (-z)^j / (First + 2j)!, in pairs to shorten the chain of dependent operations.
template <int First, class P>
inline P alternating_series(P z) {
  constexpr std::array<double, 8> c = [] {
    std::array<double, 8> inverses{};
    double factorial = 1;
    for (int k = 1, j = 0; j < 8; ++k) {
      factorial *= k;
      if (k == First + 2 * j) inverses[j++] = 1 / factorial;
    }
    return inverses;
  }();
  const P z2 = z * z;
  const P low = (c[0] - c[1] * z) + z2 * (c[2] - c[3] * z), high = (c[4] - c[5] * z) + z2 * (c[6] - c[7] * z);
  return low + (z2 * z2) * high;
}

// sin(x + quarter_turns pi/2) to within one unit in the last place, for |x| <= largest_pack_angle.
template <std::size_t Width>
inline Pack<Width> pack_sin(Pack<Width> x, int quarter_turns) {
  using P = Pack<Width>;
  using Bits = typename PackTypes<Width>::Bits;
  constexpr double two_over_pi = 0.6366197723675814;
  constexpr std::array half_pi{0x1.921fb544p0, 0x1.0b4611a6p-34, 0x1.3198a2ep-69, 0x1.b839a252049c1p-104};
  constexpr double rounder = 0x1.8p52;  // Adding it leaves the nearest integer in the lowest bits.

  // x = k pi/2 + r + tail, with |r| <= pi/4. The tail gathers what the subtractions round away.
  const P shifted = x * two_over_pi + rounder, k = shifted - rounder;
  const P first = x - k * half_pi[0], second = first - k * half_pi[1], r = second - k * half_pi[2];
  const P tail = ((first - second) - k * half_pi[1]) + ((second - r) - k * half_pi[2]) - k * half_pi[3];

  const P z = r * r, half_z = 0.5 * z, leading = 1.0 - half_z;
  const P sine = r + (tail * leading - (r * z) * alternating_series<3>(z));
  const P cosine = leading + (((1.0 - leading) - half_z) - r * tail + (z * z) * alternating_series<4>(z));
  const Bits quadrant = reinterpret_cast<Bits>(shifted) + quarter_turns;
  const Bits odd = -(quadrant & 1), sign = -((quadrant >> 1) & 1) & INT64_MIN;
  return reinterpret_cast<P>(
      ((reinterpret_cast<Bits>(cosine) & odd) | (reinterpret_cast<Bits>(sine) & ~odd)) ^ sign);
}

}  // namespace obrechkoff::detail
