#include "workloads/reference.hpp"

#include <boost/container_hash/hash.hpp>
#include <boost/numeric/odeint/stepper/bulirsch_stoer.hpp>
#include <fstream>
#include <iomanip>
#include <iterator>
#include <stdexcept>

#include "peers/controlled_steps.hpp"
#include "peers/newmark.hpp"
#include "workloads/swarms.hpp"

namespace bench {
namespace {

using Extended = std::vector<long double>;

using ExtendedSystem = std::function<void(const Extended& w, Extended& slope, long double t)>;

Extended extended_precision_end(const ExtendedSystem& system, const Workload& workload) {
  const std::vector<double> start = workload.packed_start();
  Extended state(start.begin(), start.end());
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
                                    const auto& solve) {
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

  const Extended solution = solve();
  values.assign(solution.begin(), solution.end());
  std::ofstream file(path);
  file << std::setprecision(17) << values.size() << '\n';
  for (const double value : values) file << value << '\n';
  file << "0\n";  // shows that the last value is whole
  return values;
}

std::vector<double> end_positions(const std::filesystem::path& folder, const auto& force,
                                  const Workload& workload) {
  std::vector<double> pull(workload.size());
  force(workload.end, std::span(workload.y0), std::span(pull));
  const auto system = [&](const Extended& w, Extended& slope, long double t) {
    first_order(force, workload.size(), t, w.data(), slope.data());
  };
  return saved_or_solved(folder, std::tie(workload.y0, workload.yp0, workload.end, pull),
                         [&] { return extended_precision_end(system, workload); });
}

}  // namespace

Workload with_extended_precision_reference(const std::filesystem::path& folder, Workload workload) {
  workload.reference =
      std::visit([&](const auto& force) { return end_positions(folder, force, workload); }, *workload.force);
  return workload;
}

Workload with_subset_reference(const std::filesystem::path& folder, Workload belt) {
  using Subset = FewBodies<Solar::size / 3 + judged_particles, 3>;
  Subset force{};
  std::ranges::copy(belt.gm, force.gm.begin());
  Workload subset = belt;
  subset.y0.resize(Subset::size);
  subset.yp0.resize(Subset::size);
  belt.reference = end_positions(folder, force, subset);
  return belt;
}

Workload with_extrapolated_reference(const std::filesystem::path& folder, Workload workload) {
  const auto& [stiffness, mass, direction, nodal, a0, a1, record, interval] = *workload.structure;
  workload.reference =
      saved_or_solved(folder, std::tie(stiffness.values, mass.values, direction, a0, a1, record, interval),
                      [&] { return extrapolated_history(workload); });
  workload.scale = workload.atol_ratio = peak_of(workload.reference);
  return workload;
}

}  // namespace bench
