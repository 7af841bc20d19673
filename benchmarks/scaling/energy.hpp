#pragma once

#include <ostream>

namespace bench {

// How the energy error of the outer solar system grows over 1e8 days.
void energy_growth(std::ostream& out, bool tiny);

}  // namespace bench
