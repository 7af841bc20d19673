#include "ours/damped_structure.hpp"

#include "ours/c_integrator.hpp"
#include "ours/fits.hpp"
#include "workloads/products.hpp"

namespace bench {
namespace {

struct DampedModel {
  const Structure& structure;
  StructuralForce pull{structure};
  long calls = 0;

  static int force(double t, N_Vector u, N_Vector v, N_Vector f, void* data) {
    auto& model = *static_cast<DampedModel*>(data);
    ++model.calls;
    model.pull(t, N_VGetArrayPointer(u), N_VGetArrayPointer(v), N_VGetArrayPointer(f));
    return 0;
  }

  static int jacobians(double, N_Vector, N_Vector, N_Vector, SUNMatrix by_position, SUNMatrix by_velocity,
                       void* data, N_Vector, N_Vector, N_Vector) {
    const Structure& structure = static_cast<DampedModel*>(data)->structure;
    copy_to(structure.stiffness.scaled(-1), by_position);
    copy_to(structure.combined(-structure.a1, -structure.a0), by_velocity);
    return 0;
  }
};

}  // namespace

Calls integrate_structure(const Workload& workload, Setting setting, int threads,
                          const std::function<void(std::span<const double>)>& at_sample) {
  const Structure& structure = *workload.structure;
  DampedModel model{structure};
  const Matrix jacobian = sparse_matrix(structure.stiffness), damping = sparse_matrix(structure.stiffness);
  CIntegrator integrator(OBR_COLLOCATION, workload, threads);
  ObrechkoffMem memory = integrator.memory();
  integrator.check(ObrechkoffInitDamped(memory, DampedModel::force, 0, integrator.y(), integrator.yp()));
  integrator.check(ObrechkoffSetUserData(memory, &model));
  integrator.configure(0, setting, structure.interval);
  integrator.check(ObrechkoffSetLinearSolver(memory, nullptr, jacobian.get()));
  integrator.check(ObrechkoffSetMassMatrix(memory, sparse_matrix(structure.mass).get()));
  integrator.check(ObrechkoffSetDampedJacFn(memory, DampedModel::jacobians, damping.get()));
  integrator.check(ObrechkoffSetLinear(memory));
  integrator.check(ObrechkoffSetDirectSolver(memory, setting.direct_solver));

  for (std::size_t sample = 1; sample <= structure.intervals(); ++sample) {
    const double corner = static_cast<double>(sample) * structure.interval;
    integrator.check(ObrechkoffSetStopTime(memory, corner));
    integrator.evolve(corner);
    at_sample(entries(integrator.y()));
  }
  return {model.calls};
}

std::vector<Variant> structure_variants(const Workload& workload) {
  const auto run = [&workload](Setting setting) {
    Outcome outcome;
    outcome.values.reserve(workload.reference.size());
    outcome.calls = integrate_structure(workload, setting, 1, [&](std::span<const double> u) {
      outcome.values.insert(outcome.values.end(), u.begin(), u.end());
    });
    return outcome;
  };
  std::vector<Variant> variants;
  for (const int order : {8, 4, 12, 16}) {
    const Variant fixed = at_order({"", Control::fixed_step, run}, order);
    variants.insert(variants.end(), {fixed, iterated_to(fixed, 1e-8)});
  }
  if (!workload.large)
    variants.push_back({.name = "", .control = Control::tolerance, .run = run, .only_tolerance = true});
  return variants;
}

}  // namespace bench
