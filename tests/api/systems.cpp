#include "api/systems.hpp"

#include <algorithm>
#include <cmath>

namespace harness {
namespace {

// Taylor coefficients by the equation itself: (k + 1)(k + 2) c_(k+2) is coefficient k of the force.
void differentiate(const Springs& springs, double t, In y, In v, const std::array<Out, 6>& d) {
  std::vector<std::array<double, 8>> c(y.size());
  for (std::size_t i = 0; i < y.size(); ++i) c[i] = {y[i], v[i]};
  const double phase = springs.load_frequency * t;
  const std::array<double, 4> turns{std::cos(phase), -std::sin(phase), -std::cos(phase), std::sin(phase)};
  double load = springs.load;
  double factorial = 1;
  for (int k = 0; k < 6; ++k) {
    for (const Entry& entry : springs.linear) c[entry.row][k + 2] += entry.value * c[entry.column][k];
    for (std::size_t i = 0; i < y.size(); ++i) {
      double cube = 0;
      for (int a = 0; a <= k; ++a) {
        for (int b = 0; a + b <= k; ++b) cube += springs.cubic * c[i][a] * c[i][b] * c[i][k - a - b];
      }
      const double force = c[i][k + 2] - cube + load * turns[k % 4];
      d[k][i] = force * factorial;
      c[i][k + 2] = force / ((k + 1) * (k + 2));
    }
    load *= springs.load_frequency / (k + 1);
    factorial *= k + 1;
  }
}

}  // namespace

System Springs::from(const Values& y0, const Values& v0, double t0) const {
  const auto force = [s = *this](double t, In y, Out ypp) {
    const double push = s.load * std::cos(s.load_frequency * t);
    for (std::size_t i = 0; i < y.size(); ++i) ypp[i] = push - s.cubic * y[i] * y[i] * y[i];
    for (const Entry& entry : s.linear) ypp[entry.row] += entry.value * y[entry.column];
    return 0;
  };
  const auto jacobian = [s = *this](In y) {
    Entries entries = s.linear;
    for (int i = 0; s.cubic != 0 && i < std::ssize(y); ++i)
      entries.push_back({i, i, -3 * s.cubic * y[i] * y[i]});
    return entries;
  };
  return {y0, v0, force, jacobian, [s = *this](auto... arguments) { differentiate(s, arguments...); }, t0};
}

System oscillator(double omega, double t0) { return Springs{{{0, 0, -omega * omega}}}.from({1}, {0}, t0); }

System scalar(double y0, double v0, const std::function<double(double, double)>& f) {
  return {{y0}, {v0}, [f](double t, In y, Out ypp) {
            ypp[0] = f(t, y[0]);
            return 0;
          }};
}

System duffing() { return Springs{{{0, 0, -1}}, 1, 0.002, duffing_frequency}.from({0.200426728067}, {0}); }

Springs Chain::springs() const {
  Springs springs;
  for (int i = 0; i < size; ++i) {
    if (i > 0) springs.linear.push_back({i, i - 1, stiffness});
    springs.linear.push_back({i, i, -2 * stiffness});
    if (i + 1 < size) springs.linear.push_back({i, i + 1, stiffness});
  }
  return springs;
}

System Chain::system(double cubic) const {
  Springs all = springs();
  all.cubic = cubic;
  return all.from(position(0), Values(size));
}

Values Chain::position(double t) const {
  Values y(size);
  for (const int mode : {1, size}) {
    const double angle = mode * pi / (size + 1);
    const double amplitude = std::cos(2 * std::sqrt(stiffness) * std::sin(angle / 2) * t) / mode;
    for (int i = 0; i < size; ++i) y[i] += amplitude * std::sin(angle * (i + 1));
  }
  return y;
}

double distance(In a, In b) {
  double largest = a.size() == b.size() ? 0 : INFINITY;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    const double difference = std::abs(a[i] - b[i]);
    largest = std::isnan(difference) ? INFINITY : std::max(largest, difference);
  }
  return largest;
}

}  // namespace harness
