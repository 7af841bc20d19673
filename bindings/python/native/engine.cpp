#include "engine.hpp"

#include <nvector/nvector_serial.h>

#include <algorithm>
#include <cmath>
#include <obrechkoff/detail/binding/sparse_layout.hpp>
#include <utility>

namespace obrechkoff::python {
namespace {

double* data_of(N_Vector vector) { return vector != nullptr ? NV_DATA_S(vector) : nullptr; }

Values values_of(N_Vector vector) {
  return {data_of(vector), vector != nullptr ? static_cast<std::size_t>(NV_LENGTH_S(vector)) : 0};
}

void fill(SUNMatrix matrix, const Columns& columns) {
  detail::require(std::cmp_equal(columns.starts.size(), SM_COLUMNS_S(matrix) + 1) &&
                      columns.rows.size() == columns.values.size(),
                  "a sparse matrix is malformed");
  detail::make_room(matrix, static_cast<sunindextype>(columns.rows.size()));
  std::copy(columns.starts.begin(), columns.starts.end(), SM_INDEXPTRS_S(matrix));
  std::copy(columns.rows.begin(), columns.rows.end(), SM_INDEXVALS_S(matrix));
  std::copy(columns.values.begin(), columns.values.end(), SM_DATA_S(matrix));
}

// 0 is no limit.
double tighter(double a, double b) { return a == 0 || b == 0 ? a + b : std::min(a, b); }

}  // namespace

struct Engine::Callbacks {
  // The library would turn an exception into a flag, so it is kept for `check`.
  template <class Body>
  static int guarded(void* data, const Body& body) {
    Engine& engine = *static_cast<Engine*>(data);
    try {
      return engine.thrown_ ? -1 : body(engine);
    } catch (...) {
      engine.thrown_ = std::current_exception();
      return -1;
    }
  }

  static int stages(int count, const double* t, N_Vector* y, N_Vector* yp, N_Vector* ypp, void* data) {
    return guarded(data, [&](Engine& engine) {
      engine.watch.poll();
      Points points{static_cast<std::size_t>(count), t};
      std::transform(y, y + count, points.y.begin(), data_of);
      if (yp != nullptr) std::transform(yp, yp + count, points.yp.begin(), data_of);
      std::transform(ypp, ypp + count, points.ypp.begin(), data_of);
      return engine.force_->evaluate(points);
    });
  }

  static int force(double t, N_Vector y, N_Vector ypp, void* data) {
    return stages(1, &t, &y, nullptr, &ypp, data);
  }

  static int damped_force(double t, N_Vector y, N_Vector yp, N_Vector ypp, void* data) {
    return stages(1, &t, &y, &yp, &ypp, data);
  }

  static int derivatives(double t, N_Vector y, N_Vector yp, N_Vector* d, void* data) {
    return guarded(data, [&](Engine& engine) {
      engine.watch.poll();
      Levels levels{data_of(y), data_of(yp)};
      std::transform(d, d + levels.size() - 2, levels.begin() + 2, data_of);
      return engine.force_->derivatives(t, levels) ? 0 : -1;
    });
  }

  static int damped_jacobian(double t, N_Vector y, N_Vector yp, N_Vector /*fy*/, SUNMatrix j, SUNMatrix d,
                             void* data, N_Vector /*tmp1*/, N_Vector /*tmp2*/, N_Vector /*tmp3*/) {
    return guarded(data, [&](Engine& engine) {
      const Jacobians found = engine.setup_.stiffness->routine(t, values_of(y), values_of(yp));
      fill(j, found.at(0));
      if (d != nullptr) fill(d, found.at(1));
      return 0;
    });
  }

  static int jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix j, void* data, N_Vector tmp1,
                      N_Vector tmp2, N_Vector tmp3) {
    return damped_jacobian(t, y, nullptr, fy, j, nullptr, data, tmp1, tmp2, tmp3);
  }

