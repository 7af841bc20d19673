// The frequencies to which a step is fitted: the user's, or a running estimate.
#pragma once

#include <cmath>
#include <numbers>
#include <obrechkoff/detail/methods/settings.hpp>
#include <obrechkoff/detail/saving/archive.hpp>

namespace obrechkoff::detail {

template <class Real>
class Fit {
 public:
  explicit Fit(const Settings<Real>& settings) : settings_(settings) {}

  [[nodiscard]] bool automatic() const { return settings_.auto_harmonics > 0; }
  [[nodiscard]] bool active() const { return automatic() || settings_.squared_frequencies.count > 0; }

  [[nodiscard]] Real squared_frequency() const {
    return automatic() ? Real(estimate_) : settings_.squared_frequencies.squared[0];
  }

  [[nodiscard]] FittedNodes<Real> nodes(const Real& h) const {
    FittedNodes<Real> nodes = settings_.squared_frequencies;
    for (std::size_t k = 0; k < nodes.count; ++k) nodes.squared[k] *= h * h;
    // An estimate must never stop a run, so harmonics that come near a pole are left out. Growth has none.
    const int harmonics = estimate_ > 0 ? settings_.auto_harmonics : estimate_ < 0 && automatic() ? 1 : 0;
    for (int k = 1; k <= harmonics; ++k) {
      const Real node = k * k * estimate_ * h * h;
      if (length(node) <= longest_phase * longest_phase) nodes.squared[nodes.count++] = node;
    }
    return nodes;
  }

  [[noreturn]] void refuse(const Real& h) const {
    fail(OBR_ILL_INPUT, "the step ", length(h), " is too long for the fitted frequencies: omega h reaches ",
         std::sqrt(nodes(h).largest()),
         ", near a pole of the weights; shorten the step or fit fewer harmonics");
  }

  void forget() { pull_ = strength_ = estimate_ = 0; }

  // omega^2 is a running mean of -y''.y'''' over one of y''.y'', as for a harmonic oscillator. Single points
  // are far too noisy, and a memory of a few periods still follows a drift.
  void observe(double pull, double strength, double duration) {
    if (!std::isfinite(pull) || !std::isfinite(strength)) return;
    const double kept =
        std::exp(-duration * std::sqrt(std::abs(estimate_)) / (2 * std::numbers::pi * periods));
    pull_ = kept * pull_ + duration * pull;
    strength_ = kept * strength_ + duration * strength;
    const double ratio = strength_ > 0 ? pull_ / strength_ : 0;
    if (std::abs(ratio - estimate_) > least_change * std::abs(ratio)) estimate_ = ratio;
  }

  void transfer(Archive& archive) { archive(pull_, strength_, estimate_); }

 private:
  static constexpr double periods = 2;
  static constexpr double longest_phase = 9;    // Of omega h; the weights of every fit are tame up to here.
  static constexpr double least_change = 2e-4;  // Each new value costs a set of weights.

  const Settings<Real>& settings_;
  double pull_ = 0;
  double strength_ = 0;
  double estimate_ = 0;
};

}  // namespace obrechkoff::detail
