#pragma once

#include <cstddef>
#include <span>

namespace obrechkoff::models {

/// The longest step in which no body can pass a mass unseen, or 0 if any will do. The pull of a small mass is
/// too brief for the nodes of a long step to notice. The first `massive` bodies have mass.
double longest_safe_step(std::span<const double> position, std::span<const double> velocity,
                         std::size_t massive, int direction);

}  // namespace obrechkoff::models
