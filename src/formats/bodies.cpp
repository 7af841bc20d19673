// Joins the bodies of several files.
#include "formats/bodies.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <unordered_set>

#include "formats/body_formats.hpp"

namespace obrechkoff::formats {
namespace {

/// Where a body came from.
struct Origin {
  const Source* source;
  const BodyFile::Row* row;
};

/// Test particles may share a place with each other, since they do not interact.
void refuse_shared_places(const std::vector<Body>& bodies, const std::vector<Origin>& origins) {
  std::vector<std::size_t> order(bodies.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&bodies](std::size_t a, std::size_t b) {
    return std::tie(bodies[a].position, bodies[a].mass, a) < std::tie(bodies[b].position, bodies[b].mass, b);
  });
  for (std::size_t i = 1; i < order.size(); ++i) {
    const auto [a, b] = std::minmax(order[i - 1], order[i]);
    if (bodies[a].position != bodies[b].position || bodies[order[i]].mass == 0) continue;
    const std::string other_file =
        origins[a].source == origins[b].source ? "" : fmt::format(" of {}", origins[a].source->name());
    origins[b].source->fail(origins[b].row->line,
                            fmt::format("{} is in the same place as {} on line {}{}", excerpt(bodies[b].name),
                                        excerpt(bodies[a].name), origins[a].row->line, other_file));
  }
}

void warn_of_repeated_name(const std::vector<Body>& bodies, const std::vector<Origin>& origins) {
  std::unordered_set<std::string_view> seen;
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    if (seen.insert(bodies[i].name).second) continue;
    origins[i].source->warn(origins[i].row->line,
                            fmt::format("the name {} is used more than once", excerpt(bodies[i].name)));
    return;
  }
}

void place_on_orbit(Body& body, const Conic& orbit, const Body& centre, double gravitational_constant) {
  const RelativeState state = state_of(orbit, gravitational_constant * (centre.mass + body.mass));
  for (std::size_t k = 0; k < 3; ++k) {
    body.position[k] = centre.position[k] + state.position[k];
    body.velocity[k] = centre.velocity[k] + state.velocity[k];
  }
}

bool is_finite(const Body& body) {
  const auto finite = [](const Triple& x) {
    return std::isfinite(x[0]) && std::isfinite(x[1]) && std::isfinite(x[2]);
  };
  return finite(body.position) && finite(body.velocity) && finite({body.mass, body.radius});
}

}  // namespace

BodySet join_bodies(std::vector<BodyFile> files, std::optional<UnitSystem> units,
                    std::optional<double> gravitational_constant) {
  detail::reconcile_ephemerides(files);
  BodySet set = detail::settle_units(files, units, gravitational_constant);
  std::vector<Origin> origins;
  double heaviest = 0;
  for (const BodyFile& file : files) {
    for (const BodyFile::Row& row : file.rows) {
      if (!row.orbit && row.body.mass > heaviest)
        std::tie(heaviest, set.centre) = std::pair(row.body.mass, origins.size());
      origins.push_back({&file.source, &row});
      set.orbits.push_back(row.orbit);
      Body& body = set.bodies.emplace_back(row.body);
      if (body.name.empty()) body.name = fmt::format("body{}", set.bodies.size());
    }
  }
  for (std::size_t i = 0; i < origins.size(); ++i) {
    const auto [source, row] = origins[i];
    if (row->orbit && heaviest == 0)
      source->fail(row->line,
                   "these elements need a central body: add a row with a mass, and with a and e empty or 0");
    if (row->orbit)
      place_on_orbit(set.bodies[i], *row->orbit, set.bodies[set.centre], set.gravitational_constant);
    if (!is_finite(set.bodies[i])) source->fail(row->line, "the numbers of this body overflow");
  }
  refuse_shared_places(set.bodies, origins);
  warn_of_repeated_name(set.bodies, origins);
  return set;
}

BodySet load_bodies(const std::vector<std::string>& paths, const ReadOptions& options,
                    std::optional<UnitSystem> units, std::optional<double> gravitational_constant) {
  std::vector<BodyFile> files;
  files.reserve(paths.size());
  for (const std::string& path : paths) files.push_back(read_body_file(Text::load(path, options)));
  return join_bodies(std::move(files), units, gravitational_constant);
}

}  // namespace obrechkoff::formats
