// The user's C callbacks as the problem of the core.
#pragma once

#include <obrechkoff/detail/methods/problem.hpp>
#include <vector>

#include "sundials/packed/packed_force.hpp"
#include "sundials/problem/callbacks.hpp"
#include "sundials/vectors/nvector_space.hpp"

namespace obrechkoff::detail {

// What an outer integrator adds to f: the sum of terms[k] tau^k, with tau = (t - shift) / scale.
struct Forcing {
  std::span<const NVector> terms;
  double shift = 0;
  double scale = 0;

  // out += sign * the sum
  void add(NVectorSpace& space, double t, double sign, const NVector& out) const;
};

class CallbackProblem final : public Problem<NVectorSpace> {
 public:
  CallbackProblem(NVectorSpace& space, const Callbacks& callbacks) : space_(space), callbacks_(callbacks) {}

  PackedForce* packed = nullptr;  // In place of the f of the callbacks.
  Forcing forcing;
  Forcing drift;  // What an outer integrator adds to y'. A damped f must not see it.

  [[nodiscard]] bool damped() const override { return callbacks_.damped; }
  void force(const double& t, const NVector& y, const NVector& v, NVector& out) override;
  void stage_forces(std::size_t count, const Column<double>& t, const Stages& y, const Stages& v,
                    Stages& out) override;

  // The user's derivatives know nothing of a forcing, which changes all of them.
  [[nodiscard]] bool has_derivatives() const override {
    return (callbacks_.derivatives != nullptr || callbacks_.model.derivatives != nullptr) &&
           forcing.terms.empty();
  }
  void derivatives(const double& t, const double& h, Derivatives& d) override;

  void root_functions(const double& t, const NVector& y, const NVector& v, std::span<double> g) override;
  Failure diagnose() override { return space_.diagnose(); }
  [[nodiscard]] const char* advice_on_stiffness() const override {
    return callbacks_.uses_newton()
               ? "check the Jacobian; a stiff problem needs collocation with a linear solver"
               : "a stiff problem needs collocation with a linear solver";
  }
  void warn(const std::string& text) override {
    callbacks_.reporter.report(OBR_WARNING, "ObrechkoffEvolve", text.c_str());
  }

 private:
  const NVector& without_drift(double t, const NVector& v);

  NVectorSpace& space_;
  const Callbacks& callbacks_;
  NVector velocity_;
};

}  // namespace obrechkoff::detail
