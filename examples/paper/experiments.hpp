// The three problems of Shokri and Saadat's paper, run through the public C++ API in double or in 60 digits.
#pragma once

#include <array>
#include <obrechkoff/options.hpp>

namespace paper {

enum class Problem { duffing, forced, rational };
enum class Precision { double_precision, sixty_digits };

struct NamedFit {
  const char* name;
  int harmonics;
};
inline constexpr std::array<NamedFit, 4> fits{{{"classical", 0}, {"PL'", 1}, {"PL''", 3}, {"PL", 6}}};

struct Experiment {
  Problem problem;
  int steps;
  int harmonics = 3;
  Precision precision = Precision::sixty_digits;
  obrechkoff::Method method = obrechkoff::Method::two_step;
  int end_over_pi = 0;  // If not 0, the run ends at this multiple of pi instead of the problem's own end.
};

// Absolute errors.
struct Outcome {
  double position = 0;  // At the end, as is the velocity.
  double velocity = 0;
  double worst_step = 0;      // Of the position. Forced oscillator only.
  double against_series = 0;  // The distance at the end from the paper's reference solution. Duffing only.
  double seconds = 0;
};

Outcome run(const Experiment& experiment);

}  // namespace paper
