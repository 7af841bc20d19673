// The solvers of the belt, whose runs are too long for a sweep: each has a few settings.
#include "ours/cpp_api.hpp"
#include "solver.hpp"

namespace bench {
namespace {

using obrechkoff::Method;

std::vector<Setting> at_tolerances(std::initializer_list<double> tolerances) {
  std::vector<Setting> settings;
  for (const double tolerance : tolerances) settings.push_back({.tolerance = tolerance});
  return settings;
}

Solver cpp_solver(const std::string& name, Method method, std::vector<Setting> tolerances, double step) {
  return {name, Family::ours,
          [method, tolerances = std::move(tolerances), step](const Workload& belt) -> std::vector<Variant> {
            const auto run = [&belt, method](Setting setting) {
              return run_cpp_api(belt.gm, belt, method, setting);
            };
            const Setting fixed{.steps = std::lround(belt.end / step)};
            return {{.name = "", .control = Control::tolerance, .run = run, .settings = tolerances},
                    {.name = "", .control = Control::fixed_step, .run = run, .settings = {fixed}}};
          }};
}

Solver limited_to(Solver solver, std::vector<Setting> settings) {
  solver.variants = [all = solver.variants, settings = std::move(settings)](const Workload& belt) {
    std::vector<Variant> variants = all(belt);
    for (Variant& variant : variants) variant.settings = settings;
    return variants;
  };
  return solver;
}

}  // namespace

std::vector<Solver> belt_solvers(const Inputs& inputs) {
  constexpr double two_step_days = 25, collocation_days = 60;
  return {cpp_solver("cpp-two-step", Method::two_step, at_tolerances({1e-12, 1e-13}), two_step_days),
          cpp_solver("cpp-collocation", Method::collocation, at_tolerances({1e-12, 1e-14}), collocation_days),
          limited_to(ias15_solver(inputs), at_tolerances({1e-4, 1e-6, 1e-9}))};
}

}  // namespace bench
