// Every use of the C++ API is in this file, so that the integrator is compiled once for each type of state.
#include "ours/cpp_api.hpp"

#include <obrechkoff/obrechkoff.hpp>

#include "models/nbody.hpp"
#include "ours/fits.hpp"

namespace bench {
namespace {

using obrechkoff::Method;

template <std::size_t Size>
auto state_from(const std::vector<double>& values) {
  if constexpr (Size == 0) {
    return values;
  } else {
    std::array<double, Size> state{};
    std::copy_n(values.begin(), Size, state.begin());
    return state;
  }
}

template <std::size_t Size>
Outcome integrate(const auto& force, const Workload& workload, Method method, int harmonics,
                  Setting setting) {
  obrechkoff::Options<double> options{.method = method,
                                      .frequency = harmonics == 0 ? 0 : workload.frequency,
                                      .harmonics = harmonics,
                                      .max_steps = max_steps,
                                      .on_warning = [](const std::string&) {}};
  options.order = setting.order;
  if (setting.steps == 0) {
    options.rtol = setting.tolerance;
    options.atol = setting.tolerance * workload.atol_ratio;
  } else {
    options.step = workload.end / static_cast<double>(setting.steps);
    options.nonlinear_tolerance = setting.iteration_tolerance;
  }
  obrechkoff::Integrator solver(force, 0.0, state_from<Size>(workload.y0), state_from<Size>(workload.yp0),
                                options);
  solver.evolve(workload.end);
  const obrechkoff::Statistics statistics = solver.statistics();
  return {joined(solver.position(), solver.velocity()),
          {statistics.rhs_evaluations, statistics.derivative_evaluations}};
}

// The program's packed force, as heyoka has its own model of gravity.
std::vector<Variant> gravity_variants(const Workload& workload, const Solar& solar, Method method) {
  const obrechkoff::models::NBody<> force({solar.gm.begin(), solar.gm.end()});
  std::vector<Variant> variants =
      fitted_variants(workload, false, [force, &workload, method](int harmonics, Setting setting) {
        return integrate<0>(force, workload, method, harmonics, setting);
      });
  for (Variant& variant : variants) variant.name = "packed, " + variant.name;
  return variants;
}

Solver solver_for(const std::string& name, Method method) {
  return {name, Family::ours, [method](const Workload& workload) -> std::vector<Variant> {
            if (workload.structure) return {};
            const Solar* solar = std::get_if<Solar>(&*workload.force);
            if (solar != nullptr && method == Method::two_step)
              return gravity_variants(workload, *solar, method);
            return fitted_variants(workload, method == Method::collocation,
                                   [&workload, method](int harmonics, Setting setting) {
                                     return run_cpp_api(workload, method, harmonics, setting);
                                   });
          }};
}

}  // namespace

Outcome run_cpp_api(const Workload& workload, Method method, int harmonics, Setting setting) {
  return std::visit(
      [&]<class Force>(const Force& force) -> Outcome {
        if constexpr (std::is_same_v<Force, Beam>) {
          throw std::logic_error("the beam is stiff, and needs the linear solvers of the C API");
        } else {
          return integrate<Force::size>(force, workload, method, harmonics, setting);
        }
      },
      *workload.force);
}

Outcome run_cpp_api(const std::vector<double>& masses, const Workload& workload, Method method,
                    Setting setting) {
  return integrate<0>(obrechkoff::models::NBody<>(masses), workload, method, 0, setting);
}

std::vector<Solver> cpp_api_solvers() {
  return {solver_for("cpp-two-step", Method::two_step), solver_for("cpp-collocation", Method::collocation)};
}

}  // namespace bench
