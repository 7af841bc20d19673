#include "workloads/swarms.hpp"

#include <algorithm>
#include <numbers>
#include <random>

namespace bench {
namespace {

constexpr std::uint64_t seed = 1;
constexpr double century = 36'525;  // days

struct Range {
  double least;
  double most;
};

constexpr std::size_t belt_particles = 10'000, tiny_belt_particles = 2 * judged_particles;
constexpr Range belt_axes{2.2, 3.2}, belt_eccentricities{0, 0.2}, belt_inclinations{0, 0.3};

// Neighbours are 1% apart, which is over ten mutual Hill radii, and their orbits do not cross.
constexpr std::size_t planets = 499, tiny_planets = 9;
constexpr double planet_mass = 1e-9, innermost_axis = 1, axis_ratio = 1.01;
constexpr Range planet_eccentricities{0, 0.001}, planet_inclinations{0, 0.01};

// The standard fixes the engine's numbers, but not those of its distributions.
double draw(std::mt19937_64& engine, Range range) {
  return range.least + (range.most - range.least) * std::ldexp(static_cast<double>(engine()), -64);
}

struct Orbit {
  double axis;
  double eccentricity;
  double inclination;  // to the x-y plane
  double node;
  double pericentre_angle;
  double mean_anomaly;

  double pericentre() const { return axis * (1 - eccentricity); }
};

Orbit draw_orbit(std::mt19937_64& engine, double axis, Range eccentricities, Range inclinations) {
  constexpr Range turn{0, 2 * std::numbers::pi};
  return {axis,
          draw(engine, eccentricities),
          draw(engine, inclinations),
          draw(engine, turn),
          draw(engine, turn),
          draw(engine, turn)};
}

// Each iteration gains a factor of the eccentricity.
double eccentric_anomaly(const Orbit& orbit) {
  constexpr int iterations = 30;
  double anomaly = orbit.mean_anomaly;
  for (int k = 0; k < iterations; ++k) anomaly = orbit.mean_anomaly + orbit.eccentricity * std::sin(anomaly);
  return anomaly;
}

void rotate(double& x, double& y, double angle) {
  const double cosine = std::cos(angle), sine = std::sin(angle);
  std::tie(x, y) = std::pair(cosine * x - sine * y, sine * x + cosine * y);
}

// (x, y) is in the plane of the orbit, with x towards the pericentre.
void append_in_space(std::vector<double>& values, const Orbit& orbit, double x, double y) {
  double z = 0;
  rotate(x, y, orbit.pericentre_angle);
  rotate(y, z, orbit.inclination);
  rotate(x, y, orbit.node);
  values.insert(values.end(), {x, y, z});
}

// The orbit is about the first body, which starts at rest at the origin.
void add_body(Workload& system, const Orbit& orbit) {
  const double a = orbit.axis, e = orbit.eccentricity, b = a * std::sqrt(1 - e * e);
  const double anomaly = eccentric_anomaly(orbit), cosine = std::cos(anomaly), sine = std::sin(anomaly);
  const double rate = std::sqrt(system.gm[0] / (a * a * a)) / (1 - e * cosine);
  append_in_space(system.y0, orbit, a * (cosine - e), b * sine);
  append_in_space(system.yp0, orbit, -a * sine * rate, b * cosine * rate);
}

}  // namespace

Workload asteroid_belt(bool tiny) {
  std::mt19937_64 engine(seed);
  std::vector<Orbit> orbits(tiny ? tiny_belt_particles : belt_particles);
  for (Orbit& orbit : orbits)
    orbit = draw_orbit(engine, draw(engine, belt_axes), belt_eccentricities, belt_inclinations);
  // Those that pass nearest the Sun are the hardest to follow, so they are half of the judged.
  for (auto place = orbits.begin(); place != orbits.begin() + judged_particles / 2; ++place)
    std::iter_swap(place, std::ranges::min_element(place, orbits.end(), {}, &Orbit::pericentre));

  const Workload solar = outer_solar_system(tiny ? century / 10 : century);
  const auto& gm = std::get<Solar>(*solar.force).gm;
  Workload belt{.gm = {gm.begin(), gm.end()},
                .y0 = solar.y0,
                .yp0 = solar.yp0,
                .end = solar.end,
                .atol_ratio = solar.atol_ratio};
  for (const Orbit& orbit : orbits) add_body(belt, orbit);
  return belt;
}

Workload many_planets(bool tiny) {
  std::mt19937_64 engine(seed);
  Workload system{.gm = {solar_gravity}, .y0 = {0, 0, 0}, .yp0 = {0, 0, 0}};
  double axis = innermost_axis;
  for (std::size_t k = 0; k < (tiny ? tiny_planets : planets); ++k, axis *= axis_ratio) {
    system.gm.push_back(planet_mass * solar_gravity);
    add_body(system, draw_orbit(engine, axis, planet_eccentricities, planet_inclinations));
  }
  return system;
}

}  // namespace bench
