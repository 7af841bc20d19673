// The kinds of force and of state that an Integrator takes.

#define OBRECHKOFF_EXTERN_ENGINE

#include <obrechkoff/obrechkoff.hpp>
#include <type_traits>
#include <vector>

#include "cpp_identities.hpp"
#include "cpp_support.hpp"

using obrechkoff::Integrator;
using obrechkoff::Method;

namespace {

void generic(Method method) {
  Integrator solver(Identities{}, 0.0, std::array{1.0}, std::array{0.0}, {.method = method, .step = 0.125});
  solver.evolve(3.0);
  CHECK(near(solver.position()[0], std::cos(3.0)) && near(solver.velocity()[0], -std::sin(3.0)));
  CHECK(method != Method::two_step || solver.statistics().derivative_evaluations > 0);
}

// Critically damped, so y = (1 + t) exp(-t).
void damped() {
  const auto f = [](auto t, auto y, auto yp, auto ypp) {
    const decltype(t) drag = 2 * yp[0];
    ypp[0] = -y[0] - drag;
  };
  Integrator solver(f, 0.0, std::vector{1.0}, std::vector{0.0}, {.method = Method::collocation});
  solver.evolve(2.0);
  CHECK(near(solver.position()[0], 3 * std::exp(-2.0)));
}

void extended() {
  using Real = long double;
  const auto f = [](Real, std::span<const Real> y, std::span<Real> ypp) { ypp[0] = -y[0]; };
  Integrator solver(f, 0.0L, std::array{1.0L}, std::array{0.0L});
  static_assert(std::is_same_v<decltype(solver)::Real, Real>);
  solver.evolve(3.0L);
  CHECK(near(solver.position()[0], std::cos(3.0L)));
}

}  // namespace

void test_forces() {
  CHECK(obrechkoff::value(0.25) == 0.25);
  CHECK(abs(-0.5) == 0.5);  // C's abs would give 0.
  generic(Method::two_step);
  generic(Method::collocation);
  damped();
  extended();
}
