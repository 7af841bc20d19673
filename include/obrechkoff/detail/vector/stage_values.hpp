// One component's values at the six collocation stages, and the 6 x 6 matrices that mix them.
#pragma once

#include <array>
#include <cstddef>
#include <obrechkoff/detail/numbers/lanes.hpp>
#include <type_traits>

namespace obrechkoff::detail {

inline constexpr std::size_t stage_count = 6;

// A number for each stage, padded with copies of the last so that it loads as Lanes.
template <class Real>
struct alignas(64) Column {
  std::array<Real, 8> at{};

  const Real& operator[](std::size_t stage) const { return at[stage]; }

  template <class Entry>
  static Column of(Entry entry) {
    Column column;
    for (std::size_t i = 0; i < stage_count; ++i) column.at[i] = static_cast<Real>(entry(i));
    column.at[6] = column.at[7] = column.at[5];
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
using StageMatrix = std::array<Column<Real>, stage_count>;

// entry(i, j) is the element in row i and column j.
template <class Real, class Entry>
StageMatrix<Real> stage_matrix(Entry entry) {
  StageMatrix<Real> matrix;
  for (std::size_t j = 0; j < stage_count; ++j) {
    matrix[j] = Column<Real>::of([&](std::size_t i) { return entry(i, j); });
  }
  return matrix;
}

// Where each stage is a vector of its own, this stands in for Lanes.
template <class Value>
struct Six {
  std::array<Value, stage_count> at;

  const Value& operator[](std::size_t stage) const { return at[stage]; }

  template <class Entry>
  static Six of(Entry entry) {
    return {{entry(0), entry(1), entry(2), entry(3), entry(4), entry(5)}};
  }

  friend Six operator+(const Six& a, const Six& b) {
    return of([&](std::size_t i) { return a[i] + b[i]; });
  }
  friend Six operator-(const Six& a, const Six& b) {
    return of([&](std::size_t i) { return a[i] - b[i]; });
  }
  friend Six operator+(const Six& a, const Value& b) {
    return of([&](std::size_t i) { return a[i] + b; });
  }
  template <class Factor>
  friend Six operator*(const Six& a, const Factor& b) {
    return of([&](std::size_t i) { return a[i] * b; });
  }
};

template <class Real, class Value>
Value dot(const Column<Real>& row, const Six<Value>& x) {
  return (x[0] * row[0] + x[1] * row[1] + x[2] * row[2]) + (x[3] * row[3] + x[4] * row[4] + x[5] * row[5]);
}

inline double dot(const Column<double>& row, const Lanes& x) {
  return (Lanes::load(row.at.data()) * x).sum();
}

template <class Real, class Value>
Six<Value> mix(const StageMatrix<Real>& m, const Six<Value>& x) {
  return Six<Value>::of([&](std::size_t i) {
    return (x[0] * m[0][i] + x[1] * m[1][i] + x[2] * m[2][i]) +
           (x[3] * m[3][i] + x[4] * m[4][i] + x[5] * m[5][i]);
  });
}

inline Lanes mix(const StageMatrix<double>& m, const Lanes& x) {
  const auto term = [&](std::size_t j) { return Lanes::load(m[j].at.data()) * x.spread(j); };
  return (term(0) + term(1) + term(2)) + (term(3) + term(4) + term(5));
}

// The stage operations of an element whose stages are separate vectors.
template <class Element>
struct SeparateStages {
  template <class Stages>
  auto stages(const Stages& from) {
    return Six<typename Element::Value>::of([&](std::size_t i) { return self().get(from[i]); });
  }

  template <class Stages, class Value>
  void set_stages(Stages& to, const Six<Value>& x) {
    for (std::size_t i = 0; i < stage_count; ++i) self().set(to[i], x[i]);
  }

  template <class Real, class Value>
  static Six<Value> outer(const Column<Real>& column, const Value& x) {
    return Six<Value>::of([&](std::size_t i) { return x * column[i]; });
  }

  // Adds the squares of all six stages.
  template <class Value>
  void add_squares(std::size_t sum, const Six<Value>& x) {
    for (std::size_t i = 0; i < stage_count; ++i) self().add_square(sum, x[i]);
  }

 private:
  Element& self() { return static_cast<Element&>(*this); }
};

}  // namespace obrechkoff::detail