  static int events(double t, N_Vector y, N_Vector yp, double* g, void* data) {
    return guarded(data, [&](Engine& engine) {
      engine.setup_.events(t, values_of(y), values_of(yp), {g, engine.setup_.directions.size()});
      return 0;
    });
  }

  static void message(int flag, const char* /*module*/, const char* /*function*/, char* text, void* data) {
    guarded(data, [&](Engine& engine) {
      (flag == OBR_WARNING ? engine.warnings_.emplace_back() : engine.failure_) = text;
      return 0;
    });
  }
};

Engine::Engine(std::shared_ptr<Force> force, double t0, Values y0, Values yp0, Setup setup, Watch signals)
    : watch(std::move(signals)),
      force_(std::move(force)),
      setup_(std::move(setup)),
      time_(t0),
      context_(models::new_context()),
      position_(make_vector(y0)),
      velocity_(make_vector(yp0)),
      sample_(make_vector(y0)),
      memory_(models::new_integrator(
          setup_.options.method == Method::two_step ? OBR_TWO_STEP : OBR_COLLOCATION, context_)) {
  check(ObrechkoffSetErrHandlerFn(memory(), Callbacks::message, this));
  check(ObrechkoffSetUserData(memory(), this));
  check(force_->damped
            ? ObrechkoffInitDamped(memory(), Callbacks::damped_force, t0, position_.get(), velocity_.get())
            : ObrechkoffInit(memory(), Callbacks::force, t0, position_.get(), velocity_.get()));
  check(ObrechkoffSetStageRhsFn(memory(), Callbacks::stages));
  if (force_->has_derivatives()) check(ObrechkoffSetDerivativesFn(memory(), Callbacks::derivatives));
  configure();
  if (setup_.stiffness) attach(*setup_.stiffness);
  if (setup_.directions.empty()) return;
  check(ObrechkoffRootInit(memory(), static_cast<int>(setup_.directions.size()), Callbacks::events));
  check(ObrechkoffSetRootDirection(memory(), setup_.directions.data()));
}

void Engine::configure() {
  const Options<double>& options = setup_.options;
  check(options.component_atol.empty()
            ? ObrechkoffSStolerances(memory(), options.rtol, options.atol)
            : ObrechkoffSVtolerances(memory(), options.rtol, make_vector(options.component_atol).get()));
  check(ObrechkoffSetOrder(memory(), options.order));
  check(ObrechkoffSetFixedStep(memory(), options.step));
  check(ObrechkoffSetInitStep(memory(), options.initial_step));
  check(ObrechkoffSetMaxStep(memory(), options.max_step));
  check(ObrechkoffSetMinStep(memory(), options.min_step));
  check(ObrechkoffSetMaxNumSteps(memory(), options.max_steps));
  const std::vector<double>& squares = options.squared_frequencies;
  if (options.auto_frequency) {
    check(ObrechkoffSetAutoFrequency(memory(), options.harmonics));
  } else if (!squares.empty()) {
    check(ObrechkoffSetSquaredFrequencies(memory(), static_cast<int>(squares.size()), squares.data()));
  } else if (options.frequency != 0) {
    check(ObrechkoffSetFrequency(memory(), options.frequency, options.harmonics));
  }
  if (setup_.spectral_radius) check(ObrechkoffSetSpectralRadius(memory(), *setup_.spectral_radius));
}

void Engine::attach(const Stiffness& stiffness) {
  jacobian_ = make_matrix(stiffness.pattern);
  check(ObrechkoffSetLinearSolver(memory(), nullptr, jacobian_.get()));
  if (stiffness.mass) check(ObrechkoffSetMassMatrix(memory(), make_matrix(*stiffness.mass).get()));
  if (stiffness.linear) check(ObrechkoffSetLinear(memory()));
  if (!stiffness.routine) return;
  if (!force_->damped) return check(ObrechkoffSetJacFn(memory(), Callbacks::jacobian));
  damping_ = make_matrix(stiffness.pattern);
  check(ObrechkoffSetDampedJacFn(memory(), Callbacks::damped_jacobian, damping_.get()));
}

