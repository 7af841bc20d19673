#include "workloads/workloads.hpp"

#include <numbers>

#include "workloads/earthquake.hpp"
#include "workloads/reference.hpp"
#include "workloads/swarms.hpp"

namespace bench {
namespace {

using std::numbers::pi;

// The end values are from a 60-digit run. The end is a zero of y, where only y' shows an error of amplitude.
Workload duffing(const Inputs& /*inputs*/) {
  return {.force = Duffing{},
          .y0 = {0.200426728067},
          .yp0 = {0},
          .end = 40.5 * pi / 1.01,
          .frequency = 1.01,
          .fewest_steps = 20,
          .reference = {7.06448917546301173e-12, -0.20143455813131006666}};
}

Workload kepler(double eccentricity, const Inputs& inputs) {
  const int turns = inputs.tiny ? 2 : 100;
  const std::vector<double> pericentre{1 - eccentricity, 0};
  return {.force = Kepler{},
          .y0 = pericentre,
          .yp0 = {0, std::sqrt((1 + eccentricity) / (1 - eccentricity))},
          .end = 2 * pi * turns,
          .frequency = 1,
          .fewest_steps = 2L * turns,
          .reference = pericentre};
}

// Problem PLEI of the Test Set for IVP Solvers.
Workload pleiades(const Inputs& inputs) {
  return with_extended_precision_reference(inputs.output,
                                           {.force = Pleiades{{1, 2, 3, 4, 5, 6, 7}},
                                            .y0 = {3, 3, 3, -3, -1, 2, -3, 0, 2, 0, -2, -4, 2, 4},
                                            .yp0 = {0, 0, 0, 0, 0, 0, 0, -1.25, 0, 1, 1.75, 0, -1.5, 0},
                                            .end = 3,
                                            .fewest_steps = 100});
}

Workload solar(const Inputs& inputs) {
  Workload workload = outer_solar_system(inputs.tiny ? 1e4 : 2e5);
  workload.fewest_steps = inputs.tiny ? 5 : 100;
  return with_extended_precision_reference(inputs.output, std::move(workload));
}

Workload lattice(const Inputs& inputs) {
  const std::size_t size = inputs.tiny ? 20 : 10'000;
  return with_extended_precision_reference(inputs.output, {.force = Lattice{},
                                                           .y0 = lattice_start(size),
                                                           .yp0 = std::vector<double>(size),
                                                           .end = 20,
                                                           .frequency = lattice_frequency,
                                                           .fewest_steps = 25});
}

Workload pendulums(const Inputs& inputs) {
  const std::size_t size = inputs.tiny ? 10 : 1000;
  return with_extended_precision_reference(inputs.output, {.force = Pendulums{},
                                                           .y0 = lattice_start(size),
                                                           .yp0 = std::vector<double>(size),
                                                           .end = inputs.tiny ? 10.0 : 100.0,
                                                           .fewest_steps = inputs.tiny ? 3 : 30});
}

Workload belt(const Inputs& inputs) {
  return with_subset_reference(inputs.output, asteroid_belt(inputs.tiny));
}

SparseMatrix beam_stiffness(std::size_t size) {
  SparseMatrix stiffness;
  std::vector<double> unit(size), column(size);
  for (std::size_t j = 0; j < size; ++j) {
    unit[j] = -1;
    Beam{}(0.0, std::span(unit), std::span(column));
    unit[j] = 0;
    for (std::size_t i = 0; i < size; ++i) {
      if (column[i] != 0) stiffness.add(i, column[i]);
    }
    stiffness.end_row();
  }
  return stiffness;
}

// The start is a sum of five modes, each of which swings at its own frequency.
Workload beam(const Inputs& inputs) {
  const std::size_t size = inputs.tiny ? 10 : Beam::max_size;
  const double end = inputs.tiny ? 0.1 : 2;
  const auto cells = static_cast<double>(size + 1);
  std::vector<double> start(size), reference(size);
  for (int k = 1; k <= 5; ++k) {
    const double frequency = std::pow(2 * cells * std::sin(k * pi / (2 * cells)), 2);
    for (std::size_t i = 0; i < size; ++i) {
      const double mode = std::sin(k * pi * static_cast<double>(i + 1) / cells) / (k * k);
      start[i] += mode;
      reference[i] += mode * std::cos(frequency * end);
    }
  }
  return {.force = Beam{},
          .structure = Structure{.stiffness = beam_stiffness(size),
                                 .mass = SparseMatrix::diagonal(std::vector<double>(size, 1)),
                                 .direction = std::vector<double>(size),
                                 .record = {0, 0},
                                 .interval = end},
          .y0 = start,
          .yp0 = std::vector<double>(size),
          .end = end,
          .fewest_steps = inputs.tiny ? 2 : 32,
          .time_limit = 2,
          .reference = reference};
}

}  // namespace

// The Sun and Jupiter to Pluto, from Hairer, Lubich and Wanner, Geometric Numerical Integration.
Workload outer_solar_system(double days) {
  Solar force{{1.00000597682, 0.000954786104043, 0.000285583733151, 0.0000437273164546, 0.0000517759138449,
               1 / 1.3e8}};
  for (double& mass : force.gm) mass *= solar_gravity;
  return {.force = force,
          .y0 = {0, 0, 0, -3.5023653, -3.8169847, -1.5507963, 9.0755314, -3.0458353, -1.6483708, 8.3101420,
                 -16.2901086, -7.2521278, 11.4707666, -25.7294829, -10.8169456, -15.5387357, -25.2225594,
                 -3.1902382},
          .yp0 = {0, 0, 0, 0.00565429, -0.00412490, -0.00190589, 0.00168318, 0.00483525, 0.00192462,
                  0.00354178, 0.00137102, 0.00055029, 0.00288930, 0.00114527, 0.00039677, 0.00276725,
                  -0.00170702, -0.00136504},
          .end = days,
          .frequency = 2 * pi / 4332.33,
          .atol_ratio = 1e-3};  // the size of the velocities, in AU a day
}

std::vector<double> lattice_start(std::size_t size) {
  std::vector<double> u(size);
  for (std::size_t i = 0; i < size; ++i) u[i] = Lattice::start(i);
  return u;
}

std::vector<NamedWorkload> all_workloads(const Inputs& given) {
  return {{"duffing", duffing},
          {"kepler-0.05", [](const Inputs& inputs) { return kepler(0.05, inputs); }},
          {"kepler-0.6", [](const Inputs& inputs) { return kepler(0.6, inputs); }},
          {"pleiades", pleiades},
          {"solar", solar},
          {"lattice", lattice},
          {"pendulums", pendulums},
          {"belt", belt},
          {"beam", beam},
          {"earthquake", earthquake},
          {given.solid_name(), solid}};
}

}  // namespace bench
