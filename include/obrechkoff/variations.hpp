// Variational equations, derived from a force that is generic in its scalar. docs/cpp-api.md has the rules.
#pragma once

#include <cstddef>
#include <iterator>
#include <obrechkoff/detail/binding/variational_force.hpp>
#include <utility>
#include <vector>

namespace obrechkoff {

// The force of a state of n components that is followed by `count` variations of it, of n components each.
template <class F>
auto with_variations(F f, std::size_t count) {
  return detail::VariationalForce(detail::IgnoresParameters<F>{std::move(f)}, count, std::vector<double>());
}

// The same for f(t, y, ypp, p) or f(t, y, yp, ypp, p), where p is a span of the parameters. The last of the
// `count` variations are the derivatives with respect to them, one for each.
template <class F, class Parameters>
auto with_variations(F f, std::size_t count, const Parameters& parameters) {
  return detail::VariationalForce(std::move(f), count,
                                  std::vector(std::begin(parameters), std::end(parameters)));
}

}  // namespace obrechkoff
