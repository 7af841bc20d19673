// The weights of the norm in which errors in y and in h y' are measured.
#pragma once

#include <algorithm>
#include <obrechkoff/detail/methods/convergence.hpp>
#include <obrechkoff/detail/methods/settings.hpp>
#include <optional>

namespace obrechkoff::detail {

// At a fixed step, components are held to their own size down to this share of the typical one.
inline constexpr double fixed_step_floor = 1e-5;

template <class Space>
class ErrorWeights {
 public:
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;

  ErrorWeights(Space& space, const Settings<Real>& settings)
      : space_(space), settings_(settings), weights_(space.vector()) {}

  [[nodiscard]] const Vector& vector() const { return weights_; }

  // Replaces the scalar atol of the settings while it is set.
  std::optional<Vector> component_atol;

  // Measures the start, so that the first step has a scale. If it is not finite, false and no change.
  bool start(const Vector& y, const Vector& v) {
    for (const double scale : {1.0, 0x1p600, 0x1p-600}) {
      const Real factor = scale;
      const auto sums = space_.template sweep<2>([&](auto& e) {
        e.add_square(0, e.get(y) * factor);
        e.add_product(1, e.get(y) * Real(0), e.get(v));
      });
      if (!is_finite(sums[1])) return false;
      magnitude_ = root(sums[0]) / scale;
      if (magnitude_ > 0 && magnitude_ < infinity) break;
    }
    if (magnitude_ == infinity) magnitude_ = 0;
    peak_ = magnitude_;
    size_ = 0;
    return true;
  }

  // An error in y' moves y for as long as `horizon`, the length of an ordinary step, even if it arose in a
  // much shorter one. At a fixed step the norm is relative, down to `floor` times the typical component.
  void prepare(const Real& h, double horizon, double floor) {
    constexpr double least_invertible = 1e-300;
    unit_ = magnitude_ > 0 ? 1 / std::max(magnitude_, least_invertible) : 1 / least_scale;
    adaptive_ = settings_.adaptive();
    share_ = adaptive_ ? std::min(1.0, length(h) / horizon) : 1;
    relative_ = adaptive_ ? settings_.rtol : Real(1);
    absolute_ = adaptive_ ? settings_.atol : Real(floor / static_cast<double>(unit_));
    velocity_ = adaptive_ ? Real(magnitude(h) * settings_.velocity_atol) : Real(0);
  }

  // Part of a formula: sets the weights from y and u = h y'.
  template <class Element, class Value>
  Value weigh(Element& e, const Value& y, const Value& u) {
    const Value speed = e.abs(u) * relative_;
    const Value place = adaptive_ && component_atol ? e.abs(y) * relative_ + e.get(*component_atol)
                                                    : e.abs(y) * relative_ + absolute_;
    Value weight = velocity_ > 0 ? e.inverse(speed + place) + e.inverse(speed + velocity_)
                                 : e.inverse(speed + place * share_);
    e.set(weights_, weight);
    return weight;
  }

  // Part of a formula: feeds the two sums from `first` on, which `record` takes once the step is accepted.
  template <class Element, class Value>
  void measure(Element& e, std::size_t first, const Value& y, const Value& u, const Value& weight) const {
    const Value extent = e.abs(y) + e.abs(u);
    e.add_square(first, extent * weight);
    e.add_square(first + 1, extent * unit_);
  }

  void record(const Real& weighted, const Real& plain) {
    size_ = root(weighted);
    const double magnitude = root(plain) / static_cast<double>(unit_);
    magnitude_ = magnitude < infinity ? magnitude : 0;
    peak_ = std::max(peak_, magnitude_);
  }

  // The weighted norm of the solution: about the reciprocal of the relative tolerance.
  [[nodiscard]] double size() const { return size_; }
  [[nodiscard]] double typical_component() const { return magnitude_; }
  [[nodiscard]] double peak_component() const { return peak_; }

  // Of the tolerance in y, the part that the step may use.
  [[nodiscard]] double share() const { return static_cast<double>(share_); }

  // The rounding errors of y, and of y' if it has a tolerance of its own, in tolerances.
  double excess_accuracy(const Vector& y, const Vector& v) {
    const Real least = std::numeric_limits<Real>::min();
    const auto sums = space_.template sweep<1>([&](auto& e) {
      const auto extent = e.abs(e.get(y));
      const auto relative = extent * settings_.rtol + least;
      e.add_square(0, extent * e.inverse(component_atol ? relative + e.get(*component_atol)
                                                        : relative + settings_.atol));
      if (settings_.velocity_atol > 0) {
        const auto speed = e.abs(e.get(v));
        e.add_square(0, speed * e.inverse(speed * settings_.rtol + settings_.velocity_atol));
      }
    });
    return root(sums[0]) * epsilon<Real>();
  }

  // Errors count this many times; see `loosest_tolerance`.
  [[nodiscard]] static double tightening(double size) {
    return std::clamp(1 / loosest_tolerance / size, 1.0, most_tightening);
  }

  void transfer(Archive& archive) {
    archive(share_, unit_, size_, magnitude_, peak_);
    space_.transfer(archive, weights_);
  }

 private:
  Space& space_;
  const Settings<Real>& settings_;
  Vector weights_;
  bool adaptive_ = true;
  Real relative_ = 0;
  Real absolute_ = 0;
  Real velocity_ = 0;
  Real share_ = 1;
  Real unit_ = 1;  // Keeps the plain sum of squares from overflow.
  double size_ = 0;
  double magnitude_ = 0;
  double peak_ = 0;
};

}  // namespace obrechkoff::detail
