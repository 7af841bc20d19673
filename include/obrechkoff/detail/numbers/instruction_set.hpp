// Runs code on the widest SIMD instructions at hand.
//
// That is the instruction set of the including file, unless it defines OBRECHKOFF_RUNTIME_SIMD. Then each
// piece of work is also compiled for AVX2 and for AVX-512, as one function with all that it calls inlined.
// Shared inline functions stay as they are, so the linker cannot give wide code to a narrow processor.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <obrechkoff/error.hpp>
#include <string_view>
#include <type_traits>

#if defined(OBRECHKOFF_RUNTIME_SIMD) && defined(__x86_64__) && !defined(__AVX__) && defined(__OPTIMIZE__)
#define OBRECHKOFF_CHOOSES_SIMD 1
#else
#define OBRECHKOFF_CHOOSES_SIMD 0
#endif

namespace obrechkoff::detail {

// Widths count doubles.
#if defined(__AVX512F__)
inline constexpr std::size_t native_width = 8;
#elif defined(__AVX__)
inline constexpr std::size_t native_width = 4;
#else
inline constexpr std::size_t native_width = 2;
#endif

template <std::size_t Width>
using SimdWidth = std::integral_constant<std::size_t, Width>;

template <class Work>
[[gnu::flatten, gnu::noinline]] auto at_native_width(const Work& work) {
  return work(SimdWidth<native_width>());
}

#if OBRECHKOFF_CHOOSES_SIMD

// The environment may lower it, so that unlike machines give the same bits.
inline std::size_t widest_allowed() noexcept {
  const char* const setting = std::getenv("OBRECHKOFF_SIMD");  // NOLINT(concurrency-mt-unsafe)
  const std::string_view limit = setting != nullptr ? setting : "";
  __builtin_cpu_init();
  if (limit == "sse2" || !__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return 2;
  return limit != "avx2" && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? 8 : 4;
}

// Until it is initialised it is 0, which also means the native width.
inline const std::size_t chosen_width = widest_allowed();

template <class Work>
[[gnu::flatten, gnu::noinline, gnu::target("avx2,fma")]] auto on_avx2(const Work& work) {
  return work(SimdWidth<4>());
}

template <class Work>
[[gnu::flatten, gnu::noinline, gnu::target("avx2,fma,avx512f,avx512dq")]] auto on_avx512(const Work& work) {
  return work(SimdWidth<8>());
}

// work(width), where the width is a constant.
template <class Work>
auto at_best_width(const Work& work) {
  if (chosen_width == 8) return on_avx512(work);
  if (chosen_width == 4) return on_avx2(work);
  return at_native_width(work);
}

#else

template <class Work>
auto at_best_width(const Work& work) {
  return at_native_width(work);
}

#endif

// For work within work of this width. The body of an OpenMP region is a function of its own, and would fall
// back to the native instructions.
template <std::size_t Width, class Work>
void stay_at_width(const Work& work) {
  if constexpr (Width == native_width) {
    work();
  } else {
    at_best_width([&](auto width) {
      if constexpr (width == Width) {
        work();
      } else {
        fail(OBR_UNRECOGNIZED_ERR, "a loop for ", Width, " lanes runs at another width");
      }
    });
  }
}

}  // namespace obrechkoff::detail
