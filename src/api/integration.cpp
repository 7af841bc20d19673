// Creation, initial conditions, integration and output.

#include "api/memory.hpp"
#include "api/state_vectors.hpp"
#include "sundials/context/phase.hpp"

using namespace obrechkoff;
using namespace obrechkoff::detail;

namespace {

void require_uninitialised(ObrechkoffMem mem) {
  require(!mem->initialised,
          "the integrator is initialised already; call ObrechkoffReInit for a new initial state");
}

// Nothing stays of a call that fails.
void initialise(ObrechkoffMem mem, double t0, N_Vector y0, N_Vector yp0) {
  require_uninitialised(mem);
  auto instance = std::make_unique<Instance>(y0, mem->settings, mem->callbacks);
  StateVectors(*instance, y0, "y0", yp0, "yp0").start_from(t0, false);
  mem->initialised = std::move(instance);
}

int restart(ObrechkoffMem mem, const char* function, double t0, N_Vector y0, N_Vector yp0, bool continued) {
  return entry(mem, function,
               [&] { StateVectors(mem->instance(), y0, "y0", yp0, "yp0").start_from(t0, continued); });
}

}  // namespace

ObrechkoffMem ObrechkoffCreate(int method, SUNContext sunctx) {
  try {
    require(method == OBR_TWO_STEP || method == OBR_COLLOCATION,
            "the method must be OBR_TWO_STEP or OBR_COLLOCATION, but is ", method);
    require(sunctx != nullptr, "the context is null");
    return new ObrechkoffMemRec(method == OBR_TWO_STEP ? Method::two_step : Method::collocation, sunctx);
  } catch (...) {
    report_exception(nullptr, __func__);
    return nullptr;
  }
}

void ObrechkoffFree(ObrechkoffMem* mem) {
  if (mem == nullptr || *mem == nullptr || entry(*mem, __func__, [] {}) != OBR_SUCCESS) return;
  delete *mem;
  *mem = nullptr;
}

int ObrechkoffInit(ObrechkoffMem mem, ObrechkoffRhsFn f, sunrealtype t0, N_Vector y0, N_Vector yp0) {
  return entry(mem, __func__, [&] {
    require(f != nullptr, "f is null");
    initialise(mem, t0, y0, yp0);
    mem->callbacks.f = f;
  });
}

int ObrechkoffInitDamped(ObrechkoffMem mem, ObrechkoffDampedRhsFn f, sunrealtype t0, N_Vector y0,
                         N_Vector yp0) {
  return entry(mem, __func__, [&] {
    mem->require_collocation("a force that depends on y'");
    require(f != nullptr, "f is null");
    initialise(mem, t0, y0, yp0);
    mem->callbacks.damped_f = f;
    mem->callbacks.damped = true;
  });
}

int ObrechkoffInitModel(ObrechkoffMem mem, const ObrechkoffModel* model, sunrealtype t0, N_Vector y0,
                        N_Vector yp0) {
  const int flag = entry(mem, __func__, [&] {
    require(model != nullptr && model->f != nullptr, "the model or its f is null");
    initialise(mem, t0, y0, yp0);
    mem->callbacks.model = *model;
  });
  if (flag != OBR_SUCCESS && model != nullptr && model->destroy != nullptr) model->destroy(model->data);
  return flag;
}

// Collocation always hands f the true velocities, as a force may come to depend on them at any time.
int ObrechkoffInitPacked(ObrechkoffMem mem, ObrechkoffRhsFn f, sunrealtype t0, N_Vector w0,
                         sunindextype block) {
  return entry(mem, __func__, [&] {
    require(f != nullptr, "f is null");
    require_uninitialised(mem);
    auto instance = std::make_unique<Instance>(make_half(w0, block).get(), mem->settings, mem->callbacks);
    instance->use_packed_force(f, w0, static_cast<std::size_t>(block));
    StateVectors(*instance, w0, "w0").start_from(t0, false);
    instance->tolerances.use_scalars();
    mem->callbacks.damped = mem->settings.method == Method::collocation;
    mem->initialised = std::move(instance);
  });
}

int ObrechkoffReInit(ObrechkoffMem mem, sunrealtype t0, N_Vector y0, N_Vector yp0) {
  return restart(mem, __func__, t0, y0, yp0, false);
}

int ObrechkoffReset(ObrechkoffMem mem, sunrealtype t0, N_Vector y0, N_Vector yp0) {
  return restart(mem, __func__, t0, y0, yp0, true);
}

