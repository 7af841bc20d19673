// What can be done with a user's function, told from its signature.
#pragma once

#include <obrechkoff/detail/vector/sweep.hpp>
#include <obrechkoff/math.hpp>
#include <span>
#include <type_traits>

namespace obrechkoff::detail {

// f(t, y, ypp)
template <class F, class Scalar>
concept UndampedForce = std::is_invocable_v<F&, const Scalar&, std::span<const Scalar>, std::span<Scalar>>;

// f(t, y, yp, ypp)
template <class F, class Scalar>
concept DampedForce = std::is_invocable_v<F&, const Scalar&, std::span<const Scalar>, std::span<const Scalar>,
                                          std::span<Scalar>>;

template <class F, class Scalar>
concept Force = UndampedForce<F, Scalar> || DampedForce<F, Scalar>;

// ypp is zeroed first, so that f may add to it.
template <class F, class Scalar>
void call_force(F& f, const Scalar& t, const Scalar* y, const Scalar* v, Scalar* ypp, std::size_t size) {
  if constexpr (std::is_same_v<Scalar, double>) {
    zero_contiguous(ypp, size, size < least_threaded_size ? 1 : available_threads());
  } else {
    for (std::size_t i = 0; i < size; ++i) ypp[i] = Scalar();
  }
  if constexpr (UndampedForce<F, Scalar>) {
    f(t, std::span<const Scalar>(y, size), std::span<Scalar>(ypp, size));
  } else {
    f(t, std::span<const Scalar>(y, size), std::span<const Scalar>(v, size), std::span<Scalar>(ypp, size));
  }
}

}  // namespace obrechkoff::detail
