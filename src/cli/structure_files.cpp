#include "cli/structure_files.hpp"

#include <algorithm>

#include "cli/console.hpp"

namespace obrechkoff::cli {

models::Structure read_structure(const VibrateOptions& options) {
  const auto read = [&](const std::string& path, const formats::Matrix* stiffness) {
    formats::Matrix matrix = formats::read_matrix(load_text(path, options.common));
    models::require_square(matrix, stiffness != nullptr ? *stiffness : matrix);
    return matrix;
  };
  const formats::Matrix stiffness = read(options.stiffness, nullptr);
  const formats::Matrix mass = read(options.mass, &stiffness);
  const formats::Matrix damping = options.damping.empty()
                                      ? models::rayleigh_damping(mass, stiffness, options.rayleigh)
                                      : read(options.damping, &stiffness);
  return models::make_structure(stiffness, mass, damping, print_warning);
}

models::Excitation read_excitation(const VibrateOptions& options, const models::Structure& structure) {
  const std::size_t n = structure.order();
  const auto vector = [&](const std::string& path, double fallback) {
    return path.empty() ? std::vector<double>(n, fallback)
                        : formats::read_vector(load_text(path, options.common), n);
  };
  const auto record = [&](const std::string& path) {
    return formats::read_record(load_text(path, options.common), options.interval);
  };
  models::Excitation result{{}, vector(options.initial_displacement, 0), vector(options.initial_velocity, 0)};
  if (!options.ground_motion.empty()) {
    const std::vector<double> direction = vector(options.direction, 1);
    result.loads.push_back(
        models::ground_motion(structure, direction, options.scale, record(options.ground_motion)));
  }
  if (!options.load.empty())
    result.loads.push_back({"load history", vector(options.load, 0), record(options.history)});
  if (options.interval && std::none_of(result.loads.begin(), result.loads.end(),
                                       [](const models::Load& load) { return load.record.uses_interval; })) {
    print_warning("--interval is not used, since no record lacks times of its own");
  }
  return result;
}

}  // namespace obrechkoff::cli
