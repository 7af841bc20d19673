// The implicit equation of a step, x = G(x), and what solves it.
#pragma once

#include <obrechkoff/detail/methods/convergence.hpp>
#include <obrechkoff/detail/methods/problem.hpp>
#include <span>

namespace obrechkoff::detail {

// Newton's matrix of the two-step equation is I - gamma J at (t, y). A change ds in the first part of x
// changes the second part of G by coupling * gamma J ds.
template <class Space>
struct Linearisation {
  typename Space::Real t;
  const typename Space::Vector* y;
  typename Space::Real gamma;
  typename Space::Real coupling;
};

template <class Space>
class Equation {
 public:
  Equation() = default;
  Equation(const Equation&) = delete;
  Equation& operator=(const Equation&) = delete;
  virtual ~Equation() = default;

  // Replaces x by G(x).
  virtual Change improve() = 0;

  // Repeats that until there is a verdict.
  virtual Verdict iterate(Convergence& convergence) {
    Verdict verdict = Verdict::proceed;
    while (verdict == Verdict::proceed) verdict = convergence.judge(improve());
    return verdict;
  }

  // The parts of x, for a solver that moves it by other means. Such a solver then calls `refresh`.
  virtual std::span<typename Space::Vector> unknown() = 0;
  virtual void refresh() = 0;

  // Whether a step would keep the energy but for what the iteration leaves.
  [[nodiscard]] virtual bool conservative() const { return false; }

  // Null for the collocation stages.
  [[nodiscard]] virtual const Linearisation<Space>* linearisation() const { return nullptr; }
};

// Plain fixed-point iteration. The C API replaces it by a SUNNonlinearSolver.
template <class Space>
class EquationSolver {
 public:
  EquationSolver() = default;
  EquationSolver(const EquationSolver&) = delete;
  EquationSolver& operator=(const EquationSolver&) = delete;
  virtual ~EquationSolver() = default;

  // Whether the rate of convergence tells how strongly f depends on y.
  [[nodiscard]] virtual bool is_plain(Equation<Space>& /*equation*/) const { return true; }

  virtual Failure solve(Equation<Space>& equation, Convergence& convergence) {
    return failure_of(equation.iterate(convergence));
  }

  static Failure failure_of(Verdict verdict) {
    if (verdict == Verdict::converged) return Failure::none;
    return verdict == Verdict::not_finite ? Failure::not_finite : Failure::diverged;
  }
};

}  // namespace obrechkoff::detail
