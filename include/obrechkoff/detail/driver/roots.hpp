// Finds the zeros of the user's functions g in order of time.
//
// Steps are long, so signs at their ends are not enough. A polynomial through cheap samples tells where each
// g turns; between such points g is monotone, and signs of accurate values then bracket every crossing.
#pragma once

#include <algorithm>
#include <functional>
#include <obrechkoff/detail/driver/chebyshev.hpp>
#include <obrechkoff/detail/numbers/real.hpp>
#include <obrechkoff/detail/saving/archive.hpp>
#include <obrechkoff/error.hpp>
#include <optional>
#include <span>
#include <vector>

namespace obrechkoff::detail {

template <class Real>
class RootFinder {
 public:
  // Fills the values of g at a time. If not `accurate`, a sketch of the solution will do.
  using Evaluate = std::function<void(const Real& t, bool accurate, std::span<Real> g)>;

  RootFinder(std::size_t count, Evaluate evaluate)
      : evaluate_(std::move(evaluate)),
        directions_(count),
        found_(count),
        low_(count),
        high_(count),
        middle_(count),
        samples_(count) {
    probes_.reserve(16 * count + 16);
  }

  [[nodiscard]] std::size_t count() const { return found_.size(); }
  [[nodiscard]] const std::vector<int>& found() const { return found_; }

  void set_directions(std::span<const int> directions) {
    require(directions.size() == count(), "there are ", count(), " root functions but ", directions.size(),
            " directions");
    for (const int direction : directions) {
      require(direction >= -1 && direction <= 1, "a root direction must be -1, 0 or 1, but is ", direction);
    }
    std::copy(directions.begin(), directions.end(), directions_.begin());
    forget();
  }

  // True once, when g first varies too fast over most of a step. A jump of g spoils only one part of it.
  bool newly_overwhelmed() {
    return unresolved_parts_ > (1 << deepest) / 2 && !std::exchange(overwhelmed_, true);
  }

  // Whether no root up to t is still to be reported.
  [[nodiscard]] bool clear_until(const Real& t) const { return started_ && !pending_ && searched_ == t; }

  void forget() { started_ = false; }

  // g is read afresh at `from`; a zero there does not count.
  void start(const Real& from) {
    if (started_) return;
    evaluate_(from, true, low_);
    searched_ = scanned_ = from;
    probes_.clear();
    pending_.reset();
    started_ = true;
  }

  // The next root up to `limit`, in a step of size h that ends at `end`. It stays the next until it is
  // reported.
  std::optional<Real> next(const Real& end, const Real& h, const Real& limit) {
    sign_ = h > 0 ? 1 : -1;
    if (before(scanned_, end)) scan(end);
    // A bracket that was found for an earlier output time may hold this one.
    if (pending_ && before(searched_, limit) && before(limit, *pending_)) pending_.reset();
    do {
      search(h, limit);
      if (!pending_ || before(limit, *pending_)) return std::nullopt;
    } while (!confirm_pending());
    return pending_;
  }

  void report(const Real& root) {
    for (std::size_t i = 0; i < count(); ++i) found_[i] = crossing(i, high_[i]);
    pending_.reset();
    pass(root);
  }

  void transfer(Archive& archive) {
    for (std::size_t i = 0; i < count(); ++i) archive(found_[i], low_[i], high_[i]);
    archive(probes_, searched_, scanned_, pending_, sign_, unresolved_parts_, overwhelmed_, started_);
    archive.expect(std::abs(sign_) == 1);
  }

 private:
  [[nodiscard]] bool before(const Real& a, const Real& b) const { return (b - a) * sign_ > 0; }

  // +1 or -1 if g_i rises or falls to `value` in a direction that is asked for.
  [[nodiscard]] int crossing(std::size_t i, const Real& value) const {
    const int way = low_[i] < 0 && value >= 0 ? 1 : low_[i] > 0 && value <= 0 ? -1 : 0;
    return way * directions_[i] >= 0 ? way : 0;
  }

  [[nodiscard]] bool crosses(const std::vector<Real>& values) const {
    for (std::size_t i = 0; i < count(); ++i) {
      if (crossing(i, values[i]) != 0) return true;
    }
    return false;
  }

  // Everything up to t, whose values are in high_, is dealt with.
  void pass(const Real& t) {
    searched_ = t;
    std::swap(low_, high_);
    while (!probes_.empty() && !before(t, probes_.back())) probes_.pop_back();
  }

