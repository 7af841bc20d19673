#include "cli/output/orbit_figure.hpp"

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

}  // namespace

OrbitFigure::OrbitFigure(const models::BodySystem& system, double end)
    : system_(system), drawn_(system.bodies().size()), energy_error_(0, end) {
  const std::vector<formats::Body>& bodies = system.bodies();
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

void OrbitFigure::add(double time, const models::Phase& phase) {
  for (std::size_t i = 0; i < drawn_.size(); ++i) {
    const models::BodySystem::Triple position = system_.position(drawn_[i], time, phase);
    paths_[i].points.push_back({position[0], position[1]});
  }
  if (const auto error = system_.energy_error(phase)) energy_error_.add(time, *error);
}

void OrbitFigure::transfer(detail::Archive& archive) {
  for (Curve& path : paths_) {
    archive(path.points);
    archive.expect(!path.points.empty());
  }
  archive(energy_error_);
}

std::vector<Panel> OrbitFigure::panels() const {
  std::vector<Panel> panels{{"x", "y", paths_, 620, true}};
  std::vector<Curve>& paths = panels[0].curves;
  std::stable_partition(paths.begin(), paths.end(), [](const Curve& path) { return path.muted; });
  for (Curve& path : paths) {
    if (!is_smooth(path.points)) path.style = Curve::Style::dots;
    thin(path.points);
  }
  const Curve error{"", energy_error_.points()};
  if (!error.points.empty()) panels.push_back({"t", "relative energy error", {error}});
  return panels;
}

}  // namespace obrechkoff::cli
