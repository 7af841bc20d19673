#include "instance/instance.hpp"

#include "stiff/stiff_collocation.hpp"
#include "sundials/solvers/matrices.hpp"

namespace obrechkoff::detail {

Instance::Instance(N_Vector prototype, const Settings<double>& settings, const Callbacks& callbacks)
    : space(prototype),
      problem(space, callbacks),
      callbacks_(callbacks),
      solver_(space),
      driver(space, problem, solver_, settings, [this](Context<NVectorSpace>&) { return make_stepper(); }) {}

void Instance::attachments_changed() {
  driver.rebuild();
  solver_.clear();
  model_.reset();
}

void Instance::reset(double t, const NVector& y, const NVector& v, bool continued) {
  driver.reset(t, continued, [&](const NVector& position, const NVector& velocity) {
    space.copy(y, position);
    space.copy(v, velocity);
  });
  if (continued) return;
  // What the solvers have learnt would change the bits of the next run, and its parameters may differ.
  if (model_) attachments_changed();
  linear_statistics = {};
  earlier_reductions_ = space.reductions();
}

// Attachments may come in any order, so whether they fit together is only seen at the first step.
void Instance::check_attachments() const {
  const Callbacks& c = callbacks_;
  if (!c.uses_newton()) {
    require(!c.has_mass(), "a mass matrix needs a linear solver; call ObrechkoffSetLinearSolver");
    require(c.nonlinear_solver == nullptr ||
                SUNNonlinSolGetType(c.nonlinear_solver) != SUNNONLINEARSOLVER_ROOTFIND,
            "a root-finding nonlinear solver needs a linear solver; call ObrechkoffSetLinearSolver");
    return;
  }
  if (c.jacobian == nullptr) {
    require(c.damped_f == nullptr || c.times == nullptr,
            "f depends on y', so its products come from ObrechkoffSetDampedJacTimes");
    return;
  }
  require(c.mass_times == nullptr,
          "a matrix-free M needs a matrix-free solver; with a matrix J, call ObrechkoffSetMassMatrix");
  require(c.damped_jac == nullptr || c.damping != c.jacobian, "J and D are the same matrix");
  if (is_stock_matrix(c.jacobian)) return;
  require(c.jac != nullptr,
          "differences need a dense, band or sparse J; give a routine with ObrechkoffSetJacFn");
  require(!c.mass && c.damped_f == nullptr, "mass and damping need a dense, band or sparse J, or none");
}

std::unique_ptr<Stepper<NVectorSpace>> Instance::make_stepper() {
  check_attachments();
  solver_.clear();
  model_.reset();
  if (callbacks_.uses_newton()) model_.emplace(driver.context, callbacks_, linear_statistics);
  const Method method = driver.context.settings.method;
  if (method == Method::collocation && model_) return std::make_unique<StiffCollocation>(*model_);
  solver_.configure(unknown_parts(driver.context.settings), model_ ? &*model_ : nullptr,
                    callbacks_.nonlinear_solver);
  return make_nonstiff_stepper(driver.context);
}

}  // namespace obrechkoff::detail
