// Runs a formula one component at a time, with the stages of each side by side in SIMD lanes.
#pragma once

#include <array>
#include <cstddef>
#include <obrechkoff/detail/vector/sweep.hpp>

namespace obrechkoff::detail {

// A set of stages has the member `lanes`: a Column for each component, or a number that may stay in
// registers.
template <std::size_t Width, std::size_t Sums, class Count>
struct LanesElement : Element<double, 1, Sums> {
  using Number = BasicLanes<Width>;
  using Values = StageLanes<Width, Count>;

  Count count;
  std::array<Number, Sums> lane_sums{};
  std::array<bool, Sums> used{};

  template <class Stages>
  [[nodiscard]] Values stages(const Stages& from) const {
    return {read(from.lanes[this->index]), count};
  }
  template <class Stages>
  void set_stages(Stages& to, const Values& x) const {
    write(to.lanes[this->index], x.lanes);
  }
  [[nodiscard]] Values outer(const Column<double>& column, double x) const {
    return {read(column) * x, count};
  }
  void add_squares(std::size_t sum, const Values& x) {
    lane_sums[sum] += x.lanes * x.lanes;
    used[sum] = true;
  }

 private:
  static Number read(const Column<double>& from) { return Number::load(from.at.data()); }
  static const Number& read(const Number& from) { return from; }
  static void write(Column<double>& to, const Number& x) { x.store(to.at.data()); }
  static void write(Number& to, const Number& x) { to = x; }
};

// A FixedCount for `size` unrolls the loop.
template <std::size_t Width, std::size_t Sums, class Size, class Count, class Formula>
std::array<double, Sums> sweep_lanes(Size size, Count count, const Formula& formula) {
  LanesElement<Width, Sums, Count> e{{}, count};
  each_stage(size, [&](std::size_t i) {
    e.index = i;
    formula(e);
  });
  for (std::size_t k = 0; k != Sums; ++k) {
    if (e.used[k]) e.sums[k] += StageLanes<Width, Count>{e.lane_sums[k], count}.sum();
  }
  return e.sums;
}

}  // namespace obrechkoff::detail
