#include "sundials/outer_coupling.hpp"

#include <nvector/nvector_manyvector.h>

#if OBRECHKOFF_HAVE_MPI
#include <nvector/nvector_mpimanyvector.h>
#endif

namespace obrechkoff::detail {

OuterCoupling::OuterCoupling(Engine& engine, const Callbacks& callbacks)
    : engine_(engine), space_(engine.space), callbacks_(callbacks) {
  for (NVector& vector : scratch_) vector = space_.vector();
}

// The halves of one array have no handles, so only sweeps may touch them.
std::array<NVector, 2> OuterCoupling::halves(N_Vector w, const char* name) const {
  require(w != nullptr, name, " is null");
  const auto two = [&](sunindextype count, auto part) -> std::array<NVector, 2> {
    require(count == 2, name, " must have the two parts y and y', but has ", count);
    return {space_.borrow(part(w, 0), name), space_.borrow(part(w, 1), name)};
  };
  const N_Vector_ID kind = w->ops->nvgetvectorid != nullptr ? N_VGetVectorID(w) : SUNDIALS_NVEC_CUSTOM;
  if (kind == SUNDIALS_NVEC_MANYVECTOR)
    return two(N_VGetNumSubvectors_ManyVector(w), N_VGetSubvector_ManyVector);
#if OBRECHKOFF_HAVE_MPI
  if (kind == SUNDIALS_NVEC_MPIMANYVECTOR)
    return two(N_VGetNumSubvectors_MPIManyVector(w), N_VGetSubvector_MPIManyVector);
#endif
  const auto array = LocalArray::of(w);
  require(array && space_.contiguous(), name,
          " must be a ManyVector of y and y', unless it and y are plain arrays");
  const std::size_t size = space_.local_size();
  require(array->size == 2 * size, name, " must hold y and then y', ", 2 * size, " values, but has ",
          array->size);
  N_Vector none = nullptr;
  return {NVector(none, array->data), NVector(none, array->data + size)};
}

void OuterCoupling::read(N_Vector w, const char* name, const NVector& y, const NVector& v) {
  const auto parts = halves(w, name);
  space_.copy(parts[0], y);
  space_.copy(parts[1], v);
}

void OuterCoupling::write(const NVector& y, const NVector& v, N_Vector w, const char* name) {
  const auto parts = halves(w, name);
  space_.copy(y, parts[0]);
  space_.copy(v, parts[1]);
}

void OuterCoupling::reset(double t, N_Vector w, bool continued) {
  const auto parts = halves(w, "the outer state");
  engine_.reset(t, parts[0], parts[1], continued);
}

void OuterCoupling::set_forcing(const OuterForcing& forcing) {
  drift_ = push_ = force_ = {};
  const std::size_t count = forcing.vectors.size();
  require(count <= 1 || (forcing.scale != 0 && std::isfinite(forcing.scale)),
          "the time scale of the forcing is ", forcing.scale);
  for (auto* terms : {&drift_terms_, &push_terms_, &force_terms_}) {
    while (terms->size() < count) terms->push_back(space_.vector());
  }
  for (std::size_t k = count; k-- > 0;) {
    read(forcing.vectors[k], "the forcing", drift_terms_[k], push_terms_[k]);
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

// From v to y', or back.
void OuterCoupling::shift_velocity(double sign) {
  if (drift_.terms.empty()) return;
  const auto& state = engine_.driver.result();
  space_.copy(state.v, scratch_[0]);
  drift_.add(space_, state.t, sign, scratch_[0]);
  engine_.reset(state.t, state.y, scratch_[0], true);
}

double OuterCoupling::advance(double tout, const std::optional<double>& stop, bool one_step, N_Vector w) {
  require(!callbacks_.has_mass(), "a stepper cannot take a mass matrix: the outer method needs w' itself");
  Driver<NVectorSpace>& driver = engine_.driver;
  const auto& state = driver.result();
  const double way = tout - state.t;
  const bool stops_first = stop && (*stop - state.t) * way > 0 && (one_step || (tout - *stop) * way > 0);
  const double end = stops_first ? *stop : tout;
  const auto leave = [&] {
    engine_.problem.forcing = engine_.problem.drift = {};
    shift_velocity(-1);
  };
  if (way * driver.direction() < 0) engine_.reset(state.t, state.y, state.v, true);
  if (way != 0) {
    shift_velocity(1);
    engine_.problem.forcing = force_;
    engine_.problem.drift = drift_;
    try {
      if (stops_first || !one_step) driver.set_stop_time(end);
      // The outer method has no use for our roots.
      while (driver.evolve(end, one_step) == Status::root) {
      }
    } catch (...) {
      leave();
      throw;
    }
    leave();
  }
  write(state.y, state.v, w, "the outer state");
  return state.t;
}

void OuterCoupling::slope(double t, N_Vector w, N_Vector out, bool forced) {
  auto& [y, v, f] = scratch_;
  read(w, "the outer state", y, v);
  engine_.driver.context.force(t, y, v, f);
  if (space_.diagnose() != Failure::none)
    fail(OBR_UNREC_RHSFUNC_ERR, "f reported a recoverable failure at t = ", t);
  if (forced) {
    drift_.add(space_, t, 1, v);
    push_.add(space_, t, 1, f);
  }
  write(v, f, out, "the outer right-hand side");
}

}  // namespace obrechkoff::detail
