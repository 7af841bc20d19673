#include "ours/c_integrator.hpp"

#include <stdexcept>

namespace bench {

CIntegrator::CIntegrator(int method, const Workload& workload, int threads)
    : workload_(workload),
      y_(vector_of(workload.y0, threads)),
      yp_(vector_of(workload.yp0, threads)),
      memory_(ObrechkoffCreate(method, context())) {
  const auto keep = [](int, const char*, const char*, char* message, void* kept) {
    *static_cast<std::string*>(kept) = message;
  };
  check(ObrechkoffSetErrHandlerFn(memory(), keep, &message_));
}

void CIntegrator::check(int flag) const {
  if (flag < 0) throw std::runtime_error(message_);
}

void CIntegrator::configure(int harmonics, Setting setting, double interval) {
  check(ObrechkoffSetOrder(memory(), setting.order));
  if (harmonics > 0) check(ObrechkoffSetFrequency(memory(), workload_.frequency, harmonics));
  if (setting.steps == 0) {
    check(ObrechkoffSStolerances(memory(), setting.tolerance, setting.tolerance * workload_.atol_ratio));
  } else {
    check(ObrechkoffSetFixedStep(memory(), interval / static_cast<double>(setting.steps)));
    check(ObrechkoffSetNonlinTolerance(memory(), setting.iteration_tolerance));
  }
  check(ObrechkoffSetMaxNumSteps(memory(), max_steps));
}

void CIntegrator::use_klu(Matrix jacobian) {
  jacobian_ = std::move(jacobian);
  solver_ = klu_solver(y(), jacobian_.get());
  check(ObrechkoffSetLinearSolver(memory(), solver_.get(), jacobian_.get()));
}

void CIntegrator::evolve(double t) {
  double reached = 0;
  check(ObrechkoffEvolve(memory(), t, y(), yp(), &reached, OBR_NORMAL));
}

std::vector<double> CIntegrator::finish() {
  evolve(workload_.end);
  return joined(entries(y()), entries(yp()));
}

}  // namespace bench
