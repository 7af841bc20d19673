// The equations, each with a usual start that the caller may change.
#pragma once

#include "battery/problem.hpp"

namespace battery {

// y'' = -y - [y > gap] (stiffness (y - gap) + damping y'), from y = 0, y' = 1.
Problem wall(double stiffness, double gap, double damping = 0);
// y'' = -y - stiffness max(y - gap, 0)^1.5 (1 + loss y'), from y = 0, y' = 1.
Problem hertz(double stiffness, double gap, double loss);
// y'' = -y - stiffness (the excess of |y| over gap), from y = 0, y' = 1.
Problem backlash(double stiffness, double gap);
// y'' = -9.81 + stiffness max(table - y, 0), from y = 1 at rest.
Problem bouncing(double stiffness, double table);
// Unit masses and springs, fixed at one end. The last meets a wall, or else the one before it.
Problem chain(int masses, double stiffness, double gap, bool mutual);
// y'' = -y - friction sign y', from y = 1 at rest; with a positive width, tanh(y' / width) for the sign.
Problem friction(double level, double width = 0);
// y'' = mu (1 - y^2) y' - y, from y = 2 at rest.
Problem van_der_pol(double mu);
// y'' = -y - drag y' |y'|, from y = 1 at rest.
Problem quadratic_drag(double drag);
// y'' = -y + a load that jumps by `size` at `on` and back at `off`, or ramps between them; from y = 1.
Problem switched_load(double size, double on, double off, bool ramp);
// y'' = -y - cubic y^3 + load cos(omega t), from y = 1 at rest.
Problem duffing(double cubic, double load, double omega);
// An orbit of period 2 pi, from its pericentre.
Problem kepler(double eccentricity);
// y'' = -omega^2 (y - g) + g'' with g = cos(pace t), from y = 1 at rest.
Problem prothero_robinson(double omega, double pace);
// Modes of frequencies 1 and omega that both unknowns share. The fast one starts as given.
Problem two_modes(double omega, double displacement, double velocity);

}  // namespace battery
