// One component's values at the stages of a collocation step, and the matrices that mix them.
#pragma once

#include <array>
#include <cstddef>
#include <obrechkoff/detail/numbers/lanes.hpp>
#include <type_traits>
#include <utility>

namespace obrechkoff::detail {

inline constexpr std::size_t most_stages = Lanes::count;

// A count of stages is a std::size_t, or this where the loops should unroll.
template <std::size_t Count>
using FixedCount = std::integral_constant<std::size_t, Count>;

// Only the orders at which the arithmetic on the stages is much of a step get code of their own.
template <class Work>
auto with_fixed_count(std::size_t count, const Work& work) {
  if (count == 6) return work(FixedCount<6>());
  if (count == 8) return work(FixedCount<8>());
  return work(count);
}

template <class Body>
void each_stage(std::size_t count, const Body& body) {
  for (std::size_t i = 0; i < count; ++i) body(i);
}

template <std::size_t Count, class Body>
void each_stage(FixedCount<Count> /*count*/, const Body& body) {
  [&]<std::size_t... Stage>(std::index_sequence<Stage...>) { (body(Stage), ...); }
  (std::make_index_sequence<Count>());
}

// The sum of term(i) over an even count, in two chains that do not wait for each other.
template <class Count, class Term>
auto sum_of_stages(Count count, const Term& term) {
  const std::size_t half = count / 2;
  auto first = term(0);
  auto second = term(half);
  each_stage(count, [&](std::size_t i) {
    if (i == 0 || i >= half) return;
    first = first + term(i);
    second = second + term(half + i);
  });
  return first + second;
}

// A number for each stage, padded with copies of the last so that it loads as Lanes.
template <class Real>
struct alignas(64) Column {
  std::array<Real, most_stages> at{};

  const Real& operator[](std::size_t stage) const { return at[stage]; }

  template <class Entry>
  static Column of(std::size_t count, Entry entry) {
    Column column;
    for (std::size_t i = 0; i < most_stages; ++i)
      column.at[i] = i == 0 || i < count ? static_cast<Real>(entry(i)) : column.at[i - 1];
    return column;
  }

  // offset + scale * this
  [[nodiscard]] Column mapped(const Real& offset, const Real& scale) const {
    Column column;
    for (std::size_t i = 0; i < at.size(); ++i) column.at[i] = offset + scale * at[i];
    return column;
  }
};

template <class Real>
using StageMatrix = std::array<Column<Real>, most_stages>;

// entry(i, j) is the element in row i and column j.
template <class Real, class Entry>
StageMatrix<Real> stage_matrix(std::size_t count, Entry entry) {
  StageMatrix<Real> matrix;
  for (std::size_t j = 0; j < count; ++j)
    matrix[j] = Column<Real>::of(count, [&](std::size_t i) { return entry(i, j); });
  return matrix;
}

// Where each stage is a vector of its own, this stands in for Lanes.
template <class Value, class Count = std::size_t>
class StageValues {
 public:
  template <class Entry>
  StageValues(Count count, const Entry& entry) : count_(count) {
    each_stage(count, [&](std::size_t i) { at_[i] = entry(i); });
  }

  const Value& operator[](std::size_t stage) const { return at_[stage]; }

  [[nodiscard]] Value sum() const {
    return sum_of_stages(count_, [&](std::size_t i) -> Value { return at_[i]; });
  }

  friend StageValues operator+(const StageValues& a, const StageValues& b) {
    return {a.count_, [&](std::size_t i) { return a[i] + b[i]; }};
  }
  friend StageValues operator-(const StageValues& a, const StageValues& b) {
    return {a.count_, [&](std::size_t i) { return a[i] - b[i]; }};
  }
  friend StageValues operator+(const StageValues& a, const Value& b) {
    return {a.count_, [&](std::size_t i) { return a[i] + b; }};
  }
  template <class Factor>
  friend StageValues operator*(const StageValues& a, const Factor& b) {
    return {a.count_, [&](std::size_t i) { return a[i] * b; }};
  }

  template <class Real>
  friend StageValues scaled(const Column<Real>& factors, const StageValues& x) {
    return {x.count_, [&](std::size_t i) { return x[i] * factors[i]; }};
  }

  template <class Real>
  friend Value dot(const Column<Real>& row, const StageValues& x) {
    return scaled(row, x).sum();
  }

  template <class Real>
  friend StageValues mix(const StageMatrix<Real>& m, const StageValues& x) {
    return {x.count_, [&](std::size_t i) {
              return sum_of_stages(x.count_, [&](std::size_t j) { return x[j] * m[j][i]; });
            }};
  }

 private:
  std::array<Value, most_stages> at_{};
  Count count_;
};

// The same operations on stages that lie side by side.
template <std::size_t Width, class Count>
struct StageLanes {
  using Number = BasicLanes<Width>;

  Number lanes;
  Count count;

  double operator[](std::size_t stage) const { return lanes[stage]; }

  friend StageLanes operator+(const StageLanes& a, const StageLanes& b) {
    return {a.lanes + b.lanes, a.count};
  }
  friend StageLanes operator-(const StageLanes& a, const StageLanes& b) {
    return {a.lanes - b.lanes, a.count};
  }
  friend StageLanes operator+(const StageLanes& a, double b) { return {a.lanes + b, a.count}; }
  friend StageLanes operator*(const StageLanes& a, double b) { return {a.lanes * b, a.count}; }

  [[nodiscard]] double sum() const {
    if constexpr (std::is_same_v<Count, FixedCount<most_stages>>) return lanes.sum();
    return sum_of_stages(count, [&](std::size_t i) { return lanes[i]; });
  }

  friend StageLanes scaled(const Column<double>& factors, const StageLanes& x) {
    return {Number::load(factors.at.data()) * x.lanes, x.count};
  }

  friend double dot(const Column<double>& row, const StageLanes& x) { return scaled(row, x).sum(); }

  friend StageLanes mix(const StageMatrix<double>& m, const StageLanes& x) {
    return {sum_of_stages(x.count,
                          [&](std::size_t j) { return Number::load(m[j].at.data()) * x.lanes.spread(j); }),
            x.count};
  }
};

// Adds the stage operations to an element, where the stages are separate vectors.
template <class Element, class Count>
struct SeparateStages : Element {
  using Value = typename Element::Value;
  using Values = StageValues<Value, Count>;

  Count count;

  template <class Stages>
  Values stages(const Stages& from) {
    return {count, [&](std::size_t i) { return this->get(from[i]); }};
  }

  template <class Stages>
  void set_stages(Stages& to, const Values& x) {
    each_stage(count, [&](std::size_t i) { this->set(to[i], x[i]); });
  }

  template <class Real>
  Values outer(const Column<Real>& column, const Value& x) const {
    return {count, [&](std::size_t i) { return x * column[i]; }};
  }

  // Adds the squares of all stages.
  void add_squares(std::size_t sum, const Values& x) {
    each_stage(count, [&](std::size_t i) { this->add_square(sum, x[i]); });
  }
};

}  // namespace obrechkoff::detail
