// The index that the body of `each` gets: Width places at once.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <obrechkoff/detail/numbers/lanes.hpp>
#include <type_traits>

namespace obrechkoff::detail {

// Any places. A base of its own leaves the offsets of a stride constant.
template <std::size_t Width>
struct Scattered {
  static constexpr std::size_t width = Width;
  std::size_t base;
  std::array<std::size_t, Width> offsets;

  std::size_t operator[](std::size_t lane) const { return base + offsets[lane]; }
  [[nodiscard]] Scattered shifted(std::size_t by) const { return {base + by, offsets}; }
  [[nodiscard]] Scattered scattered() const { return *this; }

  template <class Place>
  static Scattered of(std::size_t first, const Place& place) {
    return [&]<std::size_t... Lane>(std::index_sequence<Lane...>) {
      return Scattered{first, {static_cast<std::size_t>(place(Lane))...}};
    }
    (std::make_index_sequence<Width>());
  }
};

// Consecutive places. `Own` are those of the loop itself, which no other thread has.
template <std::size_t Width, bool Own>
struct Consecutive {
  static constexpr std::size_t width = Width;
  std::size_t first;

  std::size_t operator[](std::size_t lane) const { return first + lane; }
  [[nodiscard]] Consecutive<Width, false> shifted(std::size_t by) const { return {first + by}; }
  [[nodiscard]] Scattered<Width> scattered() const {
    return Scattered<Width>::of(first, [](std::size_t lane) { return lane; });
  }
};

template <class I>
concept Places = requires(const I& i) {
  i.scattered();
};

template <Places I, std::integral N>
auto operator+(const I& i, N by) {
  return i.shifted(static_cast<std::size_t>(by));
}
template <Places I, std::integral N>
auto operator+(N by, const I& i) {
  return i + by;
}
template <Places I, std::integral N>
auto operator-(const I& i, N by) {
  return i.shifted(std::size_t{0} - static_cast<std::size_t>(by));
}
template <Places I, std::integral N>
auto operator*(const I& i, N factor) {
  const auto stride = static_cast<std::size_t>(factor);
  const Scattered<I::width> places = i.scattered();
  return Scattered<I::width>::of(places.base * stride,
                                 [&](std::size_t lane) { return places.offsets[lane] * stride; });
}
template <Places I, std::integral N>
auto operator*(N factor, const I& i) {
  return i * factor;
}
template <Places I, std::integral N>
auto operator%(const I& i, N period) {
  return Scattered<I::width>::of(
      0, [&](std::size_t lane) { return i[lane] % static_cast<std::size_t>(period); });
}

// A plain index as places.
template <class I>
auto as_places(const I& i) {
  if constexpr (Places<I>) {
    return i;
  } else {
    return Consecutive<1, false>{static_cast<std::size_t>(i)};
  }
}

template <std::size_t Width>
using Doubles = std::conditional_t<Width == 1, double, ComponentLanes<Width>>;

template <Places I>
Doubles<I::width> load_at(const double* array, const I& i) {
  if constexpr (I::width == 1) {
    return array[i[0]];
  } else if constexpr (requires { i.first; }) {
    return ComponentLanes<I::width>::load(array + i.first);
  } else {
    const double* const base = array + i.base;
    return ComponentLanes<I::width>::gather([&](std::size_t lane) { return base[i.offsets[lane]]; });
  }
}

// Each entry becomes combine(entry, x). Scattered places may repeat, so they take turns.
template <Places I, class Combine>
void update_at(double* array, const I& i, const Doubles<I::width>& x, const Combine& combine) {
  if constexpr (I::width == 1) {
    array[i[0]] = combine(array[i[0]], x);
  } else if constexpr (requires { i.first; }) {
    combine(load_at(array, i), x).store(array + i.first);
  } else {
#pragma GCC unroll 8
    for (std::size_t lane = 0; lane < I::width; ++lane) array[i[lane]] = combine(array[i[lane]], x[lane]);
  }
}

}  // namespace obrechkoff::detail
