// Large forces, in a form that the library runs on SIMD packs of components and on threads. docs/cpp-api.md
// has the rules.
#pragma once

#include <cstddef>
#include <obrechkoff/detail/packs/views.hpp>
#include <type_traits>
#include <utility>

namespace obrechkoff {

// A force that derives from this gets views in place of spans, where they are faster.
struct Packed {};

// The same for a lambda.
template <class F>
auto packed(F f) {
  struct Force : F, Packed {};
  return Force{std::move(f), {}};
}

// body(i) for begin <= i < end, in no set order. y is the force's own argument, and i is one index or a pack
// of them. `cost` counts the dozens of operations in the body, which decides whether threads pay.
template <class State, class Body>
void each(const State& y, std::size_t begin, std::size_t end, const Body& body, std::size_t cost = 1) {
  if constexpr (requires { typename State::element_type; }) {
    const auto loop = [&] {
      for (std::size_t i = begin; i < end; ++i) body(i);
    };
    if constexpr (detail::is_lanes<typename State::value_type>) {
      detail::stay_at_width<State::value_type::width>(loop);
    } else {
      loop();
    }
  } else {
    y.each(begin, end, cost, body);
  }
}

// table[i] for the index of `each`. A table of integers gives an index again, and one of doubles a number.
template <class Table, class Index>
auto at(const Table& table, const Index& i) {
  if constexpr (!detail::Places<Index>) {
    return table[i];
  } else if constexpr (std::is_integral_v<std::remove_cvref_t<decltype(table[0])>>) {
    return detail::Scattered<Index::width>::of(0, [&](std::size_t lane) { return table[i[lane]]; });
  } else {
    return detail::load_at(std::data(table), i);
  }
}

}  // namespace obrechkoff
