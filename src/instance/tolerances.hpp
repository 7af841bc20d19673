// The tolerances of the C API: scalars, vectors, or the user's function for the weights. With a packed vector
// each of them covers y' too, whose absolute tolerance counts as the distance that it makes in an ordinary
// step.
#pragma once

#include <obrechkoff/detail/methods/stepper.hpp>

#include "sundials/problem/callback_problem.hpp"

namespace obrechkoff::detail {

class Tolerances {
 public:
  Tolerances(Context<NVectorSpace>& context, Settings<double>& settings, const CallbackProblem& problem,
             const Callbacks& callbacks)
      : context_(context),
        space_(context.space),
        settings_(settings),
        problem_(problem),
        callbacks_(callbacks) {}

  // The settings hold the scalars already.
  void use_scalars();
  void use_vector(double rtol, N_Vector atol);
  void use_function(ObrechkoffEwtFn function);

  // After a saved state has brought back those of its last step.
  void resume();

  // The reciprocals of the tolerances at a state. Those of y' are only set for a packed vector. Returns the
  // status of the user's function. A callback may call it.
  int weigh(const NVector& y, const NVector& v, const NVector& of_y, const NVector& of_v);

 private:
  [[nodiscard]] bool packed() const { return problem_.packed != nullptr; }
  double typical(const NVector& atol, const char* complaint);
  void keep(NVector of_y, NVector of_v);
  void ask_function(double h, const NVector& y, const NVector& v);
  void follow(double h, const NVector& y, const NVector& v);

  Context<NVectorSpace>& context_;
  NVectorSpace& space_;
  Settings<double>& settings_;
  const CallbackProblem& problem_;
  const Callbacks& callbacks_;
  ObrechkoffEwtFn function_ = nullptr;
  std::optional<PackedForce::Work> packed_state_;
  std::optional<PackedForce::Work> packed_weights_;
  std::array<NVector, 2> scratch_;

  // The absolute tolerances from which those of a step are made, where they change from step to step.
  NVector of_y_;
  NVector of_v_;
  double horizon_ = NAN;  // For which they were last made.
};

}  // namespace obrechkoff::detail
