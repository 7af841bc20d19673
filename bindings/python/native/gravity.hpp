// The gravity model as a force, alone or with variations.
#pragma once

#include <memory>
#include <vector>

#include "force.hpp"
#include "generic_force.hpp"
#include "models/encounters.hpp"

namespace obrechkoff::python {

struct Gravity {
  std::size_t bodies = 0;
  std::vector<double> gm;  // Of the first bodies; the rest are test particles.
};

// Its steps are short enough to feel each encounter.
template <class F>
class GravityForce final : public GenericForce<F> {
 public:
  GravityForce(F f, const Gravity& gravity, std::size_t variations)
      : GenericForce<F>(std::move(f), 3 * gravity.bodies * (1 + variations)),
        coordinates_(3 * gravity.bodies),
        massive_(gravity.gm.size()) {}

  [[nodiscard]] bool bounds_steps() const override { return true; }
  [[nodiscard]] double longest_step(std::span<const double> y, std::span<const double> yp,
                                    int direction) const override {
    return models::longest_safe_step(y.first(coordinates_), yp.first(coordinates_), massive_, direction);
  }

 private:
  std::size_t coordinates_;
  std::size_t massive_;
};

std::shared_ptr<Force> gravity_force(const Gravity& gravity);

// For each variation, the change of `gm` that goes with it, or nothing.
std::shared_ptr<Force> varied_gravity_force(const Gravity& gravity,
                                            const std::vector<std::vector<double>>& changes_of_gm);

}  // namespace obrechkoff::python
