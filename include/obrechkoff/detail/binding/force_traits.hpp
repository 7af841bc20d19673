// What can be done with a user's function, told from its signature.
#pragma once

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

}  // namespace obrechkoff::detail
