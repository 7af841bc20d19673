// What the methods ask of the user's problem. The C and C++ APIs each implement it.
#pragma once

#include <array>
#include <obrechkoff/detail/methods/convergence.hpp>
#include <obrechkoff/detail/vector/stage_values.hpp>
#include <optional>
#include <span>
#include <string>

namespace obrechkoff::detail {

// Why an attempt at a step came to nothing. A shorter step may cure each of them.
enum class Failure { none, inaccurate, unstable, diverged, not_finite, force_refused, solver_refused };

template <class Space>
class StageEquation;

// Callbacks report no status. If one fails, the next sweep with sums returns NaN on every process, and
// `diagnose` then tells why. So ranks stay in step without a reduction of their own for each call.
template <class Space>
class Problem {
 public:
  using Real = typename Space::Real;
  using Vector = typename Space::Vector;
  using Stages = typename Space::Stages;
  using Derivatives = std::array<Vector, 8>;

  Problem() = default;
  Problem(const Problem&) = delete;
  Problem& operator=(const Problem&) = delete;
  virtual ~Problem() = default;

  // Whether f depends on y'. If not, the velocities that `force` and `stage_forces` get are not read.
  [[nodiscard]] virtual bool damped() const = 0;
  virtual void force(const Real& t, const Vector& y, const Vector& v, Vector& out) = 0;
  virtual void stage_forces(std::size_t count, const Column<Real>& t, const Stages& y, const Stages& v,
                            Stages& out) = 0;

  // Plain iteration on the stages, from a problem that can do it faster than through `stage_forces`.
  virtual std::optional<Verdict> iterate(StageEquation<Space>& /*equation*/, Convergence& /*convergence*/) {
    return std::nullopt;
  }

  // Fills d[2] ... d[7] from d[0] and d[1], with d[k] = h^k y^(k). Only called if the problem has
  // derivatives.
  [[nodiscard]] virtual bool has_derivatives() const = 0;
  virtual void derivatives(const Real& t, const Real& h, Derivatives& d) = 0;

  virtual void root_functions(const Real& t, const Vector& y, const Vector& v, std::span<Real> g) = 0;

  // Reports and forgets the failures of callbacks since the last call; throws if one was fatal. Collective.
  virtual Failure diagnose() = 0;
  virtual void warn(const std::string& message) = 0;

  // What this interface offers, as it is set up, against an iteration that fails or a problem that is stiff.
  [[nodiscard]] virtual const char* advice_on_stiffness() const = 0;

  Failure explain_nan() {
    const Failure failure = diagnose();
    return failure == Failure::none ? Failure::not_finite : failure;
  }
};

}  // namespace obrechkoff::detail
