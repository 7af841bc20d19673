// Integrates w' = [v; f(t, y)] + r(t) for an outer method, whose state is w = [y; v] and whose forcing r is a
// polynomial in t with two halves. Then y' = v + r_y, which is not v, and y'' = f + r_v + r_y'.
#pragma once

#include <vector>

#include "instance/instance.hpp"

namespace obrechkoff::detail {

// The sum of vectors[k] tau^k, with tau = (t - shift) / scale.
struct OuterForcing {
  std::span<N_Vector> vectors;
  double shift = 0;
  double scale = 0;
};

// The instance holds y and y', so its state is [y; v] only while there is no forcing.
class OuterCoupling {
 public:
  OuterCoupling(Instance& instance, const Callbacks& callbacks);

  void reset(double t, N_Vector w, bool continued = true);

  // Copies it, as the outer method reuses its vectors.
  void set_forcing(const OuterForcing& forcing);

  // If time jumps, the next crossing from t starts at this state, whatever its own w holds.
  void rewind(double t, N_Vector w);

  // Takes w from t to `tout` under a forcing that holds for this interval alone.
  void cross(double t, double tout, const OuterForcing& forcing, N_Vector w);

  // Whether w is the vector of the first crossing.
  [[nodiscard]] bool is_main_state(N_Vector w) const { return main_state_ == nullptr || w == main_state_; }
  [[nodiscard]] double time() const { return instance_.driver.result().t; }

  // A bound on the error that an outer controller sees: each step has passed the tolerance.
  void forget_error() { accumulated_error_ = 0; }
  [[nodiscard]] double accumulated_error() const;

  // Goes to `tout`, or one step toward it. Then, and after a failure too, w is the state at time().
  void advance(double tout, bool one_step, N_Vector w);

  // Leaves the state alone.
  void slope(double t, N_Vector w, N_Vector out, bool forced);

 private:
  [[nodiscard]] PackedView view(N_Vector w, const char* name) const;
  void require_no_mass() const;
  void copy_forcing(const OuterForcing& forcing);
  void drop_forcing() { drift_ = push_ = force_ = {}; }
  const NVector& undrifted_velocity();  // v, in the first scratch vector.
  void publish(N_Vector w);

  Instance& instance_;
  NVectorSpace& space_;
  const Callbacks& callbacks_;
  std::array<NVector, 3> scratch_;
  std::vector<NVector> drift_terms_;  // r_y
  std::vector<NVector> push_terms_;   // r_v
  std::vector<NVector> force_terms_;  // r_v + r_y'
  Forcing drift_;
  Forcing push_;
  Forcing force_;
  double accumulated_error_ = 0;
  bool rewound_ = false;
  N_Vector main_state_ = nullptr;  // Only compared.
};

}  // namespace obrechkoff::detail
