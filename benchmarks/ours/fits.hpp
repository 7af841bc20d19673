// The ways to use our methods that a sweep tries.
#pragma once

#include "markdown.hpp"
#include "solver.hpp"

namespace bench {

inline Variant at_order(const Variant& variant, int order) {
  return {"order " + std::to_string(order) + (variant.name.empty() ? "" : ", ") + variant.name,
          variant.control,
          [run = variant.run, order](Setting setting) {
            setting.order = order;
            return run(setting);
          },
          order};
}

// By default a fixed step iterates to rounding level, which is more than most targets need.
inline Variant iterated_to(Variant variant, double tolerance) {
  variant.name += ", iteration to " + scientific(tolerance);
  variant.run = [run = variant.run, tolerance](Setting setting) {
    setting.iteration_tolerance = tolerance;
    return run(setting);
  };
  return variant;
}

// Each fit that suits the workload, at a fixed step and with error control; for collocation, at the orders
// 12 and 16. `run` takes the harmonics first.
inline std::vector<Variant> fitted_variants(const Workload& workload, bool collocation,
                                            const std::function<Outcome(int, Setting)>& run) {
  std::vector<std::pair<std::string, int>> fits{{"classical", 0}};
  if (workload.frequency > 0) fits.insert(fits.begin(), {{"3 harmonics", 3}, {"1 harmonic", 1}});
  const auto under = [&](Control control) {
    std::vector<Variant> group;
    for (const auto& [name, harmonics] : fits) {
      const Variant variant{.name = name,
                            .control = control,
                            .run = std::bind_front(run, harmonics),
                            .only_tolerance = control == Control::tolerance && harmonics == 0};
      group.push_back(variant);
      if (collocation) group.push_back(at_order(variant, 16));
      if (collocation && control == Control::tolerance) group.push_back(at_order(variant, 12));
    }
    return group;
  };
  std::vector<Variant> variants = under(Control::tolerance);
  const std::vector<Variant> fixed = under(Control::fixed_step);
  variants.insert(variants.end(), fixed.begin(), fixed.end());
  for (const double tolerance : {1e-14, 1e-12, 1e-8}) {
    for (const Variant& variant : fixed) variants.push_back(iterated_to(variant, tolerance));
  }
  return variants;
}

}  // namespace bench
