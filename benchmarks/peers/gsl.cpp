// GSL's Prince-Dormand 8(7) method.
#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

#include <memory>
#include <stdexcept>

#include "callback.hpp"
#include "solver.hpp"

namespace bench {
namespace {

template <class Force>
Outcome integrate(const Force& force, const Workload& workload, Setting setting) {
  CountedForce<Force> counted{force, workload.size()};
  const auto slope = [](double t, const double* w, double* out, void* data) -> int {
    static_cast<CountedForce<Force>*>(data)->first_order_slope(t, w, out);
    return GSL_SUCCESS;
  };
  std::vector<double> state = workload.packed_start();
  const gsl_odeiv2_system system{slope, nullptr, state.size(), &counted};

  int status = GSL_SUCCESS;
  if (setting.steps == 0) {
    const std::unique_ptr<gsl_odeiv2_driver, decltype(&gsl_odeiv2_driver_free)> driver(
        gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_rk8pd, workload.end / 1000,
                                      setting.tolerance * workload.atol_ratio, setting.tolerance),
        gsl_odeiv2_driver_free);
    gsl_odeiv2_driver_set_nmax(driver.get(), max_steps);
    double t = 0;
    status = gsl_odeiv2_driver_apply(driver.get(), &t, workload.end, state.data());
  } else {
    const std::unique_ptr<gsl_odeiv2_step, decltype(&gsl_odeiv2_step_free)> stepper(
        gsl_odeiv2_step_alloc(gsl_odeiv2_step_rk8pd, state.size()), gsl_odeiv2_step_free);
    std::vector<double> error(state.size());
    const double step = workload.end / static_cast<double>(setting.steps);
    for (long k = 0; k < setting.steps && status == GSL_SUCCESS; ++k) {
      status = gsl_odeiv2_step_apply(stepper.get(), static_cast<double>(k) * step, step, state.data(),
                                     error.data(), nullptr, nullptr, &system);
    }
  }
  if (status != GSL_SUCCESS) throw std::runtime_error(gsl_strerror(status));
  return {state, {counted.calls}};
}

std::vector<Variant> variants(const Workload& workload) {
  if (!workload.force) return {};
  return explicit_variants(workload, "", [&workload](Setting setting) {
    return std::visit([&](const auto& force) { return integrate(force, workload, setting); },
                      *workload.force);
  });
}

}  // namespace

Solver gsl_solver() {
  gsl_set_error_handler_off();
  return {"gsl-rk8pd", Family::other_peer, variants};
}

}  // namespace bench
