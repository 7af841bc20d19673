// M, D = df/dy' and J = df/dy at a recent point, as matrices or as products, from the user's routines or by
// differences.
#pragma once

#include <array>
#include <cstdint>
#include <obrechkoff/detail/methods/convergence.hpp>
#include <obrechkoff/detail/methods/stepper.hpp>

#include "sparse/pencil.hpp"
#include "sundials/problem/callbacks.hpp"
#include "sundials/vectors/nvector_space.hpp"

namespace obrechkoff::detail {

struct LinearStatistics {
  std::int64_t jacobians = 0;
  std::int64_t setups = 0;
  std::int64_t iterations = 0;
};

// Where Newton's method stands. Without damping, v is not read.
struct Point {
  double t;
  const NVector& y;
  const NVector& v;
};

class LinearModel {
 public:
  LinearModel(Context<NVectorSpace>& integration, const Callbacks& attached, LinearStatistics& counters);

  Context<NVectorSpace>& context;
  const Callbacks& callbacks;
  LinearStatistics& statistics;

  // Where the model was last formed.
  double t = 0;
  NVector y;
  NVector v;
  NVector f;

  [[nodiscard]] bool has_matrices() const { return callbacks.jacobian != nullptr; }
  [[nodiscard]] bool damped() const { return callbacks.damped_f != nullptr; }

  // Whether the matrices, or the user's preconditioner, should be renewed before the next solve.
  [[nodiscard]] bool stale() const { return stale_; }
  void mark_stale() { stale_ = true; }
  void mark_renewed();
  void review(const Convergence& convergence);

  // Evaluates the matrices, or prepares products, at a point. Collective; a failure is the same on all
  // processes.
  Failure move_to(const Point& point);

  // Only for stock matrices. The version changes with the pattern.
  [[nodiscard]] const Pencil& pencil() const { return pencil_; }
  [[nodiscard]] std::int64_t pattern_version() const { return pattern_version_; }

  // The largest |J_ii| / M_ii, about the square of the highest frequency; 0 without matrices.
  [[nodiscard]] double stiffness() const { return stiffness_; }

  // out = J x + D xp. Without damping, xp is not read.
  void jacobian_times(const NVector& x, const NVector& xp, NVector& out);

  // Returns M x: x itself if there is no mass, else `out`.
  const NVector& mass_times(const NVector& x, const NVector& out);

 private:
  Failure evaluate_matrices();
  bool call_jacobian();
  void take_differences(const SparseMatrix& pattern, bool of_velocity);
  bool overstates_slope();
  void estimate_stiffness();

  NVectorSpace& space_;
  std::array<NVector, 3> scratch_;
  std::optional<SparseMatrix> mass_by_rows_;
  SparseMatrix jacobian_;
  SparseMatrix damping_;
  std::vector<std::vector<int>> jacobian_groups_;
  std::vector<std::vector<int>> damping_groups_;
  Pencil pencil_;
  std::int64_t pattern_version_ = 0;
  double stiffness_ = 0;
  std::array<double, 2> extents_{};  // Of y and v, for difference products.
  double typical_mass_ = 1;
  bool checked_ = false;
  bool stale_ = true;
  int age_ = 0;
};

}  // namespace obrechkoff::detail
