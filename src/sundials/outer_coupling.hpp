// Integrates w' = [v; f(t, y)] + r(t) for an outer method, whose state is w = [y; v] and whose forcing r is a
// polynomial in t with two halves. Then y' = v + r_y, which is not v, and y'' = f + r_v + r_y'.
#pragma once

#include <optional>
#include <vector>

#include "sundials/engine.hpp"

namespace obrechkoff::detail {

// The sum of vectors[k] tau^k, with tau = (t - shift) / scale.
struct OuterForcing {
  std::span<N_Vector> vectors;
  double shift = 0;
  double scale = 0;
};

// Between calls, the engine holds [y; v].
class OuterCoupling {
 public:
  OuterCoupling(Engine& engine, const Callbacks& callbacks);

  void reset(double t, N_Vector w, bool continued = true);

  // Copies it, as the outer method reuses its vectors.
  void set_forcing(const OuterForcing& forcing);

  // Goes to `tout`, or one step toward it, but not beyond `stop`. Returns the time that w then belongs to.
  double advance(double tout, const std::optional<double>& stop, bool one_step, N_Vector w);

  // Leaves the state alone.
  void slope(double t, N_Vector w, N_Vector out, bool forced);

 private:
  [[nodiscard]] std::array<NVector, 2> halves(N_Vector w, const char* name) const;
  void read(N_Vector w, const char* name, const NVector& y, const NVector& v);
  void write(const NVector& y, const NVector& v, N_Vector w, const char* name);
  void shift_velocity(double sign);

  Engine& engine_;
  NVectorSpace& space_;
  const Callbacks& callbacks_;
  std::array<NVector, 3> scratch_;
  std::vector<NVector> drift_terms_;  // r_y
  std::vector<NVector> push_terms_;   // r_v
  std::vector<NVector> force_terms_;  // r_v + r_y'
  Forcing drift_;
  Forcing push_;
  Forcing force_;
};

}  // namespace obrechkoff::detail
