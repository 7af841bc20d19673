#include "battery/integrator.hpp"

#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <stdexcept>

namespace battery {
namespace {

// Several times what a step costs with GMRES, so that this bound stops only work that takes no steps.
constexpr long max_calls_per_step = 500;
constexpr std::size_t max_roots = 2000;  // No problem has a tenth as many.

void require(int flag) {
  if (flag != OBR_SUCCESS)
    throw std::runtime_error("a setting was refused with flag " + std::to_string(flag));
}

}  // namespace

struct Integrator::Callbacks {
  static Integrator& self(void* data) { return *static_cast<Integrator*>(data); }

  static int damped_force(sunrealtype t, N_Vector y, N_Vector v, N_Vector a, void* data) {
    Integrator& in = self(data);
    if (++in.result_.calls > max_calls_per_step * in.options_.max_steps) {
      in.result_.exhausted = true;
      return -1;
    }
    const State<double> s = in.state(t, y, v);
    const Vector<double> f = in.problem_.force(s, in.problem_.sides(s));
    for (int i = 0; i < in.problem_.size; ++i) NV_Ith_S(a, i) = f[i];
    return 0;
  }

  static int force(sunrealtype t, N_Vector y, N_Vector a, void* data) {
    return damped_force(t, y, nullptr, a, data);
  }

  // Each pass gives two more terms of y, and so of f.
  static int derivatives(sunrealtype t, N_Vector y, N_Vector v, N_Vector* d, void* data) {
    const Problem& problem = self(data).problem_;
    const State<double> s = self(data).state(t, y, v);
    State<Jet> series = converted<Jet>(s);
    series.t.c[1] = 1;
    for (int i = 0; i < problem.size; ++i) series.y[i].c[1] = s.v[i];
    Vector<Jet> f;
    for (int known = 2; known <= Jet::terms; known += 2) {
      f = problem.series_force(series, problem.sides(s));
      for (int i = 0; i < problem.size; ++i)
        for (int k = 2; k < Jet::terms; ++k) series.y[i].c[k] = f[i].c[k - 2] / (k * (k - 1));
    }
    double factorial = 1;
    for (int k = 0; k < Jet::terms; factorial *= ++k)
      for (int i = 0; i < problem.size; ++i) NV_Ith_S(d[k], i) = factorial * f[i].c[k];
    return 0;
  }

  static int damped_jacobian(sunrealtype t, N_Vector y, N_Vector v, N_Vector, SUNMatrix jacobian,
                             SUNMatrix damping, void* data, N_Vector, N_Vector, N_Vector) {
    const Problem& problem = self(data).problem_;
    const State<double> s = self(data).state(t, y, v);
    const Slopes slopes = problem.slopes(s, problem.sides(s));
    for (int i = 0; i < problem.size; ++i)
      for (int j = 0; j < problem.size; ++j) {
        SM_ELEMENT_D(jacobian, i, j) = slopes.y[i][j];
        if (damping != nullptr) SM_ELEMENT_D(damping, i, j) = slopes.v[i][j];
      }
    return 0;
  }

  static int jacobian(sunrealtype t, N_Vector y, N_Vector f, SUNMatrix matrix, void* data, N_Vector, N_Vector,
                      N_Vector) {
    return damped_jacobian(t, y, nullptr, f, matrix, nullptr, data, nullptr, nullptr, nullptr);
  }

  static int roots(sunrealtype t, N_Vector y, N_Vector v, sunrealtype* g, void* data) {
    const State<double> s = self(data).state(t, y, v);
    for (const Switch& each : self(data).problem_.switches) *g++ = each(s);
    return 0;
  }

