#include "cli/structure_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "cli/console.hpp"
#include "cli/errors.hpp"
#include "models/matrices.hpp"

namespace obrechkoff::cli {
namespace {

formats::Text load_text(const std::string& path, const VibrateOptions& options) {
  return formats::Text::load(path, read_options(options.common));
}

std::vector<double> load_vector(const std::string& path, const VibrateOptions& options, std::size_t length,
                                double fallback) {
  return path.empty() ? std::vector<double>(length, fallback)
                      : formats::read_vector(load_text(path, options), length);
}

std::vector<double> read_direction(const std::string& path, const VibrateOptions& options,
                                   const models::Structure& structure) {
  std::error_code ignored;
  const bool is_axis = path == "x" || path == "y" || path == "z";
  if (!is_axis || std::filesystem::exists(path, ignored))
    return load_vector(path, options, structure.order(), 1);
  if (std::vector<double> direction = models::translation(structure.labels, path); !direction.empty())
    return direction;
  throw InputError(fmt::format(
      "--direction {} is no file, and {} names no node that moves that way; give the vector r in a file",
      path, options.stiffness));
}

models::Load read_ground_motion(const VibrateOptions& options, std::size_t component,
                                const models::Structure& structure) {
  const std::string& path = options.ground_motions[component];
  const std::vector<double> direction =
      read_direction(options.directions.empty() ? "" : options.directions[component], options, structure);
  models::Load load = models::ground_motion(structure, direction, options.scale_of(component),
                                            formats::read_record(load_text(path, options), options.interval));
  if (options.ground_motions.size() > 1) load.name += fmt::format(" {}", component + 1);
  if (options.scales.empty() && formats::is_in_g(load.record.unit))
    print_warning(
        path + ": the record is in g, but there is no --scale; for a model in metres, give --scale 9.80665");
  return load;
}

}  // namespace

models::Structure read_structure(const VibrateOptions& options, std::optional<models::RayleighFit>& fit) {
  const auto load = [&](const std::string& path, const char* name) {
    return formats::load_matrix(path, name, read_options(options.common));
  };
  formats::Matrix stiffness = load(options.stiffness, "K"), mass = load(options.mass, "M");
  models::Damping damping{{}, options.rayleigh, options.damping_ratio};
  if (!options.damping.empty()) damping.matrix = load(options.damping, "B");
  const models::Matrices matrices =
      models::assemble(std::move(stiffness), std::move(mass), std::move(damping), print_warning);
  fit = matrices.fit;
  return {matrices.stiffness, matrices.mass, matrices.damping};
}

models::Excitation read_excitation(const VibrateOptions& options, const models::Structure& structure) {
  const auto vector = [&](const std::string& path) {
    return load_vector(path, options, structure.order(), 0);
  };
  models::Excitation result{{}, vector(options.initial_displacement), vector(options.initial_velocity)};
  for (std::size_t component = 0; component < options.ground_motions.size(); ++component)
    result.loads.push_back(read_ground_motion(options, component, structure));
  if (!options.load.empty()) {
    result.loads.push_back({"load history", vector(options.load),
                            formats::read_record(load_text(options.history, options), options.interval)});
  }
  std::vector<const formats::Record*> records(result.loads.size());
  std::ranges::transform(result.loads, records.begin(),
                         [](const models::Load& load) { return &load.record; });
  if (options.interval) formats::check_interval(*options.interval, records, print_warning);
  return result;
}

}  // namespace obrechkoff::cli
