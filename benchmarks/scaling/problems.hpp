// Large problems at a fixed step. Each job returns its end state.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace bench {

using Job = std::function<std::vector<double>(int threads)>;

enum class Interface { cpp, attach, c_fixed_point, c_newton };

// `method` is OBR_TWO_STEP or OBR_COLLOCATION.
Job lattice_job(std::size_t size, int method, Interface interface);
// The lattice workload at any size, with the settings that its sweep finds fastest to an error of 1e-10.
Job accurate_lattice_job(std::size_t size, int method);
Job bodies_job(std::size_t bodies, int method);
Job membrane_job(std::size_t side);

// The size is a multiple of the start's wavelength, so that every size has the same solution.
constexpr std::size_t chain_wavelength = 1000;
Job chain_job(std::size_t size);

// The time span and steps of `lattice_job`, and of the runs on MPI ranks.
constexpr double lattice_end = 2;
constexpr long lattice_steps = 20;

}  // namespace bench
