// Decides when the iteration on a step's implicit equation is done.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <obrechkoff/detail/numbers/real.hpp>
#include <obrechkoff/detail/saving/archive.hpp>
#include <utility>

namespace obrechkoff::detail {

// Loose tolerances save few steps at a high order, but spoil the error estimates, so they are tightened to
// this. A solution below its absolute tolerance must not be chased forever, hence the bound.
inline constexpr double loosest_tolerance = 1e-7;
inline constexpr double most_tightening = 1e5;

// The weighted norms of an iteration's change and of the solution.
struct Change {
  enum Sum : std::size_t { of_change, of_solution, sum_count };
  double norm;
  double size;

  // A small change proves nothing if Newton's matrix is far too large. The residual tells.
  enum class Evidence { sound, none_yet, stuck, at_floor } evidence = Evidence::sound;

  template <class Sums>
  static Change of_sums(const Sums& sums, double share) {
    using Real = typename Sums::value_type;
    return {root(Real(sums[of_change] * share)), root(Real(sums[of_solution] * share))};
  }
};

enum class Verdict { proceed, converged, diverged, not_finite };

class Convergence {
 public:
  static constexpr double unbounded = 1e300;

  struct Goal {
    double epsilon;
    bool adaptive;
    // Adaptive: a share of the error tolerance. Otherwise relative, and 0 is rounding level.
    double tolerance;
    // What a change leaves in the result is at most gain * rate times that change.
    double gain;
    // The relative level below which an iteration that stalls has met the rounding errors of f.
    double noise;
    // Go on until the change is zero or stops falling. Any tolerance leaves an error of one sign.
    bool exhaustive = false;
    // The rate of earlier steps may spare this one an iteration. It grows by this factor, and is taken to be
    // at least `least_rate`: one measured where the Jacobian passed through zero says nothing.
    double distrust = 2;
    double least_rate = 1e-3;
    int most_iterations = 0;  // The user's limit, or 0.
  };

  void begin(const Goal& goal) {
    goal_ = goal;
    restart();
    rate_ = std::clamp(goal.distrust * rate_, goal.least_rate, 1.0);
    noise_ *= noise_memory;
  }

  void restart() {
    iterations_ = stalls_ = 0;
    was_stuck_ = false;
    clear_rate_ = 0;
    best_ = std::numeric_limits<double>::infinity();
  }

  void forget_rate() {
    rate_ = 1;
    noise_ = 0;
  }

  [[nodiscard]] double rate() const { return rate_; }
  [[nodiscard]] double first_rate() const { return first_rate_; }  // The one least blurred by rounding.
  // The last rate at which a change above the tolerance shrank; 0 if there was none.
  [[nodiscard]] double clear_rate() const { return clear_rate_; }
  [[nodiscard]] Change least_change() const { return {best_, size_}; }
  [[nodiscard]] int iterations() const { return iterations_; }

  // Whether the last finite change rivalled the solution, so that an overflow is the iteration's own doing.
  [[nodiscard]] bool ran_away() const { return iterations_ > 0 && previous_ > size_ / 2; }

  Verdict judge(const Change& change) {
    if (!std::isfinite(change.norm + change.size)) return Verdict::not_finite;
    const Verdict verdict = weigh_evidence(change, judge_size(change));
    if (verdict != Verdict::proceed || iterations_ != goal_.most_iterations) return verdict;
    return goal_.exhaustive && change.norm <= goal_.epsilon * change.size ? Verdict::converged
                                                                          : Verdict::diverged;
  }

  void transfer(Archive& archive) { archive(rate_, first_rate_, noise_); }

 private:
  Verdict weigh_evidence(const Change& change, Verdict verdict) {
    if (change.evidence == Change::Evidence::at_floor) return Verdict::converged;
    if (change.evidence == Change::Evidence::sound || verdict == Verdict::diverged) return verdict;
    const bool stuck = change.evidence == Change::Evidence::stuck;
    return std::exchange(was_stuck_, stuck) && stuck && (goal_.adaptive || verdict == Verdict::converged)
               ? Verdict::diverged
               : Verdict::proceed;
  }

