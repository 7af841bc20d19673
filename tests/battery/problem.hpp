// An initial value problem y'' = f(t, y, y') that is smooth between the zeros of its switches.
#pragma once

#include <array>
#include <functional>
#include <limits>
#include <string>
#include <vector>

#include "battery/jet.hpp"

namespace battery {

using Real = long double;

inline constexpr int max_size = 3;
inline constexpr double never = std::numeric_limits<double>::infinity();

template <class T>
using Vector = std::array<T, max_size>;

template <class T>
struct State {
  T t{};
  Vector<T> y{};
  Vector<T> v{};
};

template <class To, class From>
State<To> converted(const State<From>& from) {
  State<To> to{static_cast<To>(from.t)};
  for (int i = 0; i < max_size; ++i) {
    to.y[i] = static_cast<To>(from.y[i]);
    to.v[i] = static_cast<To>(from.v[i]);
  }
  return to;
}

// A linear function of the state. The switches are also the root functions.
struct Switch {
  State<double> weights;
  double level = 0;

  template <class T>
  T operator()(const State<T>& s) const {
    T sum = weights.t * s.t;
    for (int i = 0; i < max_size; ++i) sum += weights.y[i] * s.y[i] + weights.v[i] * s.v[i];
    return sum - level;
  }
};

// The sign of each switch. The reference holds them over a step, so that it sees only smooth forces.
using Sides = Vector<int>;

template <class T>
using Force = std::function<Vector<T>(const State<T>&, const Sides&)>;

struct Slopes {
  Vector<Vector<double>> y{};  // [i][j] is the slope of f[i] along component j.
  Vector<Vector<double>> v{};
};

struct Problem {
  std::string description;
  int size = 1;
  State<double> start;
  double span = 10;
  std::vector<Switch> switches;

  // The library sees t + epoch and y + origin.
  double epoch = 0;
  double origin = 0;

  double pace = 1;              // The frequency of the slow motion.
  double fastest = 1;           // The highest frequency or rate of decay anywhere.
  double lasting = 1;           // The highest that is not confined to brief passages.
  double sticks_at = never;     // When friction first holds the mass.
  bool damped = false;          // f depends on y'.
  bool rough = false;           // The switches change f.
  bool contacts = false;        // The positive side of each switch is a wall.
  bool dry = false;             // The first switch is that of Coulomb friction.
  bool fast_mode_seen = false;  // The solution holds the fast frequency, so any method must follow it.

  Force<double> force;
  Force<Real> precise_force;
  Force<Jet> series_force;
  std::function<State<Real>(const State<Real>& start, Real t)> closed_form;  // Optional, without switches.

  template <class F>
  void set_force(const F& f) {
    force = f;
    precise_force = f;
    series_force = f;
  }

  template <class T>
  [[nodiscard]] Sides sides(const State<T>& s) const {
    Sides result{};
    for (std::size_t k = 0; k < switches.size(); ++k) {
      const T g = switches[k](s);
      result[k] = (g > 0) - (g < 0);
    }
    return result;
  }

  [[nodiscard]] Slopes slopes(const State<double>& s, const Sides& side) const {
    Slopes result;
    for (int j = 0; j < size; ++j)
      for (int velocity = 0; velocity <= (damped ? 1 : 0); ++velocity) {
        State<Jet> probe = converted<Jet>(s);
        (velocity ? probe.v : probe.y)[j].c[1] = 1;
        const Vector<Jet> f = series_force(probe, side);
        for (int i = 0; i < size; ++i) (velocity ? result.v : result.y)[i][j] = f[i].c[1];
      }
    return result;
  }
};

}  // namespace battery
