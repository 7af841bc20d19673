#include "battery/radau.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace battery {
namespace {

constexpr int stages = RadauStep::stages;
constexpr int max_unknowns = stages * max_size;
constexpr int max_iterations = 25;   // A step that needs more is cheaper when halved.
constexpr Real newton_share = 0.01;  // Of the tolerance, so that the iteration adds nothing to the error.

using Row = std::array<Real, stages>;
using Unknowns = std::array<Real, max_unknowns>;

Real legendre(int degree, Real x) {
  Real before = 0;
  Real p = 1;
  for (int k = 0; k < degree; ++k) before = std::exchange(p, ((2 * k + 1) * x * p - k * before) / (k + 1));
  return p;
}

// The zeros of P(s) - P(s - 1), moved to (0, 1].
Row find_nodes() {
  constexpr int cells = 101;  // Narrower than the gaps between the nodes.
  const auto negative = [](Real c) { return legendre(stages, 2 * c - 1) < legendre(stages - 1, 2 * c - 1); };
  Row nodes{};
  int found = 0;
  for (int cell = 0; cell + 1 < cells; ++cell) {
    Real low = Real(cell) / cells;
    Real high = Real(cell + 1) / cells;
    if (negative(low) == negative(high)) continue;
    for (int bit = 0; bit < std::numeric_limits<Real>::digits; ++bit) {
      const Real middle = (low + high) / 2;
      (negative(middle) == negative(low) ? low : high) = middle;
    }
    nodes[found++] = low;
  }
  nodes.back() = 1;
  return nodes;
}

struct Tableau {
  Row c = find_nodes();
  std::array<Row, stages> a{};
  std::array<Row, stages> a2{};
  std::array<Row, samples> dense{};  // Weights of the changes since the start.

  [[nodiscard]] Real lagrange(int j, Real x) const {
    Real product = 1;
    for (int k = 0; k < stages; ++k)
      if (k != j) product *= (x - c[k]) / (c[j] - c[k]);
    return product;
  }

  Tableau() {
    for (int k = 0; k < stages; ++k) {
      const Real weight = c[k] / std::pow(stages * legendre(stages - 1, 2 * c[k] - 1), 2);
      for (int i = 0; i < stages; ++i)
        for (int j = 0; j < stages; ++j) a[i][j] += c[i] * weight * lagrange(j, c[i] * c[k]);
    }
    for (int j = 0; j < stages; ++j) {
      for (int i = 0; i < stages; ++i)
        for (int k = 0; k < stages; ++k) a2[i][j] += a[i][k] * a[k][j];
      for (int i = 0; i < samples; ++i) {
        const Real x = Real(i + 1) / samples;
        dense[i][j] = lagrange(j, x) * x / c[j];
      }
    }
  }
};

const Tableau& tableau() {
  static const Tableau made;
  return made;
}

// The inverse only steers the iteration, so double is enough.
class NewtonMatrix {
 public:
  NewtonMatrix(const Slopes& slopes, int size, Real h) : n_(stages * size) {
    const Tableau& rk = tableau();
    for (int i = 0; i < n_; ++i)
      for (int j = 0; j < n_; ++j)
        lu_[i][j] = (i == j) - h * rk.a[i % stages][j % stages] * slopes.v[i / stages][j / stages] -
                    h * h * rk.a2[i % stages][j % stages] * slopes.y[i / stages][j / stages];
    for (int k = 0; k < n_; ++k) {
      pivot_[k] = k;
      for (int i = k + 1; i < n_; ++i)
        if (std::abs(lu_[i][k]) > std::abs(lu_[pivot_[k]][k])) pivot_[k] = i;
      std::swap(lu_[k], lu_[pivot_[k]]);
      for (int i = k + 1; i < n_; ++i) {
        lu_[i][k] /= lu_[k][k];
        for (int j = k + 1; j < n_; ++j) lu_[i][j] -= lu_[i][k] * lu_[k][j];
      }
    }
  }

  void solve(std::array<double, max_unknowns>& x) const {
    for (int k = 0; k < n_; ++k) std::swap(x[k], x[pivot_[k]]);
    for (int i = 0; i < n_; ++i)
      for (int j = 0; j < i; ++j) x[i] -= lu_[i][j] * x[j];
    for (int i = n_ - 1; i >= 0; --i) {
      for (int j = i + 1; j < n_; ++j) x[i] -= lu_[i][j] * x[j];
      x[i] /= lu_[i][i];
    }
  }

 private:
  int n_;
  std::array<std::array<double, max_unknowns>, max_unknowns> lu_{};
  std::array<int, max_unknowns> pivot_{};
};

void place_nodes(RadauStep& step, const Unknowns& accelerations, int size, Real h) {
  const Tableau& rk = tableau();
  for (int i = 0; i < stages; ++i) {
    step.nodes[i].t = step.start.t + rk.c[i] * h;
    for (int m = 0; m < size; ++m) {
      Real once = 0;
      Real twice = 0;
      for (int j = 0; j < stages; ++j) {
        once += rk.a[i][j] * accelerations[m * stages + j];
        twice += rk.a2[i][j] * accelerations[m * stages + j];
      }
      step.nodes[i].v[m] = step.start.v[m] + h * once;
      step.nodes[i].y[m] = step.start.y[m] + h * (rk.c[i] * step.start.v[m] + h * twice);
    }
  }
}

}  // namespace

Real distance(const State<Real>& a, const State<Real>& b) {
  Real sum = 0;
  for (int i = 0; i < max_size; ++i)
    sum += std::abs(a.y[i] - b.y[i]) + std::abs(a.v[i] - b.v[i]) / (1 + std::abs(a.v[i]));
  return sum;
}

std::optional<RadauStep> radau_step(const Problem& problem, const Sides& sides, const State<Real>& start,
                                    Real h, Real tolerance) {
  const NewtonMatrix matrix(problem.slopes(converted<double>(start), sides), problem.size, h);
  RadauStep step{start, {}};
  Unknowns accelerations{};
  place_nodes(step, accelerations, problem.size, h);
  Real previous = never;
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    std::array<double, max_unknowns> update{};
    for (int i = 0; i < stages; ++i) {
      const Vector<Real> f = problem.precise_force(step.nodes[i], sides);
      for (int m = 0; m < problem.size; ++m) update[m * stages + i] = f[m] - accelerations[m * stages + i];
    }
    matrix.solve(update);
    for (int k = 0; k < stages * problem.size; ++k) accelerations[k] += update[k];
    const State<Real> middle = step.nodes[stages / 2];
    const State<Real> end = step.end();
    place_nodes(step, accelerations, problem.size, h);
    const Real change = distance(end, step.end()) + distance(middle, step.nodes[stages / 2]);
    const bool stalled = !(change < previous);
    if (change <= (stalled ? 1 : newton_share) * tolerance) return step;
    if (stalled && iteration > 1) break;
    previous = change;
  }
  return std::nullopt;
}

std::array<Real, samples> sample(const RadauStep& step, const Switch& g) {
  const Real first = g(step.start);
  std::array<Real, samples> values{};
  values.fill(first);
  const Tableau& rk = tableau();
  for (int j = 0; j < stages; ++j) {
    const Real change = g(step.nodes[j]) - first;
    for (int i = 0; i < samples; ++i) values[i] += rk.dense[i][j] * change;
  }
  return values;
}

}  // namespace battery
