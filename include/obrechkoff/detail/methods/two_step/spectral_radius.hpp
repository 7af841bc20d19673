// The largest frequency of the problem, by power iteration on differences of f.
#pragma once

#include <algorithm>
#include <cmath>
#include <obrechkoff/detail/methods/stepper.hpp>

namespace obrechkoff::detail {

template <class Space>
class SpectralRadius {
 public:
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;

  explicit SpectralRadius(Context<Space>& context)
      : context_(context),
        mode_(context.space.vector()),
        base_(context.space.vector()),
        point_(context.space.vector()),
        image_(context.space.vector()) {}

  void forget() { known_ = false; }

  // Starts from the last call's mode and from `seed`, which should be rich in fast modes. An estimate below
  // `enough` is not refined. Returns 0 if f cannot be evaluated nearby.
  double frequency(const Real& t, const Vector& y, const Vector& seed, double enough) {
    Space& space = context_.space;
    const Vector& weights = context_.weights.vector();
    const auto seed_norm = root(space.template sweep<1>([&](auto& e) { e.add_square(0, e.get(seed)); })[0]);
    const Real seed_share = seed_norm > 0 ? 1 / seed_norm : 0;
    const Real mode_share = known_ ? old_mode_share / norm_ : 0;
    // The constant keeps a zero seed alive, and the kink spreads a smooth one over the other modes.
    enum Sum : std::size_t { plain, weighted, sum_count };
    auto sums = space.template sweep<sum_count>([&](auto& e) {
      const auto start = e.get(seed) * seed_share;
      const auto fresh = start + e.abs(start + Real(-0.3)) * Real(0.1);
      const auto x = known_ ? fresh + e.get(mode_) * mode_share : fresh;
      e.set(mode_, x);
      e.add_square(plain, x);
      e.add_square(weighted, x * e.get(weights));
    });
    known_ = false;
    context_.force(t, y, y, base_);
    const double shift = std::sqrt(epsilon<Real>()) * std::max(context_.weights.size(), 1.0);
    double estimate = 0;
    double last_gain = 0;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const Real scale = shift / root(sums[weighted]);
      const Real unscale = 1 / (scale * root(sums[plain]));
      space.sweep([&](auto& e) { e.set(point_, e.get(y) + e.get(mode_) * scale); });
      context_.force(t, point_, point_, image_);
      sums = space.template sweep<sum_count>([&](auto& e) {
        const auto x = (e.get(image_) - e.get(base_)) * unscale;
        e.set(mode_, x);
        e.add_square(plain, x);
        e.add_square(weighted, x * e.get(weights));
      });
      const double gain = root(sums[plain]);
      if (!std::isfinite(gain)) context_.problem.diagnose();
      if (!(gain > 0 && gain < infinity)) return 0;
      // Two gains together also settle for a pair of eigenvalues of opposite sign.
      const double previous = std::exchange(estimate, std::sqrt(std::sqrt(gain) * std::sqrt(last_gain)));
      last_gain = norm_ = gain;
      if (iteration > 0 && (std::max(estimate, std::sqrt(gain)) < enough ||
                            std::abs(estimate - previous) < settled * estimate)) {
        break;
      }
    }
    known_ = true;
    return estimate;
  }

  void transfer(Archive& archive) {
    archive(norm_, known_);
    if (known_) context_.transfer(archive, mode_);
  }

 private:
  // A change this small leaves the estimate well within the margin of Stability, even if modes lie close.
  static constexpr double settled = 0.004;
  static constexpr int most_iterations = 30;
  static constexpr double old_mode_share = 3;  // Against the seed: the fastest mode changes slowly.
  Context<Space>& context_;
  Vector mode_;
  Vector base_;
  Vector point_;
  Vector image_;
  double norm_ = 1;
  bool known_ = false;
};

}  // namespace obrechkoff::detail
