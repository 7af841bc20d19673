// Tolerances, steps and fitting.

#include "api/memory.hpp"

using namespace obrechkoff::detail;

int ObrechkoffSStolerances(ObrechkoffMem mem, sunrealtype rtol, sunrealtype atol) {
  return entry(mem, __func__, [&] {
    mem->settings.set_tolerances(rtol, atol);
    if (mem->initialised) mem->initialised->driver.context.weights.component_atol.reset();
  });
}

int ObrechkoffSVtolerances(ObrechkoffMem mem, sunrealtype rtol, N_Vector atol) {
  return entry(mem, __func__, [&] {
    Instance& instance = mem->instance();
    const NVector given = instance.space.borrow(atol, "atol");
    NVector copy = instance.space.vector();
    const auto sums = instance.space.sweep<2>([&](auto& e) {
      const auto x = e.get(given);
      e.set(copy, x);
      e.add_square(0, (e.abs(x) - x) * 1e150);
      e.add_square(1, x * 1e100);
    });
    require(sums[0] == 0, "every component of atol must be finite and not negative");
    mem->settings.set_tolerances(rtol, std::min(root(sums[1]), 1e150) * 1e-100);
    instance.driver.context.weights.component_atol = std::move(copy);
  });
}

int ObrechkoffSetVelocityTolerance(ObrechkoffMem mem, sunrealtype atol) {
  return entry(mem, __func__, [&] { mem->settings.set_velocity_tolerance(atol); });
}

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

int ObrechkoffSetErrHandlerFn(ObrechkoffMem mem, ObrechkoffErrHandlerFn handler, void* data) {
  return reentrant_entry(mem, __func__, [&] {
    mem->callbacks.handler = handler;
    mem->callbacks.handler_data = data;
  });
}
