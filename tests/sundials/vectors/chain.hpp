// A chain of masses between walls, loaded so that it moves along a known Y(t):
//
//   M (y'' - Y'') = k L (y - Y) - a (y^3 - Y^3) - c (y' - Y'),   L = tridiag(1, -2, 1)
#pragma once

#include <array>
#include <ostream>
#include <string>

#include "sundials/vectors/vectors.hpp"

namespace fixtures {

enum class Callback {
  force,
  derivatives,
  roots,
  times_setup,
  times,
  mass,
  preconditioner_setup,
  preconditioner
};
inline constexpr std::size_t callback_count = 8;

struct Fault {
  enum Kind { none, recoverable, fatal, nan };

  Kind kind = none;
  Callback callback = Callback::force;
  long call = 0;  // Counted from 1.
  bool lasting = false;
};

struct Chain {
  int size = 12;
  double stiffness = 4;  // k
  double hardening = 1;  // a. The derivatives routine needs 0.
  double friction = 0;   // c
  double mass = 0;       // 0 stands for M = I. Otherwise it is the unit of M and of all forces.

  // The part of this process, and how it learns of the rest.
  int first = 0;
  int count = size;
  std::function<Values(const Values&)> gather = [](const Values& part) { return part; };

  Fault fault{};
  std::array<long, callback_count> calls{};

  [[nodiscard]] long calls_of(Callback callback) const { return calls[static_cast<std::size_t>(callback)]; }

  // A derivative of Y, on this process.
  [[nodiscard]] Values exact(double t, int order) const;

  void initialise(ObrechkoffMem mem, N_Vector y, N_Vector yp);
  void attach_products(ObrechkoffMem mem) const;

  // Exact on the part of this process, but for the cubic term.
  void attach_preconditioner(ObrechkoffMem mem) const;
  static void attach_derivatives(ObrechkoffMem mem);

  // g = t - 0.3
  static void attach_root(ObrechkoffMem mem);
};

enum class Krylov { none, spgmr, spfgmr, spbcgs, sptfqmr, pcg };

void PrintTo(Krylov solver, std::ostream* out);

struct Job {
  int method = OBR_TWO_STEP;
  Krylov solver = Krylov::none;
  int side = SUN_PREC_NONE;
  bool products = false;
  bool derivatives = false;
  bool root = false;
  double step = 0;
  double until = 3;
  std::function<void(Session&, ObrechkoffMem)> prepare{};
};

std::string describe(const Job& job);

struct Outcome {
  int flag = 0;
  double t = 0;
  Values y;
  double error = 0;  // In y and y' at t, on this process.
  std::string messages;
  long steps = 0;
  long collocation_steps = 0;
  long nonlinear_iterations = 0;
  long linear_iterations = 0;
  long reductions = 0;
};

// At the default tolerances, with one output between steps on the way.
Outcome run(Chain& chain, const MakeVector& make, const Job& job);

}  // namespace fixtures
