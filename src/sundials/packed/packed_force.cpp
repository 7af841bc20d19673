#include "sundials/packed/packed_force.hpp"

#include <cmath>

namespace obrechkoff::detail {

PackedForce::PackedForce(NVectorSpace& space, const Callbacks& callbacks, ObrechkoffRhsFn f, N_Vector w0,
                         std::size_t block)
    : space_(space),
      callbacks_(callbacks),
      f_(f),
      block_(block),
      state_(space, block, w0),
      slope_(space, block, w0),
      known_velocity_(space.vector()),
      scratch_{space.vector(), space.vector(), space.vector()} {
  slope_.write(known_velocity_, known_velocity_);  // For an f that never writes what is always zero.
}

N_Vector PackedForce::state(const NVector& y, const NVector& v) {
  state_.write(y, v);
  return state_;
}

N_Vector PackedForce::slope(const NVector& v, const NVector& f) {
  slope_.write(v, f);
  return slope_;
}

int PackedForce::force(double t, const NVector& y, const NVector& v, const NVector& out) {
  const int status = f_(t, state(y, callbacks_.damped ? v : known_velocity_), slope_, callbacks_.user_data);
  slope_.read(PackedView::velocities, out);
  return status;
}

// No probe at the start could do in its place: drag vanishes at rest, and a damper may act only in contact.
void PackedForce::vet(Context<NVectorSpace>& context, double t, const NVector& y, const NVector& v) {
  constexpr double roundings = 64;  // Threads may add up a force in any order.
  NVector& drift = scratch_[0];
  NVector& right = scratch_[1];
  NVector& taken = scratch_[2];
  const bool blind = !callbacks_.damped;
  if (blind) context.force(t, y, v, taken);
  note_velocity(v);
  context.force(t, y, v, right);
  slope_.read(PackedView::positions, drift);
  enum Sum : std::size_t { drift_error, speed, force_error, pull, sum_count };
  const auto sums = space_.sweep<sum_count>([&](auto& e) {
    e.add_square(drift_error, e.get(drift) - e.get(v));
    e.add_square(speed, e.get(v));
    e.add_square(pull, e.get(right));
    if (blind) e.add_square(force_error, e.get(taken) - e.get(right));
  });
  // A call that has failed or given NaN shows nothing of f. If that lasts, the next step meets it.
  if (!std::isfinite(sums[pull] + sums[force_error])) {
    space_.diagnose();
    return;
  }
  const auto differs = [&](Sum error, Sum size) {
    return !(root(sums[error]) <= roundings * epsilon<double>() * root(sums[size]));
  };
  require(
      !differs(drift_error, speed), "at t = ", t,
      " the position part of f is not the velocities in w; either w holds momenta, which must be divided ",
      "by the masses, or its blocks are not as ObrechkoffInitPacked was told");
  require(
      !differs(force_error, pull), "at t = ", t,
      " f depends on y', which the two-step method cannot take; create the integrator with OBR_COLLOCATION");
}

}  // namespace obrechkoff::detail