int ObrechkoffEvolve(ObrechkoffMem mem, sunrealtype tout, N_Vector y, N_Vector yp, sunrealtype* tret,
                     int itask) {
  return entry(mem, __func__, [&] {
    Instance& instance = mem->instance();
    const Phase phase(instance.space.context(), "ObrechkoffEvolve");
    const StateVectors out(instance, y, "y", yp, "yp");
    require(y != yp, "y and yp are the same vector");
    require(tret != nullptr, "tret is null");
    require(itask == OBR_NORMAL || itask == OBR_ONE_STEP,
            "the task must be OBR_NORMAL or OBR_ONE_STEP, but is ", itask);
    const auto publish = [&] {
      const auto& result = instance.driver.result();
      *tret = result.t;
      out.write(result.y, result.v);
    };
    try {
      const Status status = instance.driver.evolve(tout, itask == OBR_ONE_STEP);
      publish();
      return status == Status::success ? OBR_SUCCESS
             : status == Status::root  ? OBR_ROOT_RETURN
                                       : OBR_TSTOP_RETURN;
    } catch (...) {
      publish();
      throw;
    }
  });
}

int ObrechkoffGetDky(ObrechkoffMem mem, sunrealtype t, int k, N_Vector out) {
  return entry(mem, __func__, [&] {
    Instance& instance = mem->instance();
    if (out == nullptr) fail(OBR_BAD_DKY, "out is null");
    const Phase phase(instance.space.context(), "ObrechkoffGetDky");
    const bool packed = instance.packed() != nullptr;
    if (k < 0 || k > (packed ? 1 : 2))
      fail(OBR_BAD_K, "k must be ", packed ? "0 or 1 for a packed vector" : "0, 1 or 2", ", but is ", k);
    const StateVectors target(instance, out, "out");
    Driver<NVectorSpace>& driver = instance.driver;
    if (k == (packed ? 1 : 2)) {
      NVector& acceleration = instance.scratch()[0];
      driver.acceleration(t, acceleration);
      return target.write(packed ? driver.sample(t).v : acceleration, acceleration);
    }
    const auto& sample = driver.sample(t);
    target.write(k == 0 ? sample.y : sample.v, sample.v);
  });
}

int ObrechkoffSetStopTime(ObrechkoffMem mem, sunrealtype tstop) {
  return entry(mem, __func__, [&] { mem->instance().driver.set_stop_time(tstop); });
}

int ObrechkoffClearStopTime(ObrechkoffMem mem) {
  return entry(mem, __func__, [&] { mem->instance().driver.clear_stop_time(); });
}

namespace {

void prepare_roots(ObrechkoffMem mem, int n, bool has_function, bool packed) {
  require(n >= 0, "the number of root functions is negative: ", n);
  require(n == 0 || has_function, "g is null");
  require(n == 0 || packed == (mem->instance().packed() != nullptr),
          packed ? "the vectors are not packed; call ObrechkoffRootInit, whose g also gets y'"
                 : "the vectors are packed; call ObrechkoffRootInitPacked, which takes CVODE's g");
  mem->instance().driver.set_roots(static_cast<std::size_t>(n));
}

RootFinder<double>& roots_of(ObrechkoffMem mem, const int* array) {
  RootFinder<double>* roots = mem->instance().driver.roots();
  require(roots != nullptr, "there are no root functions; call ObrechkoffRootInit first");
  require(array != nullptr, "the array is null");
  return *roots;
}

}  // namespace

int ObrechkoffRootInit(ObrechkoffMem mem, int n, ObrechkoffRootFn g) {
  return entry(mem, __func__, [&] {
    prepare_roots(mem, n, g != nullptr, false);
    mem->callbacks.roots = g;
  });
}

int ObrechkoffRootInitPacked(ObrechkoffMem mem, int n, ObrechkoffPackedRootFn g) {
  return entry(mem, __func__, [&] {
    prepare_roots(mem, n, g != nullptr, true);
    mem->callbacks.packed_roots = g;
  });
}

int ObrechkoffSetRootDirection(ObrechkoffMem mem, const int* directions) {
  return entry(mem, __func__, [&] {
    RootFinder<double>& roots = roots_of(mem, directions);
    roots.set_directions({directions, roots.count()});
  });
}

int ObrechkoffGetRootInfo(ObrechkoffMem mem, int* found) {
  return reentrant_entry(mem, __func__, [&] {
    const std::vector<int>& ways = roots_of(mem, found).found();
    std::copy(ways.begin(), ways.end(), found);
  });
}
