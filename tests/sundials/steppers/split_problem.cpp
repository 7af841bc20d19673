#include "sundials/steppers/split_problem.hpp"

#include <sunlinsol/sunlinsol_dense.h>

#include <cmath>

namespace fixtures {
namespace {

constexpr double push = 0.6;

int force(double t, N_Vector y, N_Vector yp, N_Vector out, void* data) {
  const auto& run = *static_cast<SplitRun*>(data);
  Values w = values_of(y);
  const Values v = values_of(yp);
  w.insert(w.end(), v.begin(), v.end());
  const Values slope = run.problem.fast_part(t, w);
  assign(out, {slope.begin() + static_cast<long>(v.size()), slope.end()});
  return run.status_of_f(t);
}

}  // namespace

Split Split::with_constant_slow_part() const {
  Split split = *this;
  split.alpha = split.beta = split.nu = 0;
  return split;
}

// [x; u] starts at [1; 0], and its matrix is [alpha, 1; -omega^2, beta - c].
Values Split::exact(double t) const {
  const std::size_t n = omega.size();
  const double mean = (alpha + beta - friction) / 2;
  const double skew = alpha - mean;
  Values w(2 * n);
  for (std::size_t i = 0; i < n; ++i) {
    const double rate = std::sqrt(omega[i] * omega[i] - skew * skew);
    const double sine = std::sin(rate * t) / rate;
    w[i] = std::cos(nu * t) + std::exp(mean * t) * (std::cos(rate * t) + skew * sine);
    w[n + i] = std::cos(2 * nu * t) - std::exp(mean * t) * omega[i] * omega[i] * sine;
  }
  return w;
}

Values Split::fast_part(double t, const Values& w) const {
  const std::size_t n = omega.size();
  Values slope(2 * n);
  for (std::size_t i = 0; i < n; ++i) {
    slope[i] = w[n + i];
    slope[n + i] = -omega[i] * omega[i] * (w[i] - std::cos(nu * t)) -
                   friction * (w[n + i] - std::cos(2 * nu * t)) - 2 * nu * std::sin(2 * nu * t) - push;
  }
  return slope;
}

Values Split::slow_part(double t, const Values& w) const {
  const std::size_t n = omega.size();
  Values slope(2 * n);
  for (std::size_t i = 0; i < n; ++i) {
    slope[i] = alpha * (w[i] - std::cos(nu * t)) - nu * std::sin(nu * t) - std::cos(2 * nu * t);
    slope[n + i] = beta * (w[n + i] - std::cos(2 * nu * t)) + push;
  }
  return slope;
}

std::vector<Split> all_variants() {
  std::vector<Split> variants;
  for (const int method : {OBR_TWO_STEP, OBR_COLLOCATION}) {
    variants.push_back({.method = method});
    variants.push_back({.method = method, .layout = Layout::one_array});
    variants.push_back({.method = method, .newton = true});
  }
  variants.push_back({.method = OBR_COLLOCATION, .friction = 0.8});
  variants.push_back(
      {.method = OBR_COLLOCATION, .layout = Layout::one_array, .newton = true, .friction = 0.8});
  return variants;
}

std::string describe(const Split& split) {
  return std::string(split.method == OBR_TWO_STEP ? "two-step" : "collocation") +
         (split.layout == Layout::many ? ", ManyVector" : ", one array") + (split.newton ? ", Newton" : "") +
         (split.friction > 0 ? ", damped" : "");
}

SplitRun::SplitRun(Split split) : problem(std::move(split)), w(state(problem.exact(0))) {
  const Values start = problem.exact(0);
  const auto n = static_cast<sunindextype>(problem.omega.size());
  N_Vector y = session.serial({start.begin(), start.begin() + n});
  N_Vector yp = session.serial({start.begin() + n, start.end()});
  SUNMatrix jacobian = SUNDenseMatrix(n, n, session);
  solver = SUNLinSol_Dense(y, jacobian, session);
  session.at_end([jacobian, this] {
    SUNLinSolFree(solver);
    SUNMatDestroy(jacobian);
  });
  mem = session.integrator(problem.method);
  ObrechkoffSetErrHandlerFn(
      mem,
      [](int, const char*, const char*, char* text, void* data) { *static_cast<std::string*>(data) += text; },
      &messages);
  const auto undamped = [](double t, N_Vector x, N_Vector out, void* data) {
    return force(t, x, x, out, data);
  };
  if (problem.friction > 0) {
    ObrechkoffInitDamped(mem, force, 0, y, yp);
  } else {
    ObrechkoffInit(mem, undamped, 0, y, yp);
  }
  ObrechkoffSetUserData(mem, this);
  ObrechkoffSStolerances(mem, 1e-11, 1e-12);
  if (problem.newton) ObrechkoffSetLinearSolver(mem, solver, jacobian);
}

N_Vector SplitRun::state(const Values& values) {
  if (problem.layout == Layout::one_array) return session.serial(values);
  const auto middle = values.begin() + static_cast<long>(values.size() / 2);
  return session.many({session.serial({values.begin(), middle}), session.serial({middle, values.end()})});
}

MRIStepInnerStepper SplitRun::inner_stepper() {
  MRIStepInnerStepper stepper = nullptr;
  ObrechkoffCreateMRIStepInnerStepper(mem, &stepper);
  session.at_end([stepper]() mutable { MRIStepInnerStepper_Free(&stepper); });
  return stepper;
}

void SplitRun::adopt_outer(void* arkode) {
  outer = arkode;
  session.at_end([arkode]() mutable { ARKodeFree(&arkode); });
  ARKodeSetUserData(outer, this);
}

void SplitRun::use_mristep(MRIStepInnerStepper stepper, ARKODE_MRITableID table) {
  adopt_outer(MRIStepCreate(slow_rhs, nullptr, 0, w, stepper, session));
  MRIStepCoupling coupling = MRIStepCoupling_LoadTable(table);
  MRIStepSetCoupling(outer, coupling);
  MRIStepCoupling_Free(coupling);
}

int SplitRun::slow_rhs(double t, N_Vector w, N_Vector out, void* run) {
  assign(out, static_cast<SplitRun*>(run)->problem.slow_part(t, values_of(w)));
  return 0;
}

int SplitRun::evolve(double tout, double step) {
  if (step != 0) ARKodeSetFixedStep(outer, step);
  ARKodeSetStopTime(outer, tout);
  double t = 0;
  const int flag = ARKodeEvolve(outer, tout, w, &t, ARK_NORMAL);
  return flag == ARK_TSTOP_RETURN ? 0 : flag;
}

long SplitRun::count(int (*getter)(ObrechkoffMem, long*)) const {
  long result = -1;
  getter(mem, &result);
  return result;
}

double observed_order(const Split& split, double step, const std::function<void(SplitRun&)>& use_outer) {
  const auto error = [&](double size) {
    SplitRun run(split);
    use_outer(run);
    return run.evolve(2, size) == 0 && run.messages.empty() ? run.error(2) : NAN;
  };
  return std::log2(error(step) / error(step / 2));
}

}  // namespace fixtures
