// Keplerian elements, to and from a position and velocity relative to the central body. Angles are in
// radians.
#pragma once

#include <array>
#include <cmath>
#include <optional>

namespace obrechkoff::formats {

using Triple = std::array<double, 3>;

inline double dot(const Triple& a, const Triple& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
inline double norm(const Triple& a) { return std::sqrt(dot(a, a)); }

struct RelativeState {
  Triple position{};
  Triple velocity{};
};

/// An orbit in the x-y plane has the node 0, and a circle has its pericentre at the node.
struct Elements {
  double axis = 0;  ///< semi-major: negative for a hyperbola, infinite for a parabola
  double eccentricity = 0;
  double inclination = 0;
  double node = 0;
  double argument = 0;  ///< of the pericentre
  double mean_anomaly = 0;
};

/// The same in a form that holds for every conic.
struct Conic {
  double pericentre = 0;  ///< its distance
  double eccentricity = 0;
  double inclination = 0;
  double node = 0;
  double argument = 0;
  double true_anomaly = 0;
  std::optional<double> mean_anomaly{};  ///< if the true one was found from it
};

/// For a parabola, the mean anomaly is Barker's D + D^3 / 3.
double true_anomaly_of(double mean_anomaly, double eccentricity);

/// `gm` is G times the sum of the two masses.
RelativeState state_of(const Conic& orbit, double gm);
Elements elements_of(const RelativeState& state, double gm);

}  // namespace obrechkoff::formats
