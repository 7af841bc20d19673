// Tolerances, and the weights and errors that go with them.

#include "api/memory.hpp"
#include "api/state_vectors.hpp"

using namespace obrechkoff::detail;

namespace {

// The settings take the scalars before the vectors that go with them are made, which may fail.
template <class Change>
int change_tolerances(ObrechkoffMem mem, const char* function, const Change& change) {
  return entry(mem, function, [&] {
    const double rtol = mem->settings.rtol, atol = mem->settings.atol;
    try {
      change();
    } catch (...) {
      mem->settings.set_tolerances(rtol, atol);
      throw;
    }
  });
}

}  // namespace

int ObrechkoffSStolerances(ObrechkoffMem mem, sunrealtype rtol, sunrealtype atol) {
  return change_tolerances(mem, __func__, [&] {
    mem->settings.set_tolerances(rtol, atol);
    if (mem->initialised) mem->initialised->tolerances.use_scalars();
  });
}

int ObrechkoffSVtolerances(ObrechkoffMem mem, sunrealtype rtol, N_Vector atol) {
  return change_tolerances(mem, __func__, [&] { mem->instance().tolerances.use_vector(rtol, atol); });
}

int ObrechkoffWFtolerances(ObrechkoffMem mem, ObrechkoffEwtFn efun) {
  return entry(mem, __func__, [&] {
    Instance& instance = mem->instance();
    require(efun != nullptr, "efun is null");
    instance.tolerances.use_function(efun);
  });
}

int ObrechkoffSetVelocityTolerance(ObrechkoffMem mem, sunrealtype atol) {
  return entry(mem, __func__, [&] { mem->settings.set_velocity_tolerance(atol); });
}

// Preconditioners ask for them, to scale their differences.
int ObrechkoffGetErrWeights(ObrechkoffMem mem, N_Vector weights) {
  return reentrant_entry(mem, __func__, [&] {
    Instance& instance = mem->instance();
    const StateVectors out(instance, weights, "weights");
    if (!mem->weight_scratch) mem->weight_scratch = instance.driver.context.vectors<4>();
    auto& [y, v, of_y, of_v] = *mem->weight_scratch;
    if (mem->busy) instance.driver.latest_state(y, v);
    const auto& returned = instance.driver.result();
    const int status =
        instance.tolerances.weigh(mem->busy ? y : returned.y, mem->busy ? v : returned.v, of_y, of_v);
    require(status == 0, "the error weight function returned ", status);
    out.write(of_y, of_v);
  });
}

int ObrechkoffGetEstLocalErrors(ObrechkoffMem mem, N_Vector errors) {
  return entry(mem, __func__, [&] {
    Instance& instance = mem->instance();
    const StateVectors out(instance, errors, "errors");
    auto& [of_y, of_v] = instance.scratch();
    instance.driver.local_error(of_y, of_v);
    out.write(of_y, of_v);
  });
}
