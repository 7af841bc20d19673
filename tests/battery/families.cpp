#include "battery/families.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "battery/models.hpp"

namespace battery {
namespace {

double draw_stiffness(Random& r) { return r.decades(1e-1, 1e9); }

Problem lasting(Problem p, double span) {
  p.span = span;
  return p;
}

// A few swings of the slow motion.
Problem swinging(Problem p, Random& r) {
  p.span = r.uniform(5, 12) / p.pace;
  return p;
}

Problem draw_wall(Random& r, double) {
  const double k = draw_stiffness(r);
  return swinging(wall(k, r.uniform(0.05, 0.98)), r);
}

Problem draw_gap(Random& r, double) {
  const double k = draw_stiffness(r);
  const double gap = r.uniform(0.3, 0.95);
  return lasting(backlash(k, gap), r.uniform(3, 7));
}

Problem draw_bouncing(Random& r, double) {
  const double k = r.decades(1e1, 1e9);
  return swinging(bouncing(k, r.uniform(0, 0.8)), r);
}

Problem draw_damped_contact(Random& r, double) {
  const double k = draw_stiffness(r);
  const double ratio = r.decades(1e-3, 0.5);
  return swinging(wall(k, r.uniform(0.05, 0.7), 2 * ratio * std::sqrt(k)), r);
}

Problem draw_chain(Random& r, double) {
  const int masses = 2 + r.below(2);
  const double k = draw_stiffness(r);
  const double gap = r.uniform(0.1, 0.6);
  return swinging(chain(masses, k, gap, r.chance(0.5)), r);
}

Problem draw_hertz(Random& r, double) {
  const double k = r.decades(1, 1e10);
  const double loss = r.chance(0.3) ? r.decades(0.01, 0.5) : 0;
  return swinging(hertz(k, r.uniform(0.05, 0.95), loss), r);
}

// Stiffer or softer beyond a knee, down to a change that is barely there.
Problem draw_bilinear(Random& r, double) {
  const double change = r.chance(0.5) ? r.decades(1e-4, 1e2) : -r.decades(1e-4, 0.9);
  const double knee = r.chance(0.3) ? 0 : r.uniform(0, 0.9);
  Problem p = wall(change, knee);
  p.start.y[0] = -r.uniform(0.1, 1);
  return swinging(p, r);
}

Problem draw_start_on_kink(Random& r, double) {
  const double k = draw_stiffness(r);
  const double gap = r.uniform(0.1, 0.95);
  Problem p = r.chance(0.25) ? hertz(k, gap, 0) : wall(k, gap);
  p.start.y[0] = gap;
  p.start.v[0] = (r.chance(0.7) ? 1 : -1) * std::sqrt(1 - gap * gap);
  return lasting(p, r.uniform(1, 7));
}

Problem draw_grazing(Random& r, double tolerance) {
  const double k = r.chance(0.15) ? 0 : draw_stiffness(r);
  // Deep enough that no error within the tolerance can lose the contact.
  const double depth = r.decades(std::clamp(1e3 * tolerance, 1e-4, 1e-2), 2e-2);
  return lasting(wall(k, 1 - depth), r.uniform(8, 20));
}

Problem draw_friction(Random& r, bool smooth, bool sticks) {
  const double level = sticks ? r.uniform(0.12, 0.6) : r.decades(1e-4, 0.15);
  Problem p = friction(level, smooth ? r.decades(1e-6, 1e-1) : 0);
  if (sticks) {
    p.lasting = p.fastest;
    return lasting(p, p.sticks_at + r.uniform(1, 4));
  }
  // In the last half swing the mass barely slides.
  p.span = std::min(r.uniform(5, 12), p.sticks_at - 4);
  p.sticks_at = never;
  return p;
}

Problem draw_van_der_pol(Random& r, double) {
  const double mu = r.decades(0.1, 1e6);
  return lasting(van_der_pol(mu), r.uniform(0.6, 1.2) * (6 + 1.6 * mu));  // About a period.
}

Problem draw_drag(Random& r, double) { return swinging(quadratic_drag(r.decades(1e-3, 1e3)), r); }

Problem draw_load(Random& r, double) {
  const double sign = r.sign();
  const double size = sign * r.decades(1e-6, 10);
  const double on = r.uniform(0.1, 3);
  const double off = on + r.uniform(1, 3);
  Problem p = switched_load(size, on, off, r.chance(0.5));
  if (r.chance(0.25)) p.start.y[0] = 0;
  return lasting(p, off + r.uniform(0.5, 4));
}

Problem draw_oscillator(Random& r, double) {
  const double load = r.chance(0.5) ? r.uniform(0.1, 1) : 0;
  const double omega = r.uniform(1.3, 3);
  Problem p = duffing(0, load, omega);
  p.start.v[0] = r.uniform(-1, 1);
  return lasting(p, r.uniform(5, 25));
}

Problem draw_duffing(Random& r, double) {
  const double cubic = r.decades(0.01, 10);
  const double load = r.uniform(0, 0.1);
  return swinging(duffing(cubic, load, r.uniform(0.5, 2)), r);
}

Problem draw_kepler(Random& r, double) { return swinging(kepler(r.uniform(0, 0.8)), r); }

Problem draw_prothero_robinson(Random& r, double) {
  const double omega = r.decades(1, 1e5);
  return swinging(prothero_robinson(omega, r.uniform(0.5, 2)), r);
}

// An offset of t or y. Few are so large that rounding exceeds the tolerance: those rightly draw a warning,
// and must not fill the share of cases that may be flagged.
double draw_offset(Random& r, double largest, double tolerance) {
  const double harmless = 0.01 * tolerance / std::numeric_limits<double>::epsilon();
  return r.decades(1e2, r.chance(0.4) ? largest : std::min(largest, harmless));
}

Problem draw_late(Random& r, double tolerance) {
  const int kind = r.below(3);
  Problem p = kind == 0   ? draw_oscillator(r, tolerance)
              : kind == 1 ? draw_wall(r, tolerance)
                          : swinging(prothero_robinson(r.decades(1, 1e3), 1), r);
  p.epoch = draw_offset(r, 1e9, tolerance);
  return p;
}

Problem draw_far(Random& r, double tolerance) {
  Problem p = draw_duffing(r, tolerance);
  p.origin = std::round(draw_offset(r, 1e7, tolerance));  // Whole, so that the start is exact.
  return p;
}

Problem draw_fast_mode(Random& r, double tolerance) {
  constexpr double negligible = 1e-2;     // Of the tolerance, in y and in y' alike.
  const bool affordable = r.chance(0.7);  // To follow, should the library judge that it matters.
  const double omega = affordable ? r.decades(20, 500) : r.decades(500, 1e6);
  const double size = affordable ? r.decades(negligible * tolerance, 0.1)
                                 : r.decades(1e-3, 1) * negligible * tolerance / omega;
  Problem p = r.chance(0.5) ? two_modes(omega, size, 0) : two_modes(omega, 0, size * omega);
  p.fast_mode_seen = size > tolerance;
  return lasting(p, r.uniform(2, 5));
}

constexpr unsigned hard = rounding | stiffness;

constexpr auto family_table = std::to_array<Family>({
    {"wall", rounding, draw_wall},
    {"gap", rounding, draw_gap},
    {"bouncing", rounding, draw_bouncing},
    {"damped-contact", rounding, draw_damped_contact},
    {"chain", rounding, draw_chain},
    {"hertz", rounding, draw_hertz},
    {"bilinear", no_cause, draw_bilinear},
    {"start-on-kink", rounding, draw_start_on_kink},
    {"grazing", rounding, draw_grazing, true},
    {"coulomb", no_cause, [](Random& r, double) { return draw_friction(r, false, false); }},
    {"coulomb-stick", sticking, [](Random& r, double) { return draw_friction(r, false, true); }},
    {"tanh", rounding, [](Random& r, double) { return draw_friction(r, true, false); }},
    {"tanh-stick", hard | sticking, [](Random& r, double) { return draw_friction(r, true, true); }},
    {"van-der-pol", hard, draw_van_der_pol},
    {"drag", stiffness, draw_drag},
    {"load", no_cause, draw_load},
    {"late", hard, draw_late},
    {"far", rounding, draw_far},
    {"fast-mode", stiffness, draw_fast_mode},
    {"oscillator", no_cause, draw_oscillator},
    {"duffing", no_cause, draw_duffing},
    {"kepler", no_cause, draw_kepler},
    {"prothero-robinson", no_cause, draw_prothero_robinson},
});

}  // namespace

std::span<const Family> families() { return family_table; }

}  // namespace battery
