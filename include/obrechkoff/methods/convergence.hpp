// Decides when the iteration on a step's implicit equation is done.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace obrechkoff::detail {

// The weighted norms of an iteration's change and of the solution.
struct Change {
  double norm;
  double size;
};

enum class Verdict { proceed, converged, diverged, not_finite };

class Convergence {
 public:
  struct Goal {
    double epsilon;
    bool adaptive;
    // Adaptive: a share of the error tolerance. Otherwise relative, and 0 is rounding level.
    double tolerance;
    // What a change leaves in the result is at most gain * rate times that change.
    double gain;
    // The relative level below which an iteration that stalls has met the rounding errors of f.
    double noise;
    // The rate of earlier steps may spare this one an iteration. It grows by this factor, and is taken to be
    // at least `least_rate`: one measured where the Jacobian passed through zero says nothing.
    double distrust = 2;
    double least_rate = 1e-3;
  };

  void begin(const Goal& goal) {
    goal_ = goal;
    restart();
    rate_ = std::clamp(goal.distrust * rate_, goal.least_rate, 1.0);
    noise_ *= 0.98;
  }

  void restart() {
    iterations_ = stalls_ = 0;
    best_ = std::numeric_limits<double>::infinity();
  }

  void forget_rate() {
    rate_ = 1;
    noise_ = 0;
  }

  [[nodiscard]] double rate() const { return rate_; }
  [[nodiscard]] double first_rate() const { return first_rate_; }  // The one least blurred by rounding.
  [[nodiscard]] int iterations() const { return iterations_; }

  Verdict judge(const Change& change) {
    if (!std::isfinite(change.norm + change.size)) return Verdict::not_finite;
    const double rounding = goal_.epsilon * change.size;
    if (iterations_++ > 0) {
      const double ratio = std::max(change.norm, rounding) / previous_;
      if (iterations_ == 2) first_rate_ = ratio;
      rate_ = iterations_ == 2 ? ratio : std::max(ratio, 0.3 * rate_);
    }
    previous_ = change.norm;
    const bool stalled = change.norm > 0.9 * best_;
    best_ = std::min(best_, change.norm);
    if (change.norm <= rounding) return Verdict::converged;

    const double target = goal_.adaptive
                              ? goal_.tolerance * std::clamp(change.size * 1e-7, 1e-5, 1.0)
                              : std::max({goal_.tolerance, goal_.epsilon / 16, 4 * noise_}) * change.size;
    const double left = rate_ < 0.5   ? std::min(1.0, goal_.gain * rate_)
                        : rate_ < 0.9 ? rate_ / (1 - rate_)
                                      : 9;
    if (left * change.norm <= target) return Verdict::converged;
    // A slow iteration does not fall steadily, so one pause is no proof.
    stalls_ = stalled ? stalls_ + 1 : 0;
    const bool at_floor = stalls_ >= (goal_.adaptive || first_rate_ < 0.01 ? 1 : 3);
    if (at_floor && change.norm <= std::min(goal_.noise * change.size, goal_.adaptive ? 1 : change.size)) {
      // If it fell fast until then, later steps need not go this far to find the same floor.
      if (first_rate_ < 0.1) {
        noise_ = best_ / change.size;
        rate_ = first_rate_;
      }
      return Verdict::converged;
    }
    // An adaptive step can be shortened, which is cheaper than many slow iterations.
    if (goal_.adaptive ? iterations_ > 2 && stalled : change.norm > 1e3 * best_) return Verdict::diverged;
    if (iterations_ >= 20 && iterations_ >= -std::log10(goal_.epsilon) * (goal_.adaptive ? 1.3 : 8)) {
      return Verdict::diverged;
    }
    return Verdict::proceed;
  }

 private:
  Goal goal_{};
  int iterations_ = 0;
  int stalls_ = 0;
  double rate_ = 1;
  double first_rate_ = 1;
  double noise_ = 0;
  double previous_ = 0;
  double best_ = 0;
};

}  // namespace obrechkoff::detail
