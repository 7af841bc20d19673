// Calls a user's function on spans or on views, for its values and for the derivatives of the solution.
#pragma once

#include <array>
#include <obrechkoff/detail/binding/force_traits.hpp>
#include <optional>
#include <span>
#include <utility>

namespace obrechkoff::detail {

// Extent is the length of a std::array state, which lets the compiler unroll f. ypp is zeroed first, so that
// f may add to it.
template <class F, class Real, std::size_t Extent = std::dynamic_extent>
class ForceCalls {
 public:
  static constexpr bool packed = std::is_base_of_v<Packed, F> && std::is_same_v<Real, double>;

  F f;

  explicit ForceCalls(F function) : f(std::move(function)) {}

  template <class Scalar>
  void values(const Scalar& t, const Scalar* y, const Scalar* v, Scalar* ypp, std::size_t size) {
    if constexpr (packed && std::is_same_v<Scalar, double>) {
      const ResultView<1> result({{{ypp, 1}}}, size);
      loops_.call([&] {
        result.clear();
        invoke(t, StateView<1>(&y, size, loops_), StateView<1>(&v, size, loops_), result);
      });
    } else {
      if constexpr (std::is_same_v<Scalar, double>) {
        zero_contiguous(ypp, size);
      } else {
        for (std::size_t i = 0; i < size; ++i) ypp[i] = Scalar();
      }
      invoke(t, std::span<const Scalar>(y, size), std::span<const Scalar>(v, size),
             std::span<Scalar>(ypp, size));
    }
  }

  // As TaylorPasses::evaluate.
  void derivatives(const Real& t, const Real& h, const std::array<Real*, 8>& d, std::size_t size) {
    if constexpr (packed) {
      pass_over_views<2>(t, h, d, size);
      pass_over_views<4>(t, h, d, size);
      pass_over_views<6>(t, h, d, size);
    } else {
      if (!passes_) passes_.emplace(size);
      passes_->evaluate(f, t, h, d);
    }
  }

 private:
  template <class Time, class State, class Result>
  void invoke(const Time& t, State y, [[maybe_unused]] State v, Result ypp) {
    if constexpr (UndampedForce<F, Real>) {
      f(t, std::move(y), std::move(ypp));
    } else {
      f(t, std::move(y), std::move(v), std::move(ypp));
    }
  }

  template <std::size_t Terms>
  void pass_over_views(double t, double h, const std::array<double*, 8>& d, std::size_t size) {
    const ResultView<Terms> result(
        {{{d[Terms], derivative_factor(h, Terms - 2)}, {d[Terms + 1], derivative_factor(h, Terms - 1)}}},
        size);
    loops_.call([&] {
      result.clear();
      f(time_series<Terms>(t, h), StateView<Terms>(d.data(), size, loops_), result);
    });
  }

  std::optional<TaylorPasses<Real, Extent>> passes_;
  Loops loops_;
};

}  // namespace obrechkoff::detail
