// The error of a collocation step is the problem's response to its defect; see weights/probes.hpp and
// docs/mathematics.md. The mean and the tilt act at once. The top term only acts through the s-th power of
// lambda h, which the stiff form applies with its linear solver, and the non-stiff form as a number.
#pragma once

#include <algorithm>
#include <cmath>
#include <obrechkoff/detail/methods/problem.hpp>
#include <obrechkoff/detail/weights/node_polynomial.hpp>

namespace obrechkoff::detail {

struct Estimate {
  Failure failure = Failure::none;
  double error = 0;
  bool rough = false;
  double tightening = 1;  // See ErrorWeights.
};

// What a unit tilt does to y within a step, beside a unit mean's effect on h y'.
inline constexpr double tilt_effect = 1.0 / 6;

// The detector of rough forces. A smooth defect has the shape of the node polynomial, and the rest is smaller
// by the s-th power of the rate at which its coefficients fall. A kink leaves at least the weight of an end
// probe, 1 / (s (s + 1)).
inline bool is_rough(double mean_and_tilt, double top) {
  constexpr double smooth_share = 0.005;
  return mean_and_tilt > smooth_share * top;
}

// Fixed-point iteration contracts by lambda h / r for each integration between F and what f reads, where r is
// the least modulus of an eigenvalue of A^-1. This line is within 2% of it.
inline double iteration_radius(std::size_t stages) { return 1.3 * static_cast<double>(stages) + 0.85; }

// Norms of the Legendre coefficients of h^2 F. Each pair is of an even one and the next odd one, weighted by
// `odd_weight`.
struct Spectrum {
  double low;   // From s - 4 on; 0 for two stages.
  double high;  // From s - 2 on.
  double top;   // s

  // An oscillation's coefficient k + 1 is lambda h / (4k + 2) times its coefficient k, a quarter turn later.
  // So weighted, a pair hardly depends on the phase at a typical lambda h.
  static double odd_weight(std::size_t k, std::size_t stages) {
    constexpr double typical_phase_per_stage = 1.0 / 3;
    return static_cast<double>(4 * k + 2) / (typical_phase_per_stage * static_cast<double>(stages));
  }

  // Of coefficient k + 2 to coefficient k, over (lambda h)^2.
  static double fall(double k) { return 1 / (4 * (2 * k + 1) * (2 * k + 3)); }
};

// The response to the top term, on an oscillator with the (lambda h)^2 that the spectrum shows, or
// `least_square` if more.
template <class Real>
double response_to_top(const Spectrum& spectrum, double least_square, const Scheme& scheme,
                       const FittedNodes<Real>& fit) {
  if (!(spectrum.high > 0)) return spectrum.top;
  const auto s = static_cast<double>(scheme.stages);
  const double by_top = spectrum.top / spectrum.high / Spectrum::fall(s - 2);
  const double by_pairs = spectrum.low > 0 ? spectrum.high / spectrum.low / Spectrum::fall(s - 4) : 0;
  const double square =
      std::min(std::max({by_top, by_pairs, least_square}), 4 * s * s);  // Then nothing is resolved.
  // The integral of N(c) exp(i lambda h c) is s! / (2s + 1)! times the product of (lambda h)^2 - (omega h)^2
  // over the fit.
  double integral = 1 / (2 * s + 1);
  for (std::size_t k = 0; k < scheme.stages / 2; ++k) {
    const double off_fit = k < fit.count ? std::abs(square - static_cast<double>(fit.squared[k])) : 0;
    integral *= std::max(square, off_fit) /
                ((s + 2 * static_cast<double>(k) + 1) * (s + 2 * static_cast<double>(k) + 2));
  }
  const double phase = std::sqrt(square);
  if (!(phase > 0)) return 0;
  const double damping = (1 - scheme.spectral_radius) / (1 + scheme.spectral_radius) * (4 * s + 2) / phase;
  // In a short step, an error in h y' of this size goes with one in y that is larger by 1 / (lambda h).
  return std::max(spectrum.top, spectrum.high * square * Spectrum::fall(s - 2)) * integral * (1 + damping) /
         std::min(phase, 1.0);
}

// How far the rounding noise of f lifts the tolerance.
class RoundingFloor {
 public:
  static constexpr double negligible = 1e-4;  // In tolerances. Such an error lets the step grow.

  // Below the floor the result falls steeply, so that mere noise lets the step grow.
  static double discounted(double error, double floor) {
    const double real_share = error > 0 ? error / (error + floor) : 0;
    return error * real_share * real_share / (1 + floor);
  }

  [[nodiscard]] bool active() const { return level_ > negligible; }

  // Noise looks rough, until the steps have grown under the floor.
  [[nodiscard]] bool may_explain(const Estimate& estimate) const {
    return estimate.error * estimate.tightening > negligible && (estimate.rough || active());
  }

  // Takes the error by a sample of the noise, and returns the level to go by.
  double note(double noise, bool trial) {
    const double level = std::max(noise, std::min(level_, most_recalled * noise + negligible));
    if (trial) level_ = level;
    return level;
  }

  // By how many tolerances the attempt may be off, should it pass.
  void tolerate(double excess) { excess_ = excess; }

  // True once, when the steps have together missed the tolerance by far.
  bool accept() {
    constexpr double memory = 0.8, far = 30;
    level_ *= memory;
    const bool reported = total_excess_ > far;
    total_excess_ += std::max(0.0, std::exchange(excess_, 0) - 1);
    return !reported && total_excess_ > far;
  }

  void transfer(Archive& archive) { archive(level_, excess_, total_excess_); }

 private:
  static constexpr double most_recalled = 100;  // A smaller sample is no bad luck: the noise has gone.

  double level_ = 0;
  double excess_ = 0;
  double total_excess_ = 0;
};

}  // namespace obrechkoff::detail
