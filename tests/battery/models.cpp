#include "battery/models.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <numbers>
#include <sstream>

namespace battery {
namespace {

using std::cos;
using std::sqrt;
using std::tanh;

Switch position(double level, double direction = 1) { return {{0, {direction}, {}}, direction * level}; }
Switch velocity() { return {{0, {}, {1}}, 0}; }
Switch instant(double t) { return {{1, {}, {}}, t}; }

Problem named(const char* name, std::initializer_list<double> parameters, double y, double v) {
  std::ostringstream text;
  text.precision(17);
  text << name;
  const char* separator = "(";
  for (const double parameter : parameters) {
    text << separator << parameter;
    separator = ", ";
  }
  Problem p;
  p.description = text.str() + ")";
  p.start = {0, {y}, {v}};
  return p;
}

void add_walls(Problem& p, double frequency, std::initializer_list<Switch> walls) {
  p.switches = walls;
  p.rough = p.contacts = true;
  p.fastest = std::max(p.pace, frequency);
}

bool positive(const Jet& x) { return x.c[0] > 0; }
bool positive(Real x) { return x > 0; }

State<Real> swing(Real y, Real v, Real omega, Real t) {
  const Real c = std::cos(omega * t);
  const Real s = std::sin(omega * t);
  return {t, {y * c + v / omega * s}, {v * c - y * omega * s}};
}

}  // namespace

Problem wall(double stiffness, double gap, double damping) {
  Problem p = named("wall", {stiffness, gap, damping}, 0, 1);
  add_walls(p, sqrt(1 + stiffness), {position(gap)});
  p.damped = damping != 0;
  p.set_force([=]<class T>(const State<T>& s, const Sides& side) -> Vector<T> {
    if (side[0] <= 0) return {-s.y[0]};
    return {-s.y[0] - stiffness * (s.y[0] - gap) - damping * s.v[0]};
  });
  return p;
}

Problem hertz(double stiffness, double gap, double loss) {
  Problem p = named("hertz", {stiffness, gap, loss}, 0, 1);
  add_walls(p, std::pow(stiffness, 0.4), {position(gap)});
  p.damped = loss != 0;
  p.set_force([=]<class T>(const State<T>& s, const Sides& side) -> Vector<T> {
    const T depth = s.y[0] - gap;
    if (side[0] <= 0 || !positive(depth)) return {-s.y[0]};
    return {-s.y[0] - stiffness * depth * sqrt(depth) * (1.0 + loss * s.v[0])};
  });
  return p;
}

Problem backlash(double stiffness, double gap) {
  Problem p = named("backlash", {stiffness, gap}, 0, 1);
  add_walls(p, sqrt(1 + stiffness), {position(gap), position(-gap, -1)});
  p.set_force([=]<class T>(const State<T>& s, const Sides& side) -> Vector<T> {
    if (side[0] <= 0 && side[1] <= 0) return {-s.y[0]};
    return {-s.y[0] - stiffness * (s.y[0] - (side[0] > 0 ? gap : -gap))};
  });
  return p;
}

Problem bouncing(double stiffness, double table) {
  constexpr double gravity = 9.81;
  Problem p = named("bouncing", {stiffness, table}, 1, 0);
  p.pace = p.lasting = sqrt(gravity);
  add_walls(p, sqrt(stiffness), {position(table, -1)});
  p.set_force([=]<class T>(const State<T>& s, const Sides& side) -> Vector<T> {
    return {(side[0] > 0 ? stiffness : 0.0) * (table - s.y[0]) - gravity};
  });
  return p;
}

Problem chain(int masses, double stiffness, double gap, bool mutual) {
  Problem p = named("chain", {1.0 * masses, stiffness, gap, mutual ? 1.0 : 0.0}, 0, 0);
  const int last = masses - 1;
  Switch contact{{}, gap};
  contact.weights.y[last] = 1;
  contact.weights.y[last - 1] = mutual ? -1 : 0;
  p.size = masses;
  p.start.v[last] = 1;
  add_walls(p, sqrt(4 + 2 * stiffness), {contact});
  p.set_force([=]<class T>(const State<T>& s, const Sides& side) {
    Vector<T> a{-s.y[0]};
    for (int i = 1; i <= last; ++i) {
      a[i] = s.y[i - 1] - s.y[i];
      a[i - 1] = a[i - 1] - a[i];
    }
    if (side[0] > 0) {
      const T push = stiffness * (s.y[last] - (mutual ? s.y[last - 1] : T{}) - gap);
      a[last] = a[last] - push;
      if (mutual) a[last - 1] = a[last - 1] + push;
    }
    return a;
  });
  return p;
}

Problem friction(double level, double width) {
  Problem p = named("friction", {level, width}, 1, 0);
  p.switches = {velocity()};
  p.damped = p.rough = true;
  p.dry = width == 0;
  if (!p.dry) p.fastest = std::max(1.0, level / width);
  // Each half swing takes twice the friction off the amplitude.
  p.sticks_at = std::numbers::pi * std::ceil((1 - level) / (2 * level));
  p.set_force([=]<class T>(const State<T>& s, const Sides& side) -> Vector<T> {
    if (width == 0) return {-s.y[0] - level * side[0]};
    return {-s.y[0] - level * tanh((1 / width) * s.v[0])};
  });
  return p;
}

Problem van_der_pol(double mu) {
  Problem p = named("van_der_pol", {mu}, 2, 0);
  p.switches = {position(0)};
  p.damped = true;
  p.fastest = p.lasting = std::max(1.0, 3 * mu);
  p.set_force([=]<class T>(const State<T>& s, const Sides&) -> Vector<T> {
    return {mu * (1.0 - s.y[0] * s.y[0]) * s.v[0] - s.y[0]};
  });
  return p;
}

Problem quadratic_drag(double drag) {
  Problem p = named("quadratic_drag", {drag}, 1, 0);
  p.switches = {velocity()};
  p.damped = p.rough = true;
  p.fastest = p.lasting = std::max(1.0, 2 * sqrt(drag));
  p.set_force([=]<class T>(const State<T>& s, const Sides& side) -> Vector<T> {
    return {-s.y[0] - (drag * side[0]) * s.v[0] * s.v[0]};
  });
  return p;
}

Problem switched_load(double size, double on, double off, bool ramp) {
  Problem p = named("switched_load", {size, on, off, ramp ? 1.0 : 0.0}, 1, 0);
  p.switches = {instant(on), instant(off)};
  p.rough = true;
  p.set_force([=]<class T>(const State<T>& s, const Sides& side) -> Vector<T> {
    if (side[0] <= 0) return {-s.y[0]};
    if (!ramp) return {(side[1] > 0 ? 0.0 : size) - s.y[0]};
    return {size * ((side[1] > 0 ? T{off} : s.t) - on) - s.y[0]};
  });
  return p;
}

Problem duffing(double cubic, double load, double omega) {
  Problem p = named("duffing", {cubic, load, omega}, 1, 0);
  p.switches = {position(0)};
  p.fastest = p.lasting = std::max(omega, sqrt(1 + 3 * cubic));
  p.set_force([=]<class T>(const State<T>& s, const Sides&) -> Vector<T> {
    const T spring = -s.y[0] - cubic * s.y[0] * s.y[0] * s.y[0];
    if (load == 0) return {spring};
    return {spring + load * cos(omega * s.t)};
  });
  return p;
}

Problem kepler(double eccentricity) {
  Problem p = named("kepler", {eccentricity}, 1 - eccentricity, 0);
  p.size = 2;
  p.start.v[1] = sqrt((1 + eccentricity) / (1 - eccentricity));
  p.switches = {position(0)};
  p.fastest = p.start.v[1] / p.start.y[0];
  p.set_force([]<class T>(const State<T>& s, const Sides&) -> Vector<T> {
    const T square = s.y[0] * s.y[0] + s.y[1] * s.y[1];
    const T cube = square * sqrt(square);
    return {-s.y[0] / cube, -s.y[1] / cube};
  });
  return p;
}

Problem prothero_robinson(double omega, double pace) {
  Problem p = named("prothero_robinson", {omega, pace}, 1, 0);
  p.pace = pace;
  p.fastest = p.lasting = std::max(omega, pace);
  p.set_force([=]<class T>(const State<T>& s, const Sides&) -> Vector<T> {
    const T g = cos(pace * s.t);
    return {omega * (omega * (g - s.y[0])) - pace * (pace * g)};
  });
  p.closed_form = [=](const State<Real>& start, Real t) -> State<Real> {
    const State<Real> slow = swing(1, 0, pace, t);
    const State<Real> fast = swing(start.y[0] - 1, start.v[0], omega, t);
    return {t, {slow.y[0] + fast.y[0]}, {slow.v[0] + fast.v[0]}};
  };
  return p;
}

Problem two_modes(double omega, double displacement, double velocity) {
  Problem p = named("two_modes", {omega, displacement, velocity}, 0, 0);
  p.size = 2;
  p.start = {0, {1 + displacement, 1 - displacement}, {velocity, -velocity}};
  p.fastest = p.lasting = omega;
  p.set_force([=]<class T>(const State<T>& s, const Sides&) -> Vector<T> {
    const T slow = 0.5 * (s.y[0] + s.y[1]);
    const T fast = omega * (0.5 * omega * (s.y[0] - s.y[1]));
    return {-slow - fast, fast - slow};
  });
  p.closed_form = [=](const State<Real>& s, Real t) -> State<Real> {
    const State<Real> slow = swing((s.y[0] + s.y[1]) / 2, (s.v[0] + s.v[1]) / 2, 1, t);
    const State<Real> fast = swing((s.y[0] - s.y[1]) / 2, (s.v[0] - s.v[1]) / 2, omega, t);
    return {
        t, {slow.y[0] + fast.y[0], slow.y[0] - fast.y[0]}, {slow.v[0] + fast.v[0], slow.v[0] - fast.v[0]}};
  };
  return p;
}

}  // namespace battery
