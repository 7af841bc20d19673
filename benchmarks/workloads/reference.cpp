#include "workloads/reference.hpp"

#include <boost/container_hash/hash.hpp>
#include <boost/numeric/odeint/stepper/bulirsch_stoer.hpp>
#include <fstream>
#include <iomanip>
#include <iterator>
#include <stdexcept>

#include "peers/controlled_steps.hpp"
#include "peers/newmark.hpp"

namespace bench {
namespace {

using Extended = std::vector<long double>;

Extended extended_precision_end(const Workload& workload) {
  const std::vector<double> start = workload.packed_start();
  Extended state(start.begin(), start.end());
  const auto system = [&](const Extended& w, Extended& slope, long double t) {
    std::visit([&](const auto& force) { first_order(force, workload.size(), t, w.data(), slope.data()); },
               *workload.force);
  };
  constexpr long double tolerance = 1e-17L;
  boost::numeric::odeint::bulirsch_stoer<Extended, long double> stepper(tolerance * workload.atol_ratio,
                                                                        tolerance, 1, 0);
  take_controlled_steps(stepper, system, state, static_cast<long double>(workload.end));
  state.resize(workload.size());
  return state;
}

double peak_of(const auto& values) {
  const auto [least, most] = std::ranges::minmax(values);
  return static_cast<double>(std::max(-least, most));
}

// The trapezoidal rule's error is a series in h^2, so each halving of h removes one more term.
Extended extrapolated_history(const Workload& workload) {
  std::vector<Extended> row;
  for (long steps = 4; steps <= 256; steps *= 2) {
    std::vector<Extended> next{extended_newmark(workload, steps)};
    Extended change;
    for (const Extended& coarse : row) {
      Extended better = change = next.back();
      const long double divisor = std::pow(4.0L, next.size()) - 1;
      for (std::size_t i = 0; i < better.size(); ++i)
        better[i] += change[i] = (better[i] - coarse[i]) / divisor;
      next.push_back(std::move(better));
    }
    row = std::move(next);
    if (row.size() > 2 && peak_of(change) <= 0.01 * workload.tightest_error * peak_of(row.back()))
      return row.back();
  }
  throw std::runtime_error("the reference solution of the structure did not converge");
}

// The file is named by a hash of `problem`, so that an edited problem is solved anew.
std::vector<double> saved_or_solved(const std::filesystem::path& folder, const auto& problem,
                                    const Workload& workload, Extended (*solve)(const Workload&)) {
  const std::filesystem::path path =
      folder / ("reference-" + std::to_string(boost::hash_value(problem)) + ".txt");
  std::ifstream saved(path);
  std::size_t count = 0;
  saved >> count;
  std::vector<double> values{std::istream_iterator<double>(saved), {}};
  if (count > 0 && values.size() == count + 1) {
    values.pop_back();
    return values;
  }

  const Extended solution = solve(workload);
  values.assign(solution.begin(), solution.end());
  std::ofstream file(path);
  file << std::setprecision(17) << values.size() << '\n';
  for (const double value : values) file << value << '\n';
  file << "0\n";  // shows that the last value is whole
  return values;
}

}  // namespace

Workload with_extended_precision_reference(const std::filesystem::path& folder, Workload workload) {
  std::vector<double> pull(workload.size());
  std::visit([&](const auto& force) { force(workload.end, std::span(workload.y0), std::span(pull)); },
             *workload.force);
  workload.reference = saved_or_solved(folder, std::tie(workload.y0, workload.yp0, workload.end, pull),
                                       workload, extended_precision_end);
  return workload;
}

Workload with_extrapolated_reference(const std::filesystem::path& folder, Workload workload) {
  const auto& [stiffness, mass, direction, nodal, a0, a1, record, interval] = *workload.structure;
  workload.reference =
      saved_or_solved(folder, std::tie(stiffness.values, mass.values, direction, a0, a1, record, interval),
                      workload, extrapolated_history);
  workload.scale = workload.atol_ratio = peak_of(workload.reference);
  return workload;
}

}  // namespace bench