// If a warning throws, the next call reports the event or the stop time at which this one has ended.
Status Engine::advance(double tout, int task) {
  const int flag = withheld_ == Status::success ? integrate(tout, task) : OBR_SUCCESS;
  if (flag == OBR_ROOT_RETURN) withheld_ = Status::root;
  if (flag == OBR_TSTOP_RETURN) withheld_ = Status::stop_time;
  conclude(flag);
  return std::exchange(withheld_, Status::success);
}

int Engine::integrate(double tout, int task) {
  const double before = time_;
  const bool had_derivatives = force_->has_derivatives();
  const int flag = ObrechkoffEvolve(memory(), tout, position_.get(), velocity_.get(), &time_, task);
  if (direction_ == 0 && time_ != before) direction_ = time_ > before ? 1 : -1;
  if (!had_derivatives || force_->has_derivatives()) return flag;
  warnings_.push_back(force_->loss_of_derivatives());
  conclude(ObrechkoffSetDerivativesFn(memory(), nullptr));
  return integrate(tout, task);
}

bool Engine::needs_bounds() const { return force_->bounds_steps() && setup_.options.step == 0; }

void Engine::bound_next_step(double tout) {
  const int direction = direction_ != 0 ? direction_ : tout < time_ ? -1 : 1;
  const double limit =
      tighter(force_->longest_step(position(), velocity(), direction), setup_.options.max_step);
  check(ObrechkoffSetMaxStep(memory(), limit == 0 ? 0 : std::max(limit, setup_.options.min_step)));
}

Status Engine::step(double tout) {
  if (needs_bounds()) bound_next_step(tout);
  return advance(tout, OBR_ONE_STEP);
}

Status Engine::evolve(double tout) {
  if (!needs_bounds()) return advance(tout, OBR_NORMAL);
  for (std::int64_t taken = 0;; ++taken) {
    require_more_steps(setup_.options, taken, time_);
    if (const std::optional<Status> status = approach(tout)) return *status;
  }
}

// At most one step toward tout, and the status if the call is over.
std::optional<Status> Engine::approach(double tout) {
  double reached = 0, next = 0;
  check(ObrechkoffGetCurrentTime(memory(), &reached));
  check(ObrechkoffGetCurrentStep(memory(), &next));
  const double remaining = (tout - reached) * direction_;
  if (remaining > (time_ == reached ? 2 * std::abs(next) : 0)) {
    const Status status = step(tout);
    return status == Status::success ? std::nullopt : std::optional(status);
  }
  // That would report events beyond tout, so the last steps are ordinary calls that may take only one.
  bound_next_step(tout);
  check(ObrechkoffSetMaxNumSteps(memory(), 1));
  try {
    return advance(tout, OBR_NORMAL);
  } catch (const Error& error) {
    if (error.flag() != OBR_TOO_MUCH_WORK) throw;
    return std::nullopt;
  }
}

void Engine::reset(double t, Values y, Values yp) {
  Vector position = make_vector(y), velocity = make_vector(yp);
  check(ObrechkoffReset(memory(), t, position.get(), velocity.get()));
  position_ = std::move(position);
  velocity_ = std::move(velocity);
  time_ = t;
  direction_ = 0;
  withheld_ = Status::success;
}

void Engine::set_stop_time(std::optional<double> t) {
  check(t ? ObrechkoffSetStopTime(memory(), *t) : ObrechkoffClearStopTime(memory()));
}

Values Engine::position() const { return values_of(position_.get()); }
Values Engine::velocity() const { return values_of(velocity_.get()); }

Values Engine::derivative_at(double t, int order) {
  conclude(ObrechkoffGetDky(memory(), t, order, sample_.get()));
  return values_of(sample_.get());
}