  Verdict judge_size(const Change& change) {
    size_ = change.size;
    const double rounding = goal_.epsilon * change.size;
    if (iterations_++ > 0) {
      const double ratio = std::max(change.norm, rounding) / previous_;
      if (iterations_ == 2) first_rate_ = ratio;
      if (change.norm > std::max(1.0, runaway * rounding)) clear_rate_ = ratio;
      rate_ = iterations_ == 2 ? ratio : std::max(ratio, rate_memory * rate_);
    }
    previous_ = change.norm;
    const bool stalled = change.norm > slowest_rate * best_;
    best_ = std::min(best_, change.norm);
    if (change.norm <= rounding) {
      const bool worth_more = goal_.exhaustive && change.norm > 0 && !stalled;
      return worth_more ? Verdict::proceed : Verdict::converged;
    }

    const double target =
        goal_.adaptive
            ? goal_.tolerance * std::clamp(change.size * loosest_tolerance, 1 / most_tightening, 1.0)
            : std::max({goal_.tolerance, goal_.epsilon * below_rounding, above_noise * noise_}) * change.size;
    const double left = rate_ < 0.5            ? std::min(1.0, goal_.gain * rate_)
                        : rate_ < slowest_rate ? rate_ / (1 - rate_)
                                               : slowest_rate / (1 - slowest_rate);
    if (left * change.norm <= target && !(goal_.exhaustive && noise_ < goal_.epsilon))
      return Verdict::converged;
    // A slow iteration does not fall steadily, so one pause is no proof.
    stalls_ = stalled ? stalls_ + 1 : 0;
    const bool at_floor =
        stalls_ >= (goal_.adaptive || first_rate_ < steady_rate ? 1 : pauses_of_slow_iteration);
    if (at_floor && change.norm <= std::min(goal_.noise * change.size, goal_.adaptive ? 1 : change.size)) {
      // If it fell fast until then, later steps need not go this far to find the same floor.
      if (first_rate_ < fast_rate) {
        noise_ = best_ / change.size;
        rate_ = first_rate_;
      }
      return Verdict::converged;
    }
    // An adaptive step can be shortened, which is cheaper than many slow iterations.
    if (goal_.adaptive ? iterations_ > 2 && stalled : change.norm > runaway * best_) return Verdict::diverged;
    if (iterations_ >= always_allowed &&
        iterations_ >= -std::log10(goal_.epsilon) * (goal_.adaptive ? adaptive_per_digit : fixed_per_digit)) {
      return Verdict::diverged;
    }
    return Verdict::proceed;
  }

  static constexpr double rate_memory = 0.3;  // As in CVODE: one lucky iteration does not make a rate.
  static constexpr double noise_memory = 0.98;
  static constexpr double slowest_rate = 0.9;  // Slower is a stall.
  static constexpr double fast_rate = 0.1;
  static constexpr double steady_rate = 0.01;
  static constexpr int pauses_of_slow_iteration = 3;
  static constexpr double runaway = 1e3;  // A convergent iteration on six stages may first grow, but less.

  // What the iteration leaves has one sign, so it must lie well below the rounding errors, which do not.
  static constexpr double below_rounding = 1.0 / 16;
  static constexpr double above_noise = 4;

  // Limits on the iterations, by the digits of the type. A fixed step has no other way to go on.
  static constexpr int always_allowed = 20;
  static constexpr double adaptive_per_digit = 1.3;
  static constexpr double fixed_per_digit = 8;
  Goal goal_{};
  int iterations_ = 0;
  int stalls_ = 0;
  double rate_ = 1;
  double first_rate_ = 1;
  double noise_ = 0;
  double previous_ = 0;
  double best_ = 0;
  double size_ = 0;
  double clear_rate_ = 0;
  bool was_stuck_ = false;
};

}  // namespace obrechkoff::detail
