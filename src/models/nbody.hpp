// Newtonian gravity between point masses, for any scalar that the integrator calls f with.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <obrechkoff/each.hpp>
#include <type_traits>
#include <utility>
#include <vector>

namespace obrechkoff::models {

/// y holds `Dimensions` coordinates for each body: first the bodies with mass, then any number of test
/// particles, which feel the others and pull on nothing. ypp must arrive as zeros. The result does not depend
/// on the number of threads.
template <std::size_t Dimensions = 3>
class NBody : public Packed {
 public:
  /// G m for each body with mass.
  explicit NBody(std::vector<double> gm) : gm_(std::move(gm)) {
    for (std::size_t i = 0; i < gm_.size(); ++i) {
      for (std::size_t j = i + 1; j < gm_.size() && j % group != 0; ++j) pairs_.add(i, j, gm_[i], gm_[j]);
    }
  }

  template <class Time, class Positions, class Accelerations>
  void operator()(const Time& /*t*/, const Positions& y, const Accelerations& ypp) const {
    const std::size_t massive = gm_.size();
    attract_within_groups(y, ypp);
    if (massive < least_threaded_masses) {
      attract_between_groups(y, ypp, {0, massive});
    } else {
      attract_in_rounds(y, ypp);
    }
    const std::size_t bodies = y.size() / Dimensions;
    if ((bodies - massive) * massive < least_threaded_pairs) {
      attract_particles(y, ypp, {massive, bodies});
    } else {
#pragma omp parallel for schedule(static)
      for (std::size_t first = massive; first < bodies; first += batch)
        attract_particles(y, ypp, {first, std::min(bodies, first + batch)});
    }
  }

 private:
  // Each pair of masses is evaluated once. A group, which fills the widest pack, meets the later masses one
  // by one; the pairs within it come from a list.
  static constexpr std::size_t group = 8;
  static constexpr std::size_t least_threaded_masses = 128;
  static constexpr std::size_t least_threaded_pairs = 8192;
  static constexpr std::size_t batch = 8 * group;  // Of particles, for one thread.

  struct Block {
    std::size_t begin;
    std::size_t end;
  };

  struct Pairs {
    std::vector<std::size_t> first, second;
    std::vector<double> first_gm, second_gm;

    void add(std::size_t i, std::size_t j, double gm_i, double gm_j) {
      first.push_back(Dimensions * i);
      second.push_back(Dimensions * j);
      first_gm.push_back(gm_i);
      second_gm.push_back(gm_j);
    }
  };

  template <class Body>
  [[gnu::always_inline]] static void each_axis(const Body& body) {
#pragma GCC unroll 3
    for (std::size_t k = 0; k < Dimensions; ++k) body(k);
  }

  // `first` is the place of its first coordinate.
  template <class Positions, class Index>
  static auto position(const Positions& y, const Index& first) {
    std::array<std::remove_cvref_t<decltype(y[first])>, Dimensions> x;
    each_axis([&](std::size_t k) { x[k] = y[first + k]; });
    return x;
  }

  // (to - from) / |to - from|^3
  template <class T, class U>
  static std::array<T, Dimensions> field(const std::array<T, Dimensions>& from,
                                         const std::array<U, Dimensions>& to) {
    std::array<T, Dimensions> d;
    each_axis([&](std::size_t k) { d[k] = to[k] - from[k]; });
    T square = d[0] * d[0];
    each_axis([&](std::size_t k) {
      if (k > 0) square += d[k] * d[k];
    });
    // On a series, one power costs less than a root, a product and a quotient; on a double, much more.
    const T inverse_cube =
        std::is_floating_point_v<T> ? T(1 / (square * sqrt(square))) : T(pow(square, -1.5));
    each_axis([&](std::size_t k) { d[k] *= inverse_cube; });
    return d;
  }

  // Of body i by a block of masses. react(j, field) hears of each.
  template <class Positions, class Index, class React>
  auto attraction(const Positions& y, const Index& i, Block masses, const React& react) const {
    const auto own = position(y, Dimensions * i);
    std::remove_const_t<decltype(own)> sum{};
    for (std::size_t j = masses.begin; j < masses.end; ++j) {
      const auto pull = field(own, position(y, Dimensions * j));
      const double gm = gm_[j];
      each_axis([&](std::size_t k) { sum[k] += pull[k] * gm; });
      react(j, pull);
    }
    return sum;
  }

  template <class Positions, class Accelerations>
  void attract_particles(const Positions& y, const Accelerations& ypp, Block particles) const {
    each(y, particles.begin, particles.end, [&](auto i) {
      const auto sum = attraction(y, i, {0, gm_.size()}, [](std::size_t, const auto&) {});
      each_axis([&](std::size_t k) { ypp[Dimensions * i + k] = sum[k]; });
    });
  }

  template <class Positions, class Accelerations>
  void attract_within_groups(const Positions& y, const Accelerations& ypp) const {
    each(y, 0, pairs_.first.size(), [&](auto pair) {
      const auto i = at(pairs_.first, pair);
      const auto j = at(pairs_.second, pair);
      const auto gm_i = at(pairs_.first_gm, pair);
      const auto gm_j = at(pairs_.second_gm, pair);
      const auto pull = field(position(y, i), position(y, j));
      each_axis([&](std::size_t k) {
        ypp[i + k] += pull[k] * gm_j;
        ypp[j + k] -= pull[k] * gm_i;
      });
    });
  }

  template <class Positions, class Accelerations>
  void attract_blocks(const Positions& y, const Accelerations& ypp, Block first, Block second) const {
    each(y, first.begin, first.end, [&](auto i) {
      const auto gm = at(gm_, i);
      const auto sum = attraction(y, i, second, [&](std::size_t j, const auto& pull) {
        each_axis([&](std::size_t k) { ypp[Dimensions * j + k] -= pull[k] * gm; });
      });
      each_axis([&](std::size_t k) { ypp[Dimensions * i + k] += sum[k]; });
    });
  }

  template <class Positions, class Accelerations>
  void attract_between_groups(const Positions& y, const Accelerations& ypp, Block block) const {
    for (std::size_t next = block.begin + group; next < block.end; next += group)
      attract_blocks(y, ypp, {next - group, next}, {next, block.end});
  }

  // Blocks of groups meet as in a round-robin tournament. No block plays twice in a round, so threads need
  // no sums of their own, and each body's terms are added in one fixed order.
  template <class Positions, class Accelerations>
  void attract_in_rounds(const Positions& y, const Accelerations& ypp) const {
    const std::size_t blocks = std::clamp<std::size_t>(std::bit_floor(gm_.size() / 32), 4, 128);
    const std::size_t last = blocks - 1;
    const std::size_t groups = (gm_.size() + group - 1) / group;
    const auto start = [&](std::size_t b) { return std::min(b * groups / blocks * group, gm_.size()); };
    const auto block = [&](std::size_t b) { return Block{start(b), start(b + 1)}; };
#pragma omp parallel
    {
#pragma omp for schedule(static)
      for (std::size_t b = 0; b < blocks; ++b) attract_between_groups(y, ypp, block(b));
      for (std::size_t round = 0; round < last; ++round) {
#pragma omp for schedule(static)
        for (std::size_t match = 0; match < blocks / 2; ++match) {
          const std::size_t a = (round + match) % last;
          const std::size_t b = match == 0 ? last : (round + last - match) % last;
          attract_blocks(y, ypp, block(std::min(a, b)), block(std::max(a, b)));
        }
      }
    }
  }

  std::vector<double> gm_;
  Pairs pairs_;
};

}  // namespace obrechkoff::models