  // Goes through the probes until a root is pending.
  void search(const Real& h, const Real& limit) {
    while (!pending_ && !probes_.empty()) {
      const Real probe = probes_.back();
      evaluate_(probe, true, high_);
      if (crosses(high_)) {
        pending_ = refine(probe, h, limit);
      } else {
        pass(probe);
      }
    }
  }

  // The state at the root may be computed again for the user, perhaps with a new Jacobian. If that one had
  // not crossed, a run that is reset there would find the root twice.
  bool confirm_pending() {
    evaluate_(*pending_, true, middle_);
    std::swap(high_, middle_);
    if (crosses(high_)) return true;
    pass(*pending_);
    pending_.reset();
    return false;
  }

  // The probes are kept with the nearest last.
  void scan(const Real& end) {
    probes_.clear();
    unresolved_parts_ = 0;
    scan(scanned_, end, 0);
    probes_.push_back(end);
    std::sort(probes_.begin(), probes_.end(), [&](const Real& a, const Real& b) { return before(b, a); });
    scanned_ = end;
  }

  void scan(const Real& from, const Real& to, int depth) {
    const auto time = [&](double x) -> Real {
      return x >= 1 ? to : Real(from + (to - from) * ((x + 1) / 2));
    };
    for (std::size_t j = 0; j <= ChebyshevFit::degree; ++j) {
      evaluate_(time(ChebyshevFit::point(j)), false, middle_);
      for (std::size_t i = 0; i < count(); ++i) samples_[i][j] = static_cast<double>(middle_[i]);
    }
    const auto unresolved = [](const ChebyshevFit::Samples& samples) {
      const ChebyshevFit fit(samples);
      return fit.may_vanish() && !fit.resolved();
    };
    const bool too_long = std::any_of(samples_.begin(), samples_.end(), unresolved);
    if (too_long && depth == deepest) ++unresolved_parts_;
    if (too_long && depth < deepest) {
      const Real middle = time(0);
      probes_.push_back(middle);
      scan(from, middle, depth + 1);
      scan(middle, to, depth + 1);
      return;
    }
    for (const ChebyshevFit::Samples& samples : samples_) {
      const ChebyshevFit fit(samples);
      if (fit.may_vanish()) fit.for_each_extremum([&](double x) { probes_.push_back(time(x)); });
    }
  }

  // The Illinois method on the earliest crossing. Returns the far side of the last bracket, with its values
  // in high_. A bracket that holds `limit` is cut there, so that a root on an output time is reported with
  // it.
  Real refine(Real far, const Real& h, const Real& limit) {
    const Real resolution = 2 * epsilon<Real>() * (magnitude(far) + magnitude(h));
    std::array<double, 2> damping{1, 1};  // Of the values at the near and the far side.
    int last_side = -1;
    for (int iteration = 1;; ++iteration) {
      const Real width = magnitude(Real(far - searched_));
      Real t = limit;
      if (width > resolution) {
        Real share = 1;
        for (std::size_t i = 0; i < count(); ++i) {
          if (crossing(i, high_[i]) == 0) continue;
          share =
              std::min(share, Real(low_[i] * damping[0] / (low_[i] * damping[0] - high_[i] * damping[1])));
        }
        // Bisection now and then bounds the work for a g that jumps.
        if (iteration > smooth_iterations && iteration % 2 == 0) share = 0.5;
        t = searched_ +
            sign_ * std::clamp(Real(share * width), Real(resolution / 2), Real(width - resolution / 2));
      }
      if (!before(searched_, t) || !before(t, far)) return far;
      evaluate_(t, true, middle_);
      const int side = crosses(middle_) ? 1 : 0;
      (side == 1 ? far : searched_) = t;
      std::swap(side == 1 ? high_ : low_, middle_);
      damping[side] = 1;
      if (side == last_side) damping[1 - side] /= 2;
      last_side = side;
    }
  }

  static constexpr int deepest = 8;  // Halvings of a step.
  static constexpr int smooth_iterations = 8;

  Evaluate evaluate_;
  std::vector<int> directions_;
  std::vector<int> found_;
  std::vector<Real> low_;  // At searched_.
  std::vector<Real> high_;
  std::vector<Real> middle_;
  std::vector<ChebyshevFit::Samples> samples_;
  std::vector<Real> probes_;
  Real searched_ = 0;
  Real scanned_ = 0;
  std::optional<Real> pending_;
  int sign_ = 1;
  int unresolved_parts_ = 0;
  bool overwhelmed_ = false;
  bool started_ = false;
};

}  // namespace obrechkoff::detail
