#include "gravity.hpp"

#include "models/nbody.hpp"

namespace obrechkoff::python {

std::shared_ptr<Force> gravity_force(const Gravity& gravity) {
  return std::make_shared<GravityForce<models::NBody<>>>(models::NBody<>(gravity.gm), gravity, 0);
}

}  // namespace obrechkoff::python
