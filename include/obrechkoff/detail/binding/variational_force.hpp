// The force of a state and its variations: dy'' = (df/dy) dy + (df/dy') dy' + (df/dp) dp.
#pragma once

#include <obrechkoff/detail/binding/force_traits.hpp>
#include <obrechkoff/detail/binding/workspace.hpp>
#include <obrechkoff/detail/numbers/dual.hpp>
#include <obrechkoff/error.hpp>
#include <span>
#include <utility>
#include <vector>

namespace obrechkoff::detail {

// Lets a force without parameters be called like one that has them.
template <class F>
struct IgnoresParameters {
  F f;

  template <class S>
  requires UndampedForce<F, S>
  void operator()(const S& t, std::span<const S> y, std::span<S> ypp, std::span<const S> /*p*/) {
    f(t, y, ypp);
  }

  template <class S>
  requires DampedForce<F, S>
  void operator()(const S& t, std::span<const S> y, std::span<const S> yp, std::span<S> ypp,
                  std::span<const S> /*p*/) {
    f(t, y, yp, ypp);
  }
};

// f takes the parameters last. Each variation costs one call of it on dual numbers.
template <class F, class Parameter>
class VariationalForce {
 public:
  VariationalForce(F f, std::size_t count, std::vector<Parameter> parameters)
      : f_(std::move(f)), count_(count), parameters_(std::move(parameters)) {
    require(parameters_.size() <= count, "there are ", parameters_.size(), " parameters but only ", count,
            " variations; each parameter needs one");
  }

  template <class S, class D = Dual<S>>
  requires std::is_invocable_v<F&, const D&, std::span<const D>, std::span<D>, std::span<const D>>
  void operator()(const S& t, std::span<const S> y, std::span<S> ypp) { evaluate<false>(t, y, y, ypp); }

  template <class S, class D = Dual<S>>
  requires std::is_invocable_v<F&, const D&, std::span<const D>, std::span<const D>, std::span<D>,
                               std::span<const D>>
  void operator()(const S& t, std::span<const S> y, std::span<const S> yp, std::span<S> ypp) {
    evaluate<true>(t, y, yp, ypp);
  }

 private:
  template <bool Damped, class S>
  void evaluate(const S& t, std::span<const S> y, std::span<const S> yp, std::span<S> ypp) {
    using D = Dual<S>;
    require(count_ < y.size() && y.size() % (count_ + 1) == 0, "y has ", y.size(),
            " components, which cannot be a state and ", count_, " variations of the same length");
    const std::size_t n = y.size() / (count_ + 1);
    const std::span<D> all = workspace_.of<D>(3 * n + parameters_.size());
    const std::span<D> position = all.first(n), velocity = all.subspan(n, n), force = all.subspan(2 * n, n);
    const std::span<D> p = all.subspan(3 * n);
    const std::size_t first_of_parameters = count_ + 1 - p.size();
    // Without variations, one call along the state itself gives the values.
    for (std::size_t k = count_ == 0 ? 0 : 1; k <= count_; ++k) {
      for (std::size_t i = 0; i < n; ++i) {
        position[i] = {y[i], y[k * n + i]};
        if constexpr (Damped) velocity[i] = {yp[i], yp[k * n + i]};
        force[i] = D();
      }
      for (std::size_t j = 0; j < p.size(); ++j)
        p[j] = {S(parameters_[j]), S(k == first_of_parameters + j ? 1 : 0)};
      using In = std::span<const D>;
      if constexpr (Damped) {
        f_(D(t, S()), In(position), In(velocity), force, In(p));
      } else {
        f_(D(t, S()), In(position), force, In(p));
      }
      for (std::size_t i = 0; i < n; ++i) ypp[k * n + i] = force[i].derivative();
    }
    for (std::size_t i = 0; i < n; ++i) ypp[i] = force[i].value();
  }

  F f_;
  std::size_t count_;
  std::vector<Parameter> parameters_;
  Workspace workspace_;
};

}  // namespace obrechkoff::detail
