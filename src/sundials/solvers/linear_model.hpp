// M, D = df/dy' and J = df/dy at a recent point, as matrices or as products, from the user's routines or by
// differences.
#pragma once

#include <array>
#include <cstdint>
#include <obrechkoff/detail/methods/convergence.hpp>
#include <obrechkoff/detail/methods/stepper.hpp>

#include "sundials/solvers/model_matrices.hpp"

namespace obrechkoff::detail {

struct LinearStatistics {
  std::int64_t jacobians = 0;
  std::int64_t setups = 0;
  std::int64_t iterations = 0;
  std::int64_t shortfalls = 0;  // Iterative solves that missed their tolerance.
  std::int64_t preconditioner_setups = 0;
  std::int64_t preconditioner_solves = 0;
  const char* direct_solver = nullptr;  // Its name, once one has been chosen.
};

// Where Newton's method stands. Without damping, v is not read.
struct Point {
  double t;
  const NVector& y;
  const NVector& v;
};

class LinearModel : public ExpansionPoint {
 public:
  LinearModel(Context<NVectorSpace>& integration, const Callbacks& attached, LinearStatistics& counters);

  Context<NVectorSpace>& context;
  const Callbacks& callbacks;
  LinearStatistics& statistics;

  ModelMatrices matrices;

  [[nodiscard]] bool has_matrices() const { return callbacks.jacobian != nullptr; }
  [[nodiscard]] bool damped() const { return callbacks.damped; }

  // Whether the matrices, or the user's preconditioner, should be renewed before the next solve.
  [[nodiscard]] bool stale() const { return stale_; }
  void mark_stale() { stale_ = true; }
  void mark_renewed();
  // After a failed solve or a kink, J may belong to another branch of f. One that is far too large can hide
  // the error of its own direction beneath those that converge.
  void distrust() { stale_ = stale_ || !callbacks.linear; }
  void review(const Convergence& convergence);

  // Evaluates the matrices, or prepares products, at a point. Collective; a failure is the same on all
  // processes.
  Failure move_to(const Point& point);

  // out = J x + D xp. Without damping, xp is not read.
  void jacobian_times(const NVector& x, const NVector& xp, NVector& out);

  // Returns M x: x itself if there is no mass, else `out`.
  const NVector& mass_times(const NVector& x, const NVector& out);

 private:
  NVectorSpace& space_;
  std::array<NVector, 3> scratch_;
  bool stale_ = true;
  int age_ = 0;
};

}  // namespace obrechkoff::detail
