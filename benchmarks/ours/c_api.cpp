// The C API, given the same plain function as the peers.
#include "ours/c_integrator.hpp"
#include "ours/damped_structure.hpp"
#include "ours/fits.hpp"

namespace bench {
namespace {

// The user data of an undamped run. A linear structure also has a Jacobian, -K.
template <class Force>
struct Model : CountedForce<Force> {
  const SparseMatrix* stiffness = nullptr;

  static int jacobian(double, N_Vector, N_Vector, SUNMatrix out, void* data, N_Vector, N_Vector, N_Vector) {
    copy_to(static_cast<Model*>(static_cast<CountedForce<Force>*>(data))->stiffness->scaled(-1), out);
    return 0;
  }
};

template <class Force>
Outcome integrate(const Force& force, const Workload& workload, int method, int harmonics, Setting setting) {
  Model<Force> model{{force, workload.size()}};
  CIntegrator integrator(method, workload);
  integrator.init(model);
  integrator.configure(harmonics, setting, workload.end);
  if (workload.structure) {
    model.stiffness = &workload.structure->stiffness;
    integrator.use_klu(sparse_matrix(*model.stiffness));
    integrator.check(ObrechkoffSetJacFn(integrator.memory(), Model<Force>::jacobian));
    integrator.check(ObrechkoffSetLinear(integrator.memory()));
    integrator.check(ObrechkoffSetStopTime(integrator.memory(), workload.end));
  }
  std::vector<double> end = integrator.finish();
  return {std::move(end), {model.calls}};
}

Solver solver_for(const std::string& name, int method) {
  return {
      name, Family::ours, [method](const Workload& workload) -> std::vector<Variant> {
        if (workload.structure && method == OBR_TWO_STEP) return {};
        if (!workload.force) return structure_variants(workload);
        return fitted_variants(
            workload, method == OBR_COLLOCATION, [&workload, method](int harmonics, Setting setting) {
              return std::visit(
                  [&](const auto& force) { return integrate(force, workload, method, harmonics, setting); },
                  *workload.force);
            });
      }};
}

}  // namespace

std::vector<Solver> c_api_solvers() {
  return {solver_for("c-two-step", OBR_TWO_STEP), solver_for("c-collocation", OBR_COLLOCATION)};
}

}  // namespace bench
