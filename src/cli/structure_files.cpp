#include "cli/structure_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "cli/console.hpp"
#include "cli/errors.hpp"

namespace obrechkoff::cli {
namespace {

std::vector<double> load_vector(const std::string& path, const VibrateOptions& options, std::size_t length,
                                double fallback) {
  return path.empty() ? std::vector<double>(length, fallback)
                      : formats::read_vector(load_text(path, options.common), length);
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
  models::Load load =
      models::ground_motion(structure, direction, options.scale_of(component),
                            formats::read_record(load_text(path, options.common), options.interval));
  if (options.ground_motions.size() > 1) load.name += fmt::format(" {}", component + 1);
  const std::string unit = formats::lower_case(load.record.unit);
  if (options.scales.empty() && (unit == "g" || unit == "g's"))
    print_warning(
        path + ": the record is in g, but there is no --scale; for a model in metres, give --scale 9.80665");
  return load;
}

/// --interval may be meant for any one of the records.
void check_interval(double interval, const std::vector<models::Load>& loads) {
  if (std::ranges::any_of(loads, [](const models::Load& load) { return load.record.uses_interval; })) return;
  bool agrees = !loads.empty();
  for (const models::Load& load : loads) {
    const formats::Record& record = load.record;
    if (formats::same_interval(record.stated_interval.value_or(record.mean_spacing()), interval)) continue;
    agrees = false;
    if (record.stated_interval)
      throw InputError(
          fmt::format("{}: the file states the interval {}, but --interval is {}; leave the option out",
                      record.file, *record.stated_interval, interval));
  }
  print_warning(fmt::format("--interval is not used, since no record lacks times of its own{}",
                            agrees ? "" : "; theirs differ from it"));
}

}  // namespace

models::Structure read_structure(const VibrateOptions& options, std::optional<models::RayleighFit>& fit) {
  const auto load = [&](const std::string& path, const char* name) {
    return formats::load_matrix(path, name, read_options(options.common));
  };
  formats::Matrix stiffness = load(options.stiffness, "K"), mass = load(options.mass, "M"), damping;
  if (!options.damping.empty()) {
    damping = load(options.damping, "B");
    models::align({&stiffness, &mass, &damping}, print_warning);
    return models::make_structure(stiffness, mass, damping, print_warning);
  }
  models::align({&stiffness, &mass}, print_warning);
  models::Structure structure = models::make_structure(
      stiffness, mass, models::rayleigh_damping(mass, stiffness, options.rayleigh), print_warning);
  if (options.damping_ratio) {
    fit = models::fit_rayleigh(stiffness, mass, *options.damping_ratio);
    structure.damping = {structure.order(),
                         models::rayleigh_damping(mass, stiffness, fit->coefficients).entries};
  }
  return structure;
}

models::Excitation read_excitation(const VibrateOptions& options, const models::Structure& structure) {
  const auto vector = [&](const std::string& path) {
    return load_vector(path, options, structure.order(), 0);
  };
  models::Excitation result{{}, vector(options.initial_displacement), vector(options.initial_velocity)};
  for (std::size_t component = 0; component < options.ground_motions.size(); ++component)
    result.loads.push_back(read_ground_motion(options, component, structure));
  if (!options.load.empty()) {
    result.loads.push_back(
        {"load history", vector(options.load),
         formats::read_record(load_text(options.history, options.common), options.interval)});
  }
  if (options.interval) check_interval(*options.interval, result.loads);
  return result;
}

}  // namespace obrechkoff::cli
