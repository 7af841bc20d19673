// The seven-point Laplacian L on a cube with fixed faces, and one of its modes in closed form.
#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace obrechkoff::test {

struct Grid {
  int side;

  [[nodiscard]] int size() const { return side * side * side; }

  // Pairs of a column and a value. Every call of f makes them all, so they allocate nothing.
  struct Row {
    std::array<std::pair<int, double>, 7> entries{};
    int count = 0;

    void add(int column, double value) { entries[count++] = {column, value}; }
    [[nodiscard]] auto begin() const { return entries.begin(); }
    [[nodiscard]] auto end() const { return entries.begin() + count; }
  };

  // Of a I + b L, with the diagonal first.
  [[nodiscard]] Row row(int i, double a, double b) const {
    Row result;
    result.add(i, a + 6 * b);
    for (const int stride : {1, side, side * side}) {
      if (i / stride % side > 0) result.add(i - stride, -b);
      if (i / stride % side < side - 1) result.add(i + stride, -b);
    }
    return result;
  }

  // With 1, 2 and 3 half waves along the edges.
  [[nodiscard]] double mode(int i) const {
    return std::sin(angle(i % side + 1)) * std::sin(2 * angle(i / side % side + 1)) *
           std::sin(3 * angle(i / side / side + 1));
  }
  [[nodiscard]] double eigenvalue() const {
    return 6 - 2 * (std::cos(angle(1)) + std::cos(angle(2)) + std::cos(angle(3)));
  }

 private:
  [[nodiscard]] double angle(int k) const { return std::numbers::pi * k / (side + 1); }
};

}  // namespace obrechkoff::test