std::vector<int> Engine::events_found() {
  std::vector<int> found(setup_.directions.size());
  if (!found.empty()) check(ObrechkoffGetRootInfo(memory(), found.data()));
  return found;
}

double Engine::last_step() {
  double h = 0;
  check(ObrechkoffGetLastStep(memory(), &h));
  return h;
}

std::int64_t Engine::steps() {
  long count = 0;
  check(ObrechkoffGetNumSteps(memory(), &count));
  return count;
}

std::map<std::string, long> Engine::statistics() {
  using Counter = std::pair<const char*, int (*)(ObrechkoffMem, long*)>;
  std::map<std::string, long> counts;
  for (const auto& [name, get] : {Counter{"steps", ObrechkoffGetNumSteps},
                                  {"collocation_steps", ObrechkoffGetNumCollocationSteps},
                                  {"rhs_evaluations", ObrechkoffGetNumRhsEvals},
                                  {"derivative_evaluations", ObrechkoffGetNumDerivativeEvals},
                                  {"event_evaluations", ObrechkoffGetNumGEvals},
                                  {"jacobian_evaluations", ObrechkoffGetNumJacEvals},
                                  {"factorizations", ObrechkoffGetNumLinSolvSetups},
                                  {"nonlinear_iterations", ObrechkoffGetNumNonlinSolvIters},
                                  {"convergence_failures", ObrechkoffGetNumNonlinSolvConvFails},
                                  {"error_test_failures", ObrechkoffGetNumErrTestFails}}) {
    check(get(memory(), &counts[name]));
  }
  return counts;
}

Saved Engine::save() {
  sunindextype size = 0;
  check(ObrechkoffBufSize(memory(), &size));
  std::string state(static_cast<std::size_t>(size), '\0');
  conclude(ObrechkoffBufPack(memory(), state.data(), size));
  return {std::move(state), time_, direction_, withheld_};
}

void Engine::load(const Saved& saved) {
  check(ObrechkoffBufUnpack(memory(), saved.state.data(), static_cast<sunindextype>(saved.state.size())));
  check(ObrechkoffGetDky(memory(), saved.time, 0, position_.get()));
  check(ObrechkoffGetDky(memory(), saved.time, 1, velocity_.get()));
  time_ = saved.time;
  direction_ = saved.direction;
  withheld_ = saved.withheld;
}

void Engine::check(int flag) {
  if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
  if (flag < 0) throw Error(flag, failure_);
}

// Warnings wait until here, where the library is not in the middle of a step. It gives each only once, so
// those that an exception overtakes wait on.
void Engine::conclude(int flag) {
  while (!thrown_ && !warnings_.empty()) {
    const std::string text = std::move(warnings_.front());
    warnings_.pop_front();
    setup_.options.on_warning(text);
  }
  check(flag);
}

Engine::Vector Engine::make_vector(Values values) const {
  detail::require(values.size() == force_->size, "a vector has ", values.size(),
                  " components, but the problem has ", force_->size);
  Vector vector = detail::own(N_VNew_Serial(static_cast<sunindextype>(values.size()), context_.get()), "y");
  std::copy(values.begin(), values.end(), data_of(vector.get()));
  return vector;
}

Engine::Matrix Engine::make_matrix(const Columns& columns) const {
  const auto n = static_cast<sunindextype>(force_->size);
  Matrix matrix =
      detail::own(SUNSparseMatrix(n, n, n, detail::compressed_columns, context_.get()), "a matrix");
  fill(matrix.get(), columns);
  return matrix;
}

void require_more_steps(const Options<double>& options, std::int64_t taken, double t) {
  if (options.max_steps <= 0 || taken < options.max_steps) return;
  detail::fail(OBR_TOO_MUCH_WORK, "took ", taken, " steps and reached only t = ", t, "; raise max_steps");
}

}  // namespace obrechkoff::python
