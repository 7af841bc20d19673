#include "instance/instance.hpp"

#include "stiff/stiff_collocation.hpp"
#include "sundials/solvers/matrices.hpp"

namespace obrechkoff::detail {
namespace {

// Attachments may come in any order, so whether they fit together is only seen at the first step.
void check_attachments(const Callbacks& c) {
  if (!c.uses_newton()) {
    require(!c.has_mass(), "a mass matrix needs a linear solver; call ObrechkoffSetLinearSolver");
    require(c.nonlinear_solver == nullptr ||
                SUNNonlinSolGetType(c.nonlinear_solver) != SUNNONLINEARSOLVER_ROOTFIND,
            "a root-finding nonlinear solver needs a linear solver; call ObrechkoffSetLinearSolver");
    return;
  }
  if (c.jacobian == nullptr) {
    require(!c.damped || c.times == nullptr,
            "f depends on y', so its products come from ObrechkoffSetDampedJacTimes");
    return;
  }
  require(c.mass_times == nullptr,
          "a matrix-free M needs a matrix-free solver; with a matrix J, call ObrechkoffSetMassMatrix");
  require(c.damped_jac == nullptr || c.damping != c.jacobian, "J and D are the same matrix");
  if (is_stock_matrix(c.jacobian)) return;
  require(c.jac != nullptr,
          "differences need a dense, band or sparse J; give a routine with ObrechkoffSetJacFn");
  require(!c.mass && !c.damped, "mass and damping need a dense, band or sparse J, or none");
}

}  // namespace

Instance::Instance(N_Vector prototype, Settings<double>& settings, const Callbacks& callbacks)
    : space(prototype),
      problem(space, callbacks),
      callbacks_(callbacks),
      solver_(space),
      driver(space, problem, solver_, settings, [this](Context<NVectorSpace>&) { return make_stepper(); }),
      tolerances(driver.context, settings, problem, callbacks) {}

void Instance::use_packed_force(ObrechkoffRhsFn f, N_Vector w0, std::size_t block) {
  problem.packed = &packed_.emplace(space, callbacks_, f, w0, block);
  driver.context.vet_state = [this](double t, const NVector& y, const NVector& v) {
    packed()->vet(driver.context, t, y, v);
  };
}

std::array<NVector, 2>& Instance::scratch() {
  if (scratch_[0] == nullptr) scratch_ = driver.context.vectors<2>();
  return scratch_;
}

void Instance::attachments_changed() {
  driver.rebuild();
  drop_solvers();
}

void Instance::drop_solvers() {
  solver_.clear();
  model_.reset();
  packed_solvers_.reset();
}

void Instance::reset(double t, const NVector& y, const NVector& v, bool continued) {
  driver.reset(t, continued, [&](const NVector& position, const NVector& velocity) {
    space.copy(y, position);
    space.copy(v, velocity);
  });
  if (packed_) packed_->note_velocity(driver.result().v);
  if (continued) return;
  // What the solvers have learnt would change the bits of the next run, and its parameters may differ.
  if (model_) attachments_changed();
  linear_statistics = {};
  set_reductions(0);
}

std::unique_ptr<Stepper<NVectorSpace>> Instance::make_stepper() {
  drop_solvers();  // A call that failed may have left some.
  const Callbacks& given = callbacks_;
  require(!packed_ || !given.has_mass(),
          "a packed right-hand side gives w' itself, and takes no mass matrix");
  if (packed_ &&
      (given.packed_jacobian != nullptr || is_packed_solver(given.linear_solver, given.jacobian, space)))
    packed_solvers_ = std::make_unique<PackedSolvers>(space, *packed_, given);
  const Callbacks& attached = packed_solvers_ ? packed_solvers_->callbacks() : given;
  check_attachments(attached);
  if (attached.uses_newton())
    model_ = std::make_unique<LinearModel>(driver.context, attached, linear_statistics);
  const Method method = driver.context.settings.method;
  if (method == Method::collocation && model_) return std::make_unique<StiffCollocation>(*model_);
  solver_.configure(unknown_parts(driver.context.settings), model_.get(), callbacks_.nonlinear_solver);
  return make_nonstiff_stepper(driver.context);
}

}  // namespace obrechkoff::detail
