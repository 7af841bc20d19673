// Steps, fitting and the user's data.

#include "api/memory.hpp"

using namespace obrechkoff::detail;

int ObrechkoffSetFixedStep(ObrechkoffMem mem, sunrealtype h) {
  return entry(mem, __func__, [&] { mem->settings.set_fixed_step(h); });
}

int ObrechkoffSetNonlinTolerance(ObrechkoffMem mem, sunrealtype tolerance) {
  return entry(mem, __func__, [&] { mem->settings.set_nonlinear_tolerance(tolerance); });
}

int ObrechkoffSetInitStep(ObrechkoffMem mem, sunrealtype h) {
  return entry(mem, __func__, [&] { mem->settings.set_initial_step(h); });
}

int ObrechkoffSetMinStep(ObrechkoffMem mem, sunrealtype hmin) {
  return entry(mem, __func__, [&] { mem->settings.set_step_limits(hmin, mem->settings.max_step); });
}

int ObrechkoffSetMaxStep(ObrechkoffMem mem, sunrealtype hmax) {
  return entry(mem, __func__, [&] { mem->settings.set_step_limits(mem->settings.min_step, hmax); });
}

int ObrechkoffSetMaxNumSteps(ObrechkoffMem mem, long int mxsteps) {
  return entry(mem, __func__, [&] { mem->settings.max_steps = mxsteps; });
}

int ObrechkoffSetMaxNonlinIters(ObrechkoffMem mem, int maxcor) {
  return entry(mem, __func__, [&] { mem->settings.max_iterations = std::max(maxcor, 0); });
}

int ObrechkoffSetOrder(ObrechkoffMem mem, int order) {
  return entry(mem, __func__, [&] {
    Settings<double> changed = mem->settings;
    changed.set_order(order);
    if (mem->initialised && mem->initialised->nonlinear_template) {
      require(unknown_parts(changed) == unknown_parts(mem->settings),
              "the nonlinear template has settled the order at ", mem->settings.order,
              "; set the order before ObrechkoffGetNonlinearTemplate");
      return;
    }
    if (order != mem->settings.order) mem->attach([&](Callbacks&) { mem->settings = changed; });
  });
}

int ObrechkoffSetSpectralRadius(ObrechkoffMem mem, sunrealtype rho) {
  return entry(mem, __func__, [&] {
    Settings<double> changed = mem->settings;
    changed.set_spectral_radius(rho);
    if (rho != mem->settings.spectral_radius) mem->attach([&](Callbacks&) { mem->settings = changed; });
  });
}

int ObrechkoffSetFrequency(ObrechkoffMem mem, sunrealtype omega, int harmonics) {
  return entry(mem, __func__, [&] { mem->settings.set_frequency(omega, harmonics); });
}

int ObrechkoffSetSquaredFrequencies(ObrechkoffMem mem, int n, const sunrealtype* omega2) {
  return entry(mem, __func__, [&] {
    mem->settings.require_fit_size(n, "n");
    require(n == 0 || omega2 != nullptr, "omega2 is null");
    mem->settings.set_squared_frequencies({omega2, static_cast<std::size_t>(n)});
  });
}

int ObrechkoffSetAutoFrequency(ObrechkoffMem mem, int harmonics) {
  return entry(mem, __func__, [&] { mem->settings.set_auto_frequency(harmonics); });
}

int ObrechkoffSetUserData(ObrechkoffMem mem, void* user_data) {
  return reentrant_entry(mem, __func__, [&] { mem->callbacks.user_data = user_data; });
}

int ObrechkoffGetUserData(ObrechkoffMem mem, void** user_data) {
  return reentrant_entry(mem, __func__, [&] {
    require(user_data != nullptr, "the pointer for the result is null");
    *user_data = mem->callbacks.user_data;
  });
}

int ObrechkoffSetErrHandlerFn(ObrechkoffMem mem, ObrechkoffErrHandlerFn handler, void* data) {
  return reentrant_entry(mem, __func__, [&] {
    mem->callbacks.reporter.handler = handler;
    mem->callbacks.reporter.handler_data = data;
  });
}
