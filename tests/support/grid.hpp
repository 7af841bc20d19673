// The seven-point Laplacian L on a cube with fixed faces, and one of its modes in closed form.
#pragma once

#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

namespace obrechkoff::test {

struct Grid {
  int side;

  [[nodiscard]] int size() const { return side * side * side; }

  // Of a I + b L, as pairs of a column and a value, with the diagonal first.
  [[nodiscard]] std::vector<std::pair<int, double>> row(int i, double a, double b) const {
    std::vector<std::pair<int, double>> entries{{i, a + 6 * b}};
    for (const int stride : {1, side, side * side}) {
      if (i / stride % side > 0) entries.emplace_back(i - stride, -b);
      if (i / stride % side < side - 1) entries.emplace_back(i + stride, -b);
    }
    return entries;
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
