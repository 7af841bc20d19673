#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spbcgs.h>
#include <sunlinsol/sunlinsol_spfgmr.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunlinsol/sunlinsol_sptfqmr.h>

#include "sundials/vectors/chain.hpp"

namespace fixtures {
namespace {

struct Maker {
  const char* name;
  SUNLinearSolver (*make)(N_Vector, int, int, SUNContext);
};

constexpr std::array<Maker, 6> makers{{{"fixed point", nullptr},
                                       {"SPGMR", SUNLinSol_SPGMR},
                                       {"SPFGMR", SUNLinSol_SPFGMR},
                                       {"SPBCGS", SUNLinSol_SPBCGS},
                                       {"SPTFQMR", SUNLinSol_SPTFQMR},
                                       {"PCG", SUNLinSol_PCG}}};

const Maker& maker(const Job& job) { return makers[static_cast<std::size_t>(job.solver)]; }

}  // namespace

void PrintTo(Krylov solver, std::ostream* out) { *out << maker({.solver = solver}).name; }

std::string describe(const Job& job) {
  const std::array sides{"", ", left", ", right", ", both sides"};
  return std::string(job.method == OBR_TWO_STEP ? "two-step, " : "collocation, ") + maker(job).name +
         sides.at(job.side) + (job.products ? ", products" : "") + (job.derivatives ? ", derivatives" : "") +
         (job.step > 0 ? ", fixed step" : "");
}

Outcome run(Chain& chain, const MakeVector& make, const Job& job) {
  Outcome outcome;
  Session session;
  chain.calls = {};
  N_Vector y = make(session, chain.count);
  N_Vector yp = session.clone(y);
  SUNLinearSolver solver = job.solver != Krylov::none ? maker(job).make(y, job.side, 12, session) : nullptr;
  session.at_end([solver] { SUNLinSolFree(solver); });
  ObrechkoffMem mem = session.quiet_integrator(job.method);
  chain.initialise(mem, y, yp);
  ObrechkoffSetFixedStep(mem, job.step);
  ObrechkoffSetMaxNumSteps(mem, 2000);
  if (solver != nullptr) ObrechkoffSetLinearSolver(mem, solver, nullptr);
  if (job.products) chain.attach_products(mem);
  if (job.side != SUN_PREC_NONE) chain.attach_preconditioner(mem);
  if (job.derivatives) Chain::attach_derivatives(mem);
  if (job.root) Chain::attach_root(mem);
  if (job.prepare) job.prepare(session, mem);

  for (const double tout : {0.61 * job.until, job.until}) {
    if (outcome.flag < 0) break;
    do {
      outcome.flag = ObrechkoffEvolve(mem, tout, y, yp, &outcome.t, OBR_NORMAL);
    } while (outcome.flag == OBR_ROOT_RETURN);
  }
  outcome.messages = session.messages;
  outcome.y = values_of(y);
  outcome.error =
      distance(outcome.y, chain.exact(outcome.t, 0)) + distance(values_of(yp), chain.exact(outcome.t, 1));
  ObrechkoffGetNumSteps(mem, &outcome.steps);
  ObrechkoffGetNumCollocationSteps(mem, &outcome.collocation_steps);
  ObrechkoffGetNumNonlinSolvIters(mem, &outcome.nonlinear_iterations);
  ObrechkoffGetNumLinIters(mem, &outcome.linear_iterations);
  ObrechkoffGetNumReductions(mem, &outcome.reductions);
  return outcome;
}

}  // namespace fixtures
