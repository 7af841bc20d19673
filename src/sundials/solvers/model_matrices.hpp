// M, D = df/dy' and J = df/dy as matrices of our own, from the user's routines or by differences.
#pragma once

#include <array>
#include <cstdint>
#include <obrechkoff/detail/methods/stepper.hpp>
#include <span>

#include "sparse/pencil.hpp"
#include "sparse/product.hpp"
#include "sundials/problem/callbacks.hpp"
#include "sundials/solvers/expansion_point.hpp"
#include "sundials/solvers/matrices.hpp"

namespace obrechkoff::detail {

// Every call that is not an accessor is collective, and its result is the same on all processes.
class ModelMatrices {
 public:
  // The scratch vectors are borrowed.
  ModelMatrices(Context<NVectorSpace>& context, const Callbacks& callbacks, const ExpansionPoint& point,
                std::array<NVector, 3>& scratch);

  // At the point.
  Failure evaluate();

  // Only for stock matrices. The version changes with the pattern.
  [[nodiscard]] const Pencil& pencil() const { return pencil_; }
  [[nodiscard]] std::int64_t pattern_version() const { return pattern_version_; }

  // The largest |J_ii| / M_ii or (D_ii / M_ii)^2, about the square of the fastest rate; 0 without matrices.
  [[nodiscard]] double stiffness() const { return stiffness_; }

  // The mean over the rows of the sum of |M_ij|; 1 without a matrix M.
  [[nodiscard]] double typical_mass() const { return typical_mass_; }

  // What is asked of them before they are evaluated anew.
  void transfer(Archive& archive) { archive(stiffness_, checked_); }

  // Only with a matrix M.
  void mass_times(const NVector& x, const NVector& out);

  struct MassSurvey {
    bool surely_regular;
    bool has_empty_rows;
  };

  // If M has empty rows, `empty` is set to 1 on them and 0 elsewhere.
  MassSurvey survey_mass(const NVector& empty);

 private:
  [[nodiscard]] bool damped() const { return callbacks_.damped; }
  bool call_jacobian();
  void read_matrices(bool given);
  void take_differences(const SparseMatrix& pattern, bool of_velocity);
  bool overstates_slope();
  void estimate_stiffness();

  Context<NVectorSpace>& context_;
  NVectorSpace& space_;
  const Callbacks& callbacks_;
  const ExpansionPoint& at_;
  std::array<NVector, 3>& scratch_;
  Ranks ranks_;
  RowShare share_;
  std::optional<Product> mass_;
  SparseMatrix jacobian_;
  SparseMatrix damping_;
  std::vector<std::vector<int>> jacobian_groups_;
  std::vector<std::vector<int>> damping_groups_;
  Pencil pencil_;
  std::int64_t pattern_version_ = 0;
  double stiffness_ = 0;
  double typical_mass_ = 1;
  bool checked_ = false;
  bool reshaped_ = false;
};

}  // namespace obrechkoff::detail
