#include "interpolant.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <obrechkoff/detail/weights/linear_system.hpp>

namespace obrechkoff::python {
namespace {

constexpr std::size_t terms = Interpolant::terms;

// Turns `per_node` derivatives at each of the Chebyshev-Lobatto nodes into Chebyshev coefficients.
struct Rule {
  explicit Rule(std::size_t derivatives) : per_node(derivatives), nodes(terms / derivatives) {
    const auto entry = [&](std::size_t row, std::size_t degree) {
      // T_k and its slope k U_(k-1)
      const long double x = node(row / per_node);
      long double t = 1, earlier_t = x, u = 0, earlier_u = -1;
      for (std::size_t k = 0; k < degree; ++k) {
        earlier_t = std::exchange(t, 2 * x * t - earlier_t);
        earlier_u = std::exchange(u, 2 * x * u - earlier_u);
      }
      return row % per_node == 0 ? t : degree * u;
    };
    const auto inverse = detail::LinearSystem<long double, terms>(entry).inverse();
    for (std::size_t k = 0; k < terms; ++k)
      std::copy(inverse[k].begin(), inverse[k].end(), weights[k].begin());
  }

  [[nodiscard]] double node(std::size_t j) const { return -std::cos(std::numbers::pi * j / (nodes - 1)); }

  std::size_t per_node;
  std::size_t nodes;
  std::array<std::array<double, terms>, terms> weights{};
};

// Slopes halve the side steps, but would magnify the modes that a stiff step leaves unresolved.
const Rule& rule_for(const Engine& engine) {
  static const Rule by_values(1), by_slopes(2);
  return engine.setup().stiffness ? by_values : by_slopes;
}

std::vector<double> fit(Engine& engine, double from, double to) {
  const Rule& rule = rule_for(engine);
  const std::size_t n = engine.force().size;
  const double half = (to - from) / 2;
  std::vector<double> piece(2 * n * terms);
  std::vector<double> start(2 * n);  // Taken out of the values, so that only the change is rounded.
  for (std::size_t j = 0; j < rule.nodes; ++j) {
    const double t = j + 1 == rule.nodes ? to : from + half * (1 + rule.node(j));
    for (std::size_t order = 0; order <= rule.per_node; ++order) {
      const Values sample = engine.derivative_at(t, static_cast<int>(order));
      const auto add = [&](std::size_t series, std::size_t row, double datum) {
        for (std::size_t k = 0; k < terms; ++k) piece[series * terms + k] += rule.weights[k][row] * datum;
      };
      for (std::size_t i = 0; i < n; ++i) {
        const std::size_t series = order * n + i;
        if (order < 2 && j == 0) start[series] = sample[i];
        if (order < 2) add(series, j * rule.per_node, sample[i] - start[series]);
        if (order > 0 && rule.per_node == 2) add(series - n, 2 * j + 1, half * sample[i]);
      }
    }
  }
  for (std::size_t series = 0; series < 2 * n; ++series) piece[series * terms] += start[series];
  return piece;
}

// The last terms, in tolerances. A fixed step has none, and is followed to rounding level.
double tail_of(const std::vector<double>& piece, const Options<double>& options, double half) {
  constexpr double rounding = 100 * std::numeric_limits<double>::epsilon();
  const std::size_t n = piece.size() / (2 * terms);
  const bool adaptive = options.step == 0;
  double sum = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const double* y = &piece[i * terms];
    const double* yp = &piece[(n + i) * terms];
    const auto pair = [&](std::size_t k) {
      return std::abs(y[k]) + std::abs(y[k + 1]) + std::abs(half) * (std::abs(yp[k]) + std::abs(yp[k + 1]));
    };
    const double atol = options.component_atol.empty() ? options.atol : options.component_atol[i];
    const double tolerance = rounding * pair(0) + (adaptive ? options.rtol * pair(0) + atol : 0);
    if (tolerance > 0) sum += std::pow(pair(terms - 2) / tolerance, 2);
  }
  return std::sqrt(sum / static_cast<double>(n));
}

// A fitted step can be longer than a polynomial follows, and is then halved. That takes a smooth tail down
// by 2^16; one that hardly falls is noise or a kink, which the step's own error control has bounded.
void cover(Interpolant& whole, Engine& engine, double from, double to, double tail_of_parent) {
  constexpr double least_fall = 32;
  const std::vector<double> piece = fit(engine, from, to);
  const double tail = tail_of(piece, engine.setup().options, (to - from) / 2);
  const double middle = from + (to - from) / 2;
  if (tail > 1 && tail < tail_of_parent / least_fall && middle != from && middle != to) {
    cover(whole, engine, from, middle, tail);
    cover(whole, engine, middle, to, tail);
  } else {
    whole.coefficients.insert(whole.coefficients.end(), piece.begin(), piece.end());
    whole.breaks.push_back(to);
  }
}

}  // namespace

std::size_t Interpolant::break_even(const Engine& engine) {
  // The two-step method has an interpolant of its own, and its output calls no f.
  if (engine.setup().options.method == Method::two_step) return std::numeric_limits<std::size_t>::max();
  return rule_for(engine).nodes;
}

void Interpolant::extend(Engine& engine) {
  if (breaks.back() == engine.time()) return;
  cover(*this, engine, breaks.back(), engine.time(), std::numeric_limits<double>::infinity());
}

// By Clenshaw's recurrence.
void Interpolant::evaluate(double t, int order, double* out) const {
  const bool forward = breaks.back() > breaks.front();
  const auto end = std::partition_point(breaks.begin() + 1, breaks.end() - 1,
                                        [&](double place) { return forward ? place < t : place > t; });
  const double x = ((t - end[-1]) - (*end - t)) / (*end - end[-1]);
  const double* c = &coefficients[(2 * (end - breaks.begin() - 1) + order) * size * terms];
  for (std::size_t i = 0; i < size; ++i, c += terms) {
    double next = 0, after = 0;
    for (std::size_t k = terms - 1; k > 0; --k) after = std::exchange(next, c[k] + 2 * x * next - after);
    out[i] = c[0] + (x * next - after);
  }
}

}  // namespace obrechkoff::python
