#include <obrechkoff/variations.hpp>

#include "gravity.hpp"
#include "models/nbody.hpp"

namespace obrechkoff::python {
namespace {

// Gravity is linear in the masses, so a change of them adds its own pull to the variation.
class VariedGravity {
 public:
  VariedGravity(const Gravity& gravity, const std::vector<std::vector<double>>& changes_of_gm)
      : coordinates_(3 * gravity.bodies),
        at_fixed_masses_(with_variations(models::NBody<>(gravity.gm), changes_of_gm.size())) {
    for (std::size_t k = 0; k < changes_of_gm.size(); ++k) {
      if (!changes_of_gm[k].empty()) changes_.emplace_back(k + 1, models::NBody<>(changes_of_gm[k]));
    }
  }

  template <class S>
  void operator()(const S& t, std::span<const S> y, std::span<S> ypp) {
    at_fixed_masses_(t, y, ypp);
    for (const auto& [variation, change] : changes_) {
      const std::span<S> pull = workspace_.of<S>(coordinates_);
      std::fill(pull.begin(), pull.end(), S());
      change(t, y.first(coordinates_), pull);
      for (std::size_t i = 0; i < coordinates_; ++i) ypp[variation * coordinates_ + i] += pull[i];
    }
  }

 private:
  std::size_t coordinates_;
  decltype(with_variations(std::declval<models::NBody<>>(), 0)) at_fixed_masses_;
  std::vector<std::pair<std::size_t, models::NBody<>>> changes_;
  detail::Workspace workspace_;
};

}  // namespace

std::shared_ptr<Force> varied_gravity_force(const Gravity& gravity,
                                            const std::vector<std::vector<double>>& changes_of_gm) {
  return std::make_shared<GravityForce<VariedGravity>>(VariedGravity(gravity, changes_of_gm), gravity,
                                                       changes_of_gm.size());
}

}  // namespace obrechkoff::python
