// The problems that the solvers are timed on, with their true solutions.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "workloads/forces.hpp"
#include "workloads/structure.hpp"

namespace bench {

using Force = std::variant<Duffing, Kepler, Pleiades, Solar, Lattice, Pendulums, Beam>;

std::vector<double> joined(const auto& first, const auto& second) {
  std::vector<double> both(first.size() + second.size());
  std::ranges::copy(second, std::ranges::copy(first, both.begin()).out);
  return both;
}

struct Workload {
  std::optional<Force> force{};          // absent for a damped structure, and with `gm`
  std::optional<Structure> structure{};  // present for the stiff workloads
  std::vector<double> gm{};  // for the program's N-body force; any further bodies are test particles
  std::vector<double> y0{};
  std::vector<double> yp0{};
  double end = 0;
  double frequency = 0;   // what a user would fit; 0 if there is none
  double atol_ratio = 1;  // absolute over relative tolerance, for every solver
  long fewest_steps =
      1;  // where sweeps of a fixed step begin; for a structure, in each interval of its record
  double time_limit = 3;                    // seconds; a sweep ends with the first run that takes longer
  double tightest_error = 0;                // the reference cannot judge smaller errors
  std::vector<double> errors{1e-6, 1e-10};  // to reach, unless others are asked for
  bool large = false;  // runs take too long for a sweep, so the steps are predicted from the order

  // The true values of the first entries of an Outcome. Errors are divided by `scale`.
  std::vector<double> reference{};
  double scale = 1;

  std::size_t size() const { return y0.size(); }
  std::vector<double> packed_start() const { return joined(y0, yp0); }
};

class PythonHelper;

struct Inputs {
  bool tiny = false;
  std::filesystem::path data;
  std::filesystem::path output;
  std::shared_ptr<PythonHelper> python;  // runs heyoka and IAS15
  int solid_cells = 12;                  // along an edge of its base
  int solid_order = 8;                   // in its scaling studies

  std::string solid_name() const { return "solid-" + std::to_string(solid_cells); }
};

// Made only when asked for, since a reference takes seconds. `make` gives nothing if its files are absent.
struct NamedWorkload {
  std::string name;
  std::function<std::optional<Workload>(const Inputs&)> make;
};

std::vector<NamedWorkload> all_workloads(const Inputs& given);

constexpr double solar_gravity = 2.95912208286e-4;  // G in solar masses, astronomical units and days

// Without a reference.
Workload outer_solar_system(double days);

std::vector<double> lattice_start(std::size_t size);
constexpr double lattice_frequency = 10.05;

}  // namespace bench
