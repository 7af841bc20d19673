#include "cli/output/orbit_figure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace obrechkoff::cli {
namespace {

constexpr std::size_t most_paths = 2000;
constexpr std::size_t most_names = 14;
constexpr std::size_t most_points = 300'000;

/// Lines between samples far apart on an orbit would cut across it.
bool is_smooth(const std::vector<Point>& path) {
  std::size_t sharp_turns = 0;
  for (std::size_t i = 2; i < path.size(); ++i) {
    const Point a{path[i - 1].x - path[i - 2].x, path[i - 1].y - path[i - 2].y};
    const Point b{path[i].x - path[i - 1].x, path[i].y - path[i - 1].y};
    if (std::atan2(std::abs(a.x * b.y - a.y * b.x), a.x * b.x + a.y * b.y) > 0.5) ++sharp_turns;
  }
  return 50 * sharp_turns <= path.size();
}

/// Points less than a pixel apart would only slow gnuplot and swell a vector image.
void thin(std::vector<Point>& path) {
  const Point end = path.back();
  const auto distance = [](Point a, Point b) { return std::hypot(a.x - b.x, a.y - b.y); };
  double reach = 0;
  for (const Point& point : path) reach = std::max(reach, distance(point, end));
  path.erase(
      std::unique(path.begin(), path.end(), [&](Point a, Point b) { return 1000 * distance(a, b) <= reach; }),
      path.end());
  path.push_back(end);
}

/// Leaves out the axis along which the bodies lie and move least, as seen from the central one.
std::string plane_of_motion(const formats::BodySet& set) {
  const formats::Body& centre = set.bodies[set.centre];
  formats::Triple spread{};
  for (const formats::Body& body : set.bodies) {
    for (const auto quantity : {&formats::Body::position, &formats::Body::velocity}) {
      formats::Triple way = body.*quantity;
      for (std::size_t k = 0; k < 3 && set.bodies.size() > 1; ++k) way[k] -= (centre.*quantity)[k];
      const double length = std::hypot(way[0], way[1], way[2]);
      for (std::size_t k = 0; k < 3 && length > 0; ++k) spread[k] += std::pow(way[k] / length, 2);
    }
  }
  return spread[2] <= std::min(spread[0], spread[1]) ? "xy" : spread[1] <= spread[0] ? "xz" : "yz";
}

std::string with_unit(char name, std::optional<double> unit, formats::Quantity quantity) {
  const std::optional<std::string> known = unit ? formats::unit_name(*unit, quantity) : std::nullopt;
  return known ? fmt::format("{} ({})", name, *known) : std::string(1, name);
}

}  // namespace

OrbitFigure::OrbitFigure(const formats::BodySet& set, double end, const std::string& plane)
    : set_(set),
      plane_(plane.empty() ? plane_of_motion(set) : plane),
      drawn_(set.bodies.size()),
      energy_error_(0, end) {
  const std::vector<formats::Body>& bodies = set.bodies;
  std::iota(drawn_.begin(), drawn_.end(), 0);
  if (drawn_.size() > most_names) {
    std::stable_sort(drawn_.begin(), drawn_.end(),
                     [&bodies](std::size_t a, std::size_t b) { return bodies[a].mass > bodies[b].mass; });
  }
  drawn_.resize(std::min(drawn_.size(), most_paths));
  // In a crowd, only the bodies heavier than the rest are named.
  const double crowd_mass = drawn_.size() > most_names ? bodies[drawn_[most_names]].mass : -1;
  for (const std::size_t body : drawn_) {
    const bool named = bodies[body].mass > crowd_mass;
    paths_.push_back({named ? bodies[body].name : "", {}, Curve::Style::line, !named});
  }
}

double OrbitFigure::parts() const {
  return static_cast<double>(std::min<std::size_t>(most_points / drawn_.size(), 20'000));
}

void OrbitFigure::add(double time, const models::Phase& phase, const models::Orbits& orbits) {
  const std::vector<std::size_t>& rows = orbits.rows();
  for (std::size_t i = 0; i < drawn_.size(); ++i) {
    const auto row = std::lower_bound(rows.begin(), rows.end(), drawn_[i]);
    if (row == rows.end() || *row != drawn_[i]) continue;  // It has collided.
    const formats::Triple position = orbits.system().position(row - rows.begin(), time, phase);
    paths_[i].points.push_back({position[plane_[0] - 'x'], position[plane_[1] - 'x']});
  }
  if (const auto error = orbits.system().energy_error(phase)) energy_error_.add(time, *error);
}

void OrbitFigure::transfer(detail::Archive& archive) {
  for (Curve& path : paths_) {
    archive(path.points);
    archive.expect(!path.points.empty());
  }
  archive(energy_error_);
}

std::vector<Panel> OrbitFigure::panels() const {
  const auto axis = [this](char name) { return with_unit(name, set_.length, formats::Quantity::length); };
  std::vector<Panel> panels{{axis(plane_[0]), axis(plane_[1]), paths_, 620, true}};
  std::vector<Curve>& paths = panels[0].curves;
  std::stable_partition(paths.begin(), paths.end(), [](const Curve& path) { return path.muted; });
  for (Curve& path : paths) {
    if (!is_smooth(path.points)) path.style = Curve::Style::dots;
    thin(path.points);
  }
  const Curve error{"", energy_error_.points()};
  if (!error.points.empty())
    panels.push_back({with_unit('t', set_.time, formats::Quantity::time), "relative energy error", {error}});
  return panels;
}

}  // namespace obrechkoff::cli
