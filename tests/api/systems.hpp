// Small problems for the tests of the C API, with derivatives and Jacobians worked out by hand.
#pragma once

#include <array>
#include <functional>
#include <numbers>
#include <span>
#include <vector>

namespace harness {

inline constexpr double pi = std::numbers::pi;

using Values = std::vector<double>;
using In = std::span<const double>;
using Out = std::span<double>;

struct Entry {
  int row;
  int column;
  double value;
};
using Entries = std::vector<Entry>;

// y'' = f(t, y) - friction y'
struct System {
  Values y0;
  Values v0;
  std::function<int(double t, In y, Out ypp)> f;
  std::function<Entries(In y)> jacobian{};
  std::function<void(double t, In y, In v, const std::array<Out, 6>& d)> derivatives{};
  double t0 = 0;
  double friction = 0;
};

// y'' = linear y - cubic y^3 + load cos(load_frequency t), where the last two act on each component.
struct Springs {
  Entries linear;
  double cubic = 0;
  double load = 0;
  double load_frequency = 0;

  [[nodiscard]] System from(const Values& y0, const Values& v0, double t0 = 0) const;
};

// y = cos(omega (t - t0))
System oscillator(double omega = 1, double t0 = 0);

// One unknown, with neither derivatives nor a Jacobian.
System scalar(double y0, double v0, const std::function<double(double t, double y)>& f);

// The first example of Shokri and Saadat. The end values are from a 60-digit run.
System duffing();
inline constexpr double duffing_frequency = 1.01;
inline constexpr double duffing_end = 40.5 * pi / 1.01;
inline constexpr double duffing_position = 7.06448917546301173e-12;
inline constexpr double duffing_velocity = -0.20143455813131006666;

// Masses between two walls, released from their lowest and their highest mode.
struct Chain {
  int size;
  double stiffness = 1;

  [[nodiscard]] Springs springs() const;
  [[nodiscard]] System system(double cubic = 0) const;
  [[nodiscard]] Values position(double t) const;  // Without the cubic term.
};

// The largest difference; infinite if there is a NaN.
double distance(In a, In b);

}  // namespace harness
