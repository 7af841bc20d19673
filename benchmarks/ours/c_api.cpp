// The C API, given the same plain function as the peers.
#include "ours/c_integrator.hpp"
#include "ours/fits.hpp"

namespace bench {
namespace {

// The user data of an undamped run. A linear structure also has a Jacobian, -K.
template <class Force>
struct Model : CountedForce<Force> {
  const SparseMatrix* stiffness = nullptr;

  static int jacobian(double, N_Vector, N_Vector, SUNMatrix out, void* data, N_Vector, N_Vector, N_Vector) {
    copy_to(static_cast<Model*>(static_cast<CountedForce<Force>*>(data))->stiffness->combined(-1), out);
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

// M u'' = -K (u + a1 u') - M (a0 u' + a(t)), with one product a call.
struct DampedModel {
  const Structure& structure;
  std::vector<double> strained;
  long calls = 0;

  static int force(double t, N_Vector position, N_Vector velocity, N_Vector result, void* data) {
    auto& [structure, strained, calls] = *static_cast<DampedModel*>(data);
    ++calls;
    const std::span u = entries(position), v = entries(velocity), f = entries(result);
    const double ground = structure.ground_acceleration(t);
    for (std::size_t i = 0; i < u.size(); ++i) strained[i] = u[i] + structure.a1 * v[i];
    for (std::size_t i = 0; i < u.size(); ++i) {
      f[i] = -structure.stiffness.row_times(i, strained.data()) -
             structure.mass[i] * (structure.a0 * v[i] + ground);
    }
    return 0;
  }

  static int jacobians(double, N_Vector, N_Vector, N_Vector, SUNMatrix by_position, SUNMatrix by_velocity,
                       void* data, N_Vector, N_Vector, N_Vector) {
    const Structure& structure = static_cast<DampedModel*>(data)->structure;
    copy_to(structure.stiffness.combined(-1), by_position);
    copy_to(structure.stiffness.combined(-structure.a1, -structure.a0, structure.mass), by_velocity);
    return 0;
  }
};

Outcome integrate_damped(const Workload& workload, int harmonics, Setting setting) {
  const Structure& structure = *workload.structure;
  DampedModel model{structure, std::vector<double>(workload.size())};
  const Matrix mass = sparse_matrix(SparseMatrix::diagonal(structure.mass));
  const Matrix damping = sparse_matrix(structure.stiffness);
  CIntegrator integrator(OBR_COLLOCATION, workload);
  ObrechkoffMem memory = integrator.memory();
  integrator.check(ObrechkoffInitDamped(memory, DampedModel::force, 0, integrator.y(), integrator.yp()));
  integrator.check(ObrechkoffSetUserData(memory, &model));
  integrator.configure(harmonics, setting, structure.interval);
  integrator.use_klu(sparse_matrix(structure.stiffness));
  integrator.check(ObrechkoffSetMassMatrix(memory, mass.get()));
  integrator.check(ObrechkoffSetDampedJacFn(memory, DampedModel::jacobians, damping.get()));
  integrator.check(ObrechkoffSetLinear(memory));

  std::vector<double> history;
  for (std::size_t sample = 1; sample <= structure.intervals(); ++sample) {
    const double corner = static_cast<double>(sample) * structure.interval;
    integrator.check(ObrechkoffSetStopTime(memory, corner));
    integrator.evolve(corner);
    const std::span u = entries(integrator.y());
    history.insert(history.end(), u.begin(), u.end());
  }
  return {std::move(history), {model.calls}};
}

Solver solver_for(const std::string& name, int method) {
  return {name, Family::ours, [method](const Workload& workload) -> std::vector<Variant> {
            if (workload.structure && method == OBR_TWO_STEP) return {};
            return fitted_variants(workload, [&workload, method](int harmonics, Setting setting) {
              if (!workload.force) return integrate_damped(workload, harmonics, setting);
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
