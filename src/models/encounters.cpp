#include "models/encounters.hpp"

#include <algorithm>

namespace obrechkoff::models {

// A step uses up only a part of the distance between two bodies that close in, so the steps shrink until the
// pull can be felt.
double longest_safe_step(std::span<const double> position, std::span<const double> velocity,
                         std::size_t massive, int direction) {
  constexpr double part = 0.7;
  double fastest = 0;  // The relative rate at which a distance falls.
  for (std::size_t i = 0; i < position.size(); i += 3) {
    for (std::size_t j = 0; j < std::min(i, 3 * massive); j += 3) {
      double closing = 0;
      double square = 0;
      for (std::size_t k = 0; k < 3; ++k) {
        const double apart = position[i + k] - position[j + k];
        closing -= apart * (velocity[i + k] - velocity[j + k]);
        square += apart * apart;
      }
      closing *= direction;
      if (closing > fastest * square && square > 0) fastest = closing / square;
    }
  }
  return fastest > 0 ? part / fastest : 0;
}

}  // namespace obrechkoff::models
