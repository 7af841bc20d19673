#include "formats/elements.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace obrechkoff::formats {
namespace {

constexpr double turn = 2 * std::numbers::pi;

/// An eccentricity or a tilt below this is the noise of an integration, and points nowhere.
constexpr double negligible = 1e-11;

Triple cross(const Triple& a, const Triple& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

/// Unit vectors in the plane of an orbit: to the ascending node, and a quarter turn on.
std::array<Triple, 2> plane_of(double inclination, double node) {
  const double c = std::cos(node), s = std::sin(node);
  return {{{c, s, 0}, {-s * std::cos(inclination), c * std::cos(inclination), std::sin(inclination)}}};
}

/// From 0 up to a turn. Noise must not make an angle of 0 a whole turn.
double wrapped(double angle) {
  const double centred = std::remainder(angle, turn);
  return centred < -negligible ? centred + turn : centred + 0.0;
}

/// E - e sin E, or e sinh E - E for a hyperbola, without the cancellation near a parabola.
double kepler(double anomaly, double e, bool hyperbola) {
  const double sine = hyperbola ? std::sinh(anomaly) : std::sin(anomaly);
  double excess = hyperbola ? sine - anomaly : anomaly - sine;
  if (std::abs(anomaly) < 1) {
    double term = excess = anomaly * anomaly * anomaly / 6;
    for (int k = 4; k < 22; k += 2)
      excess += term *= (hyperbola ? 1 : -1) * anomaly * anomaly / (k * (k + 1));
  }
  return std::abs(1 - e) * sine + excess;
}

}  // namespace

double true_anomaly_of(double mean_anomaly, double eccentricity) {
  const double e = eccentricity;
  if (e == 1) return 2 * std::atan(2 * std::sinh(std::asinh(1.5 * mean_anomaly) / 3));
  const bool hyperbola = e > 1;
  const double mean = hyperbola ? mean_anomaly : std::remainder(mean_anomaly, turn);
  // The equation is convex, so Newton's method falls steadily from any start above the root.
  const double goal = std::abs(mean);
  double anomaly = hyperbola ? std::asinh(goal / (e - 1)) : std::numbers::pi;
  for (double last = INFINITY; anomaly < last;) {
    last = anomaly;
    const double half = hyperbola ? std::sinh(anomaly / 2) : std::sin(anomaly / 2);
    anomaly -= (kepler(anomaly, e, hyperbola) - goal) / (std::abs(1 - e) + 2 * e * half * half);
  }
  const double half = hyperbola ? std::tanh(anomaly / 2) : std::tan(anomaly / 2);
  return std::copysign(2 * std::atan(std::sqrt((1 + e) / std::abs(1 - e)) * half), mean);
}

RelativeState state_of(const Conic& orbit, double gm) {
  const double e = orbit.eccentricity;
  const double parameter = orbit.pericentre * (1 + e);
  const double half = std::cos(orbit.true_anomaly / 2);
  const double nearness = 1 - e + 2 * e * half * half;
  const double radial = std::sqrt(gm / parameter) * e * std::sin(orbit.true_anomaly);
  const double across = std::sqrt(gm / parameter) * nearness;
  const double c = std::cos(orbit.argument + orbit.true_anomaly),
               s = std::sin(orbit.argument + orbit.true_anomaly);
  const auto [to_node, onward] = plane_of(orbit.inclination, orbit.node);
  RelativeState state;
  for (std::size_t k = 0; k < 3; ++k) {
    const double outward = c * to_node[k] + s * onward[k];
    state.position[k] = parameter / nearness * outward;
    state.velocity[k] = radial * outward + across * (c * onward[k] - s * to_node[k]);
  }
  return state;
}

Elements elements_of(const RelativeState& state, double gm) {
  const auto& [r, v] = state;
  const Triple h = cross(r, v);
  const double distance = norm(r), momentum = norm(h), tilt = std::hypot(h[0], h[1]);
  const double e_cos = momentum * momentum / (gm * distance) - 1,
               e_sin = momentum * dot(r, v) / (gm * distance);
  Elements orbit{1 / (2 / distance - dot(v, v) / gm), std::hypot(e_cos, e_sin), std::atan2(tilt, h[2])};
  if (tilt > negligible * momentum) orbit.node = wrapped(std::atan2(h[0], -h[1]));
  const auto [to_node, onward] = plane_of(orbit.inclination, orbit.node);
  const double latitude = std::atan2(dot(r, onward), dot(r, to_node));
  const double a = orbit.axis, e = orbit.eccentricity;
  if (e < negligible) {
    orbit.mean_anomaly = wrapped(latitude);
    return orbit;
  }
  const double true_anomaly = std::atan2(e_sin, e_cos);
  orbit.argument = wrapped(latitude - true_anomaly);
  const double climb = dot(r, v) / std::sqrt(gm * std::abs(a));  // e sin E, or e sinh E
  if (std::isinf(a)) {
    const double half = std::tan(true_anomaly / 2);
    orbit.mean_anomaly = half + half * half * half / 3;
  } else if (a < 0) {
    orbit.mean_anomaly = kepler(std::asinh(climb / e), e, true);
  } else {
    // Near a circle the anomaly must share the noise of the argument, so that their sum has none.
    const double eccentric = e < 0.5 ? std::atan2(std::sqrt(1 - e * e) * e_sin, e * e + e_cos)
                                     : std::atan2(climb, 1 - distance / a);
    orbit.mean_anomaly = wrapped(kepler(eccentric, e, false));
  }
  return orbit;
}

}  // namespace obrechkoff::formats
