// Seeded systems of many bodies. Each has `gm` in place of a force, and no reference yet.
#pragma once

#include "workloads/workloads.hpp"

namespace bench {

// The error of the belt is that of the planets and this many of the first particles.
constexpr std::size_t judged_particles = 32;

// The outer solar system, and test particles in the main belt of asteroids.
Workload asteroid_belt(bool tiny);

// A star and light planets on nearly circular orbits that stay apart, in the units of the solar system.
Workload many_planets(bool tiny);

}  // namespace bench
