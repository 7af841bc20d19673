#include "instance/outer_coupling.hpp"

#include <tuple>

namespace obrechkoff::detail {

OuterCoupling::OuterCoupling(Instance& instance, const Callbacks& callbacks)
    : instance_(instance),
      space_(instance.space),
      callbacks_(callbacks),
      scratch_(instance.driver.context.vectors<3>()) {
  require_no_mass();
}

void OuterCoupling::require_no_mass() const {
  require(!callbacks_.has_mass(), "a stepper cannot take a mass matrix: the outer method needs w' itself");
}

PackedView OuterCoupling::view(N_Vector w, const char* name) const {
  return {space_, instance_.packed() != nullptr ? instance_.packed()->block() : 0, w, name};
}

void OuterCoupling::reset(double t, N_Vector w, bool continued) {
  view(w, "the outer state").read(scratch_[0], scratch_[1]);
  drift_.add(space_, t, 1, scratch_[1]);
  instance_.reset(t, scratch_[0], scratch_[1], continued);
}

// v stays, so y' jumps with the drift. A forcing that is not finite leaves none.
void OuterCoupling::set_forcing(const OuterForcing& forcing) {
  if (forcing.vectors.empty() && drift_.terms.empty()) return;
  const auto& state = instance_.driver.result();
  const NVector& v = undrifted_velocity();
  const NVector& velocity = scratch_[1];
  copy_forcing(forcing);
  space_.copy(v, velocity);
  drift_.add(space_, state.t, 1, velocity);
  try {
    instance_.reset(state.t, state.y, velocity, true);
  } catch (const Error&) {
    drop_forcing();
    instance_.reset(state.t, state.y, v, true);
    fail(OBR_ILL_INPUT, "the forcing is not finite at t = ", state.t);
  }
}

void OuterCoupling::copy_forcing(const OuterForcing& forcing) {
  const std::size_t count = forcing.vectors.size();
  require(count <= 1 || (forcing.scale != 0 && std::isfinite(forcing.scale + forcing.shift)),
          "the forcing has the time scale ", forcing.scale, " and the shift ", forcing.shift);
  for (N_Vector vector : forcing.vectors) std::ignore = view(vector, "the forcing");
  for (auto* terms : {&drift_terms_, &push_terms_, &force_terms_}) {
    while (terms->size() < count) terms->push_back(space_.vector());
  }
  for (std::size_t k = count; k-- > 0;) {
    view(forcing.vectors[k], "the forcing").read(drift_terms_[k], push_terms_[k]);
    if (k + 1 == count) {
      space_.copy(push_terms_[k], force_terms_[k]);
    } else {
      space_.combine(1, push_terms_[k], static_cast<double>(k + 1) / forcing.scale, drift_terms_[k + 1],
                     force_terms_[k]);
    }
  }
  drift_ = {std::span(drift_terms_).first(count), forcing.shift, forcing.scale};
  push_ = {std::span(push_terms_).first(count), forcing.shift, forcing.scale};
  force_ = {std::span(force_terms_).first(count), forcing.shift, forcing.scale};
}

void OuterCoupling::rewind(double t, N_Vector w) {
  if (!rewound_ && t == time()) return;
  reset(t, w);
  rewound_ = true;
}

void OuterCoupling::cross(double t, double tout, const OuterForcing& forcing, N_Vector w) {
  if (main_state_ == nullptr) main_state_ = w;
  if (std::exchange(rewound_, false) && t == time()) publish(w);
  copy_forcing(forcing);
  try {
    reset(t, w);
    advance(tout, false, w);
  } catch (...) {
    drop_forcing();
    throw;
  }
  drop_forcing();
}

const NVector& OuterCoupling::undrifted_velocity() {
  const auto& state = instance_.driver.result();
  space_.copy(state.v, scratch_[0]);
  drift_.add(space_, state.t, -1, scratch_[0]);
  return scratch_[0];
}

void OuterCoupling::publish(N_Vector w) {
  view(w, "the outer state").write(instance_.driver.result().y, undrifted_velocity());
}

void OuterCoupling::advance(double tout, bool one_step, N_Vector w) {
  require_no_mass();
  require_finite(tout, "the output time");
  std::ignore = view(w, "the outer state");
  Driver<NVectorSpace>& driver = instance_.driver;
  const auto& state = driver.result();
  if (tout == state.t) return publish(w);
  if (driver.direction() == (tout > state.t ? -1 : 1)) instance_.reset(state.t, state.y, state.v, true);

  const std::int64_t earlier_steps = driver.context.statistics.steps;
  const auto leave = [&] {
    instance_.problem.forcing = instance_.problem.drift = {};
    driver.clear_stop_time();
    accumulated_error_ +=
        static_cast<double>(driver.context.statistics.steps - earlier_steps) * driver.context.settings.rtol;
    publish(w);
  };
  instance_.problem.forcing = force_;
  instance_.problem.drift = drift_;
  try {
    driver.set_stop_time(tout);
    // The outer method has no use for our roots.
    while (driver.evolve(tout, one_step) == Status::root) {
    }
  } catch (...) {
    leave();
    throw;
  }
  leave();
}

double OuterCoupling::accumulated_error() const {
  require(instance_.driver.context.settings.adaptive(),
          "an outer controller of the tolerance needs adaptive inner steps, but the step is fixed");
  return accumulated_error_;
}

void OuterCoupling::slope(double t, N_Vector w, N_Vector out, bool forced) {
  require_no_mass();
  auto& [y, v, f] = scratch_;
  view(w, "the outer state").read(y, v);
  instance_.driver.context.force(t, y, v, f);
  if (space_.diagnose() != Failure::none)
    fail(OBR_UNREC_RHSFUNC_ERR, "f reported a recoverable failure at t = ", t);
  if (forced) {
    drift_.add(space_, t, 1, v);
    push_.add(space_, t, 1, f);
  }
  view(out, "the outer right-hand side").write(v, f);
}

}  // namespace obrechkoff::detail
