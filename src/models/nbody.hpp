// Newtonian gravity between point masses, for any scalar that the integrator calls f with.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <type_traits>
#include <utility>
#include <vector>

namespace obrechkoff::models {

/// y holds `Dimensions` coordinates for each body: first the bodies with mass, then any number of test
/// particles, which feel the others and pull on nothing. The result does not depend on the number of threads.
template <std::size_t Dimensions = 3>
class NBody {
 public:
  /// G m for each body with mass.
  explicit NBody(std::vector<double> gm) : gm_(std::move(gm)) {}

  template <class Time, class Positions, class Accelerations>
  void operator()(const Time& /*t*/, const Positions& y, Accelerations&& ypp) const {
    const std::size_t massive = gm_.size();
    const std::size_t bodies = y.size() / Dimensions;
    std::fill_n(ypp.data(), y.size(), 0.0);
    if (massive * massive < 2 * least_threaded_pairs) {
      attract_pairs(y.data(), ypp.data(), {0, massive}, {0, massive});
    } else {
      attract_in_rounds(y.data(), ypp.data());
    }
    if ((bodies - massive) * massive < least_threaded_pairs) {
      for (std::size_t i = massive; i < bodies; ++i) attract_particle(y.data(), ypp.data(), i);
    } else {
#pragma omp parallel for schedule(static)
      for (std::size_t i = massive; i < bodies; ++i) attract_particle(y.data(), ypp.data(), i);
    }
  }

 private:
  static constexpr std::size_t least_threaded_pairs = 8192;

  struct Block {
    std::size_t begin;
    std::size_t end;
  };

  // (to - from) / |to - from|^3
  template <class T>
  [[gnu::always_inline]] static std::array<T, Dimensions> field(const T* from, const T* to) {
    using std::pow, std::sqrt;
    std::array<T, Dimensions> d;
#pragma GCC unroll 3
    for (std::size_t k = 0; k < Dimensions; ++k) d[k] = to[k] - from[k];
    T square = d[0] * d[0];
#pragma GCC unroll 3
    for (std::size_t k = 1; k < Dimensions; ++k) square += d[k] * d[k];
    // On a series, one power costs less than a root, a product and a quotient; on a double, much more.
    const T inverse_cube =
        std::is_floating_point_v<T> ? T(1 / (square * sqrt(square))) : T(pow(square, -1.5));
#pragma GCC unroll 3
    for (std::size_t k = 0; k < Dimensions; ++k) d[k] *= inverse_cube;
    return d;
  }

  // Each pair i < j with i in `first` and j in `second` is evaluated once, for both of its bodies.
  template <class T>
  [[gnu::flatten]] void attract_pairs(const T* y, T* ypp, Block first, Block second) const {
    for (std::size_t i = first.begin; i < first.end; ++i) {
      std::array<T, Dimensions> sum{};
      const double gm_i = gm_[i];
      for (std::size_t j = std::max(second.begin, i + 1); j < second.end; ++j) {
        const auto pull = field(y + Dimensions * i, y + Dimensions * j);
        const double gm_j = gm_[j];
#pragma GCC unroll 3
        for (std::size_t k = 0; k < Dimensions; ++k) {
          sum[k] += pull[k] * gm_j;
          ypp[Dimensions * j + k] -= pull[k] * gm_i;
        }
      }
      for (std::size_t k = 0; k < Dimensions; ++k) ypp[Dimensions * i + k] += sum[k];
    }
  }

  // Blocks of bodies meet as in a round-robin tournament. No block plays twice in a round, so threads need
  // no sums of their own, and each body's terms are added in one fixed order.
  template <class T>
  void attract_in_rounds(const T* y, T* ypp) const {
    const std::size_t blocks = std::clamp<std::size_t>(std::bit_floor(gm_.size() / 32), 4, 128);
    const std::size_t last = blocks - 1;
    const auto block = [&](std::size_t b) {
      return Block{b * gm_.size() / blocks, (b + 1) * gm_.size() / blocks};
    };
#pragma omp parallel
    {
#pragma omp for schedule(static)
      for (std::size_t b = 0; b < blocks; ++b) attract_pairs(y, ypp, block(b), block(b));
      for (std::size_t round = 0; round < last; ++round) {
#pragma omp for schedule(static)
        for (std::size_t match = 0; match < blocks / 2; ++match) {
          const std::size_t a = (round + match) % last;
          const std::size_t b = match == 0 ? last : (round + last - match) % last;
          attract_pairs(y, ypp, block(std::min(a, b)), block(std::max(a, b)));
        }
      }
    }
  }

  template <class T>
  [[gnu::flatten]] void attract_particle(const T* y, T* ypp, std::size_t i) const {
    std::array<T, Dimensions> sum{};
    for (std::size_t j = 0; j < gm_.size(); ++j) {
      const auto pull = field(y + Dimensions * i, y + Dimensions * j);
#pragma GCC unroll 3
      for (std::size_t k = 0; k < Dimensions; ++k) sum[k] += pull[k] * gm_[j];
    }
    std::copy(sum.begin(), sum.end(), ypp + Dimensions * i);
  }

  std::vector<double> gm_;
};

}  // namespace obrechkoff::models