  static void message(int flag, const char*, const char*, char* text, void* data) {
    self(data).result_.messages.push_back({flag, text});
  }
};

Integrator::Integrator(const Problem& problem, const Method& method, const Options& options)
    : problem_(problem), options_(options), t_(problem.epoch) {
  y_ = N_VNew_Serial(problem.size, context_);
  v_ = N_VNew_Serial(problem.size, context_);
  for (int i = 0; i < problem.size; ++i) {
    NV_Ith_S(y_, i) = problem.origin + problem.start.y[i];
    NV_Ith_S(v_, i) = problem.start.v[i];
  }
  mem = ObrechkoffCreate(method.kind, context_);
  require(ObrechkoffSetErrHandlerFn(mem, Callbacks::message, this));
  require(ObrechkoffSetUserData(mem, this));
  require(problem.damped ? ObrechkoffInitDamped(mem, Callbacks::damped_force, t_, y_, v_)
                         : ObrechkoffInit(mem, Callbacks::force, t_, y_, v_));
  require(ObrechkoffSStolerances(mem, options.rtol, options.atol));
  require(ObrechkoffSetFixedStep(mem, options.fixed_step));
  if (method.kind == OBR_COLLOCATION) require(ObrechkoffSetOrder(mem, options.order));
  if (method.derivatives) require(ObrechkoffSetDerivativesFn(mem, Callbacks::derivatives));
  if (options.roots != Roots::none)
    require(ObrechkoffRootInit(mem, static_cast<int>(problem.switches.size()), Callbacks::roots));
  attach_solver(method.algebra);
}

Integrator::~Integrator() {
  ObrechkoffFree(&mem);
  if (solver_ != nullptr) SUNLinSolFree(solver_);
  if (jacobian_ != nullptr) SUNMatDestroy(jacobian_);
  if (damping_ != nullptr) SUNMatDestroy(damping_);
  N_VDestroy(y_);
  N_VDestroy(v_);
}

void Integrator::attach_solver(Algebra algebra) {
  if (algebra == Algebra::none) return;
  if (algebra == Algebra::krylov) {
    solver_ = SUNLinSol_SPGMR(y_, SUN_PREC_NONE, 0, context_);
  } else {
    jacobian_ = SUNDenseMatrix(problem_.size, problem_.size, context_);
    solver_ = SUNLinSol_Dense(y_, jacobian_, context_);
  }
  require(ObrechkoffSetLinearSolver(mem, solver_, jacobian_));
  if (algebra != Algebra::exact) return;
  if (problem_.damped) {
    damping_ = SUNDenseMatrix(problem_.size, problem_.size, context_);
    require(ObrechkoffSetDampedJacFn(mem, Callbacks::damped_jacobian, damping_));
  } else {
    require(ObrechkoffSetJacFn(mem, Callbacks::jacobian));
  }
}

State<double> Integrator::state(double t, N_Vector y, N_Vector v) const {
  State<double> s{t - problem_.epoch};
  for (int i = 0; i < problem_.size; ++i) {
    s.y[i] = NV_Ith_S(y, i) - problem_.origin;
    if (v != nullptr) s.v[i] = NV_Ith_S(v, i);
  }
  return s;
}

int Integrator::evolve(double t) {
  return ObrechkoffEvolve(mem, problem_.epoch + t, y_, v_, &t_, OBR_NORMAL);
}

int Integrator::reset(double t) { return ObrechkoffReset(mem, problem_.epoch + t, y_, v_); }

bool Integrator::reach(double t) {
  while (result_.steps < options_.max_steps && result_.roots.size() < max_roots) {
    require(ObrechkoffSetMaxNumSteps(mem, options_.max_steps - result_.steps));
    result_.flag = evolve(t);
    result_.reached = t_ - problem_.epoch;
    require(ObrechkoffGetNumSteps(mem, &result_.steps));
    if (result_.flag == OBR_TOO_MUCH_WORK && result_.steps >= options_.max_steps) break;
    if (result_.flag != OBR_ROOT_RETURN) return result_.flag >= 0;
    result_.roots.push_back(result_.reached);
    if (options_.roots == Roots::reset) require(ObrechkoffReset(mem, t_, y_, v_));
  }
  result_.exhausted = true;
  return false;
}

Result Integrator::run(const std::vector<double>& times) {
  for (const double t : times) {
    if (!reach(t)) break;
    result_.outputs.push_back(state(t_, y_, v_));
  }
  return result_;
}

}  // namespace battery
