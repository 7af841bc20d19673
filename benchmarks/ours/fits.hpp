#pragma once

#include "solver.hpp"

namespace bench {

// Each fit that suits the workload, at a fixed step and with error control. `run` takes the harmonics first.
inline std::vector<Variant> fitted_variants(const Workload& workload,
                                            const std::function<Outcome(int, Setting)>& run) {
  std::vector<std::pair<std::string, int>> fits{{"classical", 0}};
  if (workload.frequency > 0) fits.insert(fits.begin(), {{"3 harmonics", 3}, {"1 harmonic", 1}});
  std::vector<Variant> variants;
  for (const Control control : {Control::tolerance, Control::fixed_step}) {
    for (const auto& fit : fits) variants.push_back({fit.first, control, std::bind_front(run, fit.second)});
  }
  // By default a fixed step iterates to rounding level, which is more than most targets need.
  for (const auto& [name, tolerance] :
       {std::pair{", iteration to 1e-12", 1e-12}, {", iteration to 1e-8", 1e-8}}) {
    for (const auto& fit : fits) {
      const auto loosened = [run, harmonics = fit.second, iteration = tolerance](Setting setting) {
        setting.iteration_tolerance = iteration;
        return run(harmonics, setting);
      };
      variants.push_back({fit.first + name, Control::fixed_step, loosened});
    }
  }
  return variants;
}

}  // namespace bench
