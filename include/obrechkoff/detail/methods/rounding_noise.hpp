// The noise that the rounding of t and y leaves in f. It is far above the rounding of f itself at a late
// epoch, for a tight pair far from the origin, and for a stiff spring. No step is rid of it, so neither the
// iteration nor error control may chase it.
#pragma once

#include <algorithm>
#include <array>
#include <obrechkoff/detail/methods/stepper.hpp>
#include <optional>

namespace obrechkoff::detail {

template <class Space>
class RoundingNoise {
 public:
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;

  // A sample may by chance be far below the typical noise, which in turn enters an estimate several times.
  static constexpr double margin = 30;

  struct Place {
    const Clock<Real>& start;
    const Real& h;
    const Vector& y;
    const Vector& v;
  };

  explicit RoundingNoise(Context<Space>& context) : context_(context) {}

  // The typical noise on the tangent of a step, as size_of(vector) measures it. A kink could pass for noise
  // at one place, but not at two; the second is spared if the first has less than `enough`.
  template <class Size>
  double measure(const Place& place, double enough, const Size& size_of) {
    const double first = size_of(sample(place, 0.3));
    const double least = first < enough ? first : std::min(first, size_of(sample(place, 0.01)));
    if (least < infinity) return least;
    context_.problem.diagnose();  // The tangent may have left the domain of f.
    return 0;
  }

 private:
  // A fourth difference, at points so close that a smooth f leaves less than its own rounding errors. They
  // still differ in many bits, also where the solution is at rest.
  const Vector& sample(const Place& place, double share) {
    constexpr std::array weights{1.0, -4.0, 6.0, -4.0, 1.0};
    constexpr double norm_of_weights = 8.37;
    constexpr double close = 1.3e-5, stretch = 1.3e-12;
    constexpr double least_roundings = 3.3, widest = 0.1;
    if (!work_)
      work_ = {{context_.space.vector(), context_.space.vector(), context_.space.vector(),
                context_.space.vector()}};
    Vector& y = (*work_)[0];
    Vector& v = (*work_)[1];
    Vector& f = (*work_)[2];
    Vector& sum = (*work_)[3];
    const double spacing = std::clamp(
        least_roundings * epsilon<Real>() * length(Real(place.start.time / place.h)), close, widest);
    for (std::size_t k = 0; k < weights.size(); ++k) {
      const Real lag = (Real(share) + Real(spacing) * static_cast<int>(k)) * place.h;
      const Real growth =
          stretch * (Real(share) / widest * static_cast<int>(2 * weights.size()) + static_cast<int>(k));
      context_.space.sweep([&](auto& e) {
        const auto speed = e.get(place.v);
        e.set(y, e.get(place.y) + (speed * lag + e.get(place.y) * growth));
        e.set(v, speed + speed * growth);
      });
      context_.force(place.start.after(lag), y, v, f);
      const Real weight = weights[k];
      const Real unit = k + 1 == weights.size() ? 1 / norm_of_weights : 1;
      context_.space.sweep(
          [&](auto& e) { e.set(sum, k == 0 ? e.get(f) : (e.get(sum) + e.get(f) * weight) * unit); });
    }
    return sum;
  }

  Context<Space>& context_;
  std::optional<std::array<Vector, 4>> work_;
};

}  // namespace obrechkoff::detail
