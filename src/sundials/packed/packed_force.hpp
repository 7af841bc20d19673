// An unchanged right-hand side w' = f(t, w) of CVODE or ARKODE, as the force of y''.
#pragma once

#include <obrechkoff/detail/methods/stepper.hpp>

#include "sundials/packed/packed_layout.hpp"
#include "sundials/problem/callbacks.hpp"

namespace obrechkoff::detail {

class PackedForce {
 public:
  // A packed vector of our own.
  class Work : private Owned<N_Vector>, public PackedView {
   public:
    Work(NVectorSpace& space, std::size_t block, N_Vector like)
        : Owned<N_Vector>(clone(like)), PackedView(space, block, get(), "w0") {}
  };

  PackedForce(NVectorSpace& space, const Callbacks& callbacks, ObrechkoffRhsFn f, N_Vector w0,
              std::size_t block);

  [[nodiscard]] std::size_t block() const { return block_; }
  [[nodiscard]] PackedView view(N_Vector w, const char* name) const { return {space_, block_, w, name}; }
  [[nodiscard]] Work work() const { return {space_, block_, state_}; }

  // Each is valid until the next call of this object.
  N_Vector state(const NVector& y, const NVector& v);
  N_Vector slope(const NVector& v, const NVector& f);

  // The two-step method has no velocities to give, so f then gets the last that were known.
  [[nodiscard]] const NVector& known_velocity() const { return known_velocity_; }
  void note_velocity(const NVector& v) { space_.copy(v, known_velocity_); }

  // Returns the status of f.
  int force(double t, const NVector& y, const NVector& v, const NVector& out);

  // Throws unless f is, at this point of the solution, what the method has taken it for. Collective.
  void vet(Context<NVectorSpace>& context, double t, const NVector& y, const NVector& v);

 private:
  NVectorSpace& space_;
  const Callbacks& callbacks_;
  ObrechkoffRhsFn f_;
  std::size_t block_;
  Work state_;
  Work slope_;
  NVector known_velocity_;
  std::array<NVector, 3> scratch_;
};

}  // namespace obrechkoff::detail
