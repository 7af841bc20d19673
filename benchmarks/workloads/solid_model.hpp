// solid-n: an elastic block of 40 x 40 x 80 m, fixed at its base, in n x n x 2n trilinear hexahedra.
#pragma once

#include <array>

#include "workloads/structure.hpp"

namespace bench {
namespace solid_model {

constexpr double width = 40, young = 3e9, poisson = 0.25, density = 2400;
constexpr double mu = young / (2 * (1 + poisson)), lambda = 2 * mu * poisson / (1 - 2 * poisson);

using Node = std::array<int, 3>;

// On a line of cells of length h: the integral of the hat functions of the neighbours i and j, or of their
// slopes.
inline double line_integral(int cells, double h, int i, int j, bool slope_of_i, bool slope_of_j) {
  double sum = 0;
  for (int cell = std::max({i, j, 1}) - 1; cell <= std::min({i, j, cells - 1}); ++cell) {
    const double of_i = slope_of_i ? (i == cell ? -1 : 1) / h : 0.5;
    const double of_j = slope_of_j ? (j == cell ? -1 : 1) / h : 0.5;
    sum += slope_of_i || slope_of_j ? h * (of_i * of_j) : h / (i == j ? 3 : 6);
  }
  return sum;
}

// The shape functions are products of hat functions, so their exact integrals are products too.
struct Mesh {
  static constexpr int no_axis = -1;
  Node cells;

  // Of the shape functions of p and q, differentiated along the axes a and b.
  double integral(const Node& p, const Node& q, int a = no_axis, int b = no_axis) const {
    double product = 1;
    for (int axis = 0; axis < 3; ++axis)
      product *= line_integral(cells[axis], width / cells[0], p[axis], q[axis], axis == a, axis == b);
    return product;
  }

  double stiffness(const Node& p, const Node& q, int a, int b) const {
    const double shear = a == b ? integral(p, q, 0, 0) + integral(p, q, 1, 1) + integral(p, q, 2, 2) : 0;
    return lambda * integral(p, q, a, b) + mu * (integral(p, q, b, a) + shear);
  }

  // Those that are not fixed and lie within `reach` cells of p, in the order of their unknowns.
  std::vector<Node> free_nodes_near(const Node& p, int reach) const {
    std::vector<Node> nodes;
    for (int z = std::max(p[2] - reach, 1); z <= std::min(p[2] + reach, cells[2]); ++z) {
      for (int y = std::max(p[1] - reach, 0); y <= std::min(p[1] + reach, cells[1]); ++y) {
        for (int x = std::max(p[0] - reach, 0); x <= std::min(p[0] + reach, cells[0]); ++x)
          nodes.push_back({x, y, z});
      }
    }
    return nodes;
  }

  int unknown(const Node& p, int axis) const {
    return 3 * (p[0] + (cells[0] + 1) * (p[1] + (cells[1] + 1) * (p[2] - 1))) + axis;
  }
};

}  // namespace solid_model

// With consistent mass and the ground moving along x, but without a record.
inline Structure assemble_solid(int n) {
  const solid_model::Mesh mesh{{n, n, 2 * n}};
  Structure solid;
  solid.nodal = true;
  solid.a0 = 0.3;
  solid.a1 = 5e-4;
  for (const auto& p : mesh.free_nodes_near({0, 0, 0}, 2 * n)) {
    const auto neighbours = mesh.free_nodes_near(p, 1);
    for (int a = 0; a < 3; ++a) {
      for (const auto& q : neighbours) {
        solid.mass.add(mesh.unknown(q, a), solid_model::density * mesh.integral(p, q));
        for (int b = 0; b < 3; ++b) solid.stiffness.add(mesh.unknown(q, b), mesh.stiffness(p, q, a, b));
      }
      solid.mass.end_row();
      solid.stiffness.end_row();
      solid.direction.push_back(a == 0 ? 1 : 0);
    }
  }
  return solid;
}

}  // namespace bench
