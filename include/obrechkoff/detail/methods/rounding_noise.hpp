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
  static constexpr double margin = 20;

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
    const double second = first < enough ? first : size_of(sample(place, 0.01));
    if (first + second < infinity) return std::min(first, second);
    context_.problem.diagnose();  // The tangent may have left the domain of f.
    return 0;
  }

 private:
  // Evenly spaced points would often round alike.
  static constexpr std::array points{0.0, 0.8191725134, 2.0942148760, 3.1547005384, 3.8660254038};

  // Of the fourth divided difference, scaled to leave white noise as large as it is.
  static std::array<Real, points.size()> difference_weights() {
    std::array<Real, points.size()> weights;
    Real square = 0;
    for (std::size_t k = 0; k < points.size(); ++k) {
      weights[k] = 1;
      for (const double other : points)
        weights[k] /= other == points[k] ? Real(1) : Real(Real(points[k]) - other);
      square += weights[k] * weights[k];
    }
    for (Real& weight : weights) weight /= root(square);
    return weights;
  }

  // The points are so close that a smooth f leaves less than its own rounding errors. They still differ in
  // many bits, also where the solution is at rest, and in several roundings of t, however short the step.
  const Vector& sample(const Place& place, double share) {
    constexpr double close = 1.3e-5, stretch = 1.3e-12;
    constexpr double least_roundings = 7.3, widest = 0.07;
    const auto weights = difference_weights();
    if (!work_) work_ = context_.template vectors<5>();
    Vector& y = (*work_)[0];
    Vector& v = (*work_)[1];
    Vector& f = (*work_)[2];
    Vector& first = (*work_)[3];
    Vector& sum = (*work_)[4];
    const double spacing = std::clamp(
        least_roundings * epsilon<Real>() * length(Real(place.start.time / place.h)), close, widest);
    for (std::size_t k = 0; k < weights.size(); ++k) {
      const Real lag = (Real(share) + Real(close) * points[k]) * place.h;
      const Real growth = stretch * (Real(share / widest) + points[k]);
      context_.space.sweep([&](auto& e) {
        const auto speed = e.get(place.v);
        e.set(y, e.get(place.y) + (speed * lag + e.get(place.y) * growth));
        e.set(v, speed + speed * growth);
      });
      context_.force(place.start.after((Real(share) + Real(spacing) * points[k]) * place.h), y, v, f);
      // A sum of the values themselves would round as coarsely as they do, and often to zero.
      context_.space.sweep([&](auto& e) {
        if (k == 0) e.set(first, e.get(f));
        const auto term = (e.get(f) - e.get(first)) * weights[k];
        e.set(sum, k == 0 ? term : e.get(sum) + term);
      });
    }
    return sum;
  }

  Context<Space>& context_;
  std::optional<std::array<Vector, 5>> work_;
};

}  // namespace obrechkoff::detail
