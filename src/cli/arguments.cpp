#include "cli/arguments.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cmath>
#include <filesystem>
#include <sstream>

#include "cli/errors.hpp"
#include "cli/output/replacement.hpp"
#include "formats/fields.hpp"
#include "formats/limits.hpp"
#include "formats/numbers.hpp"

namespace obrechkoff::cli {
namespace {

constexpr const char* orbit_examples =
    R"(A table has a header, and a row for each body. Mass 0 makes a test particle.
  name,mass,x,y,z,vx,vy,vz        states; titles may carry units, as in x (km) or x_km
  name,mass,a,e,i,Omega,omega,M   elements in degrees, about a body whose a is empty

Examples:
  obrechkoff orbit bodies.csv --until 100 --every 0.5 --plot orbits.png > states.csv
  obrechkoff orbit sun.txt earth.txt moon.txt --units au-day --until 365.25 --elements
  obrechkoff orbit disc.csv --units au-yr --until 1e3 --collisions --events events.csv
  obrechkoff orbit examples/data/outer_solar_system.csv --G 2.95912208286e-4 \
      --until 200000 --step 100 --period 4332.33 --harmonics 3
)";

constexpr const char* vibrate_examples =
    R"(A matrix is Matrix Market, Harwell-Boeing, Nastran DMIG (FILE or FILE:NAME), dense CSV, or
triplets as Abaqus, CalculiX and MATLAB write them. A vector may be a plain list.
A record is PEER .AT2, ESM .ASC, time and value in two columns, or values alone.
Units are never converted: a record in g needs --scale.

Examples:
  obrechkoff vibrate --stiffness K.mtx --mass M.mtx --damping-ratio 0.05 \
      --ground-motion quake.AT2 --scale 9.80665 --dofs 1,5-9 --plot response.png
  obrechkoff vibrate --stiffness K.mtx --mass M.mtx --damping-ratio 0.05 --scale 9.80665 \
      --ground-motion east.AT2 --direction rx.txt --ground-motion north.AT2 --direction ry.txt \
      --response displacement,absolute-acceleration --peaks peaks.csv > rows.csv
  obrechkoff vibrate --stiffness K.rsa --mass M.rsa --u0 shape.mtx --until 10 --every 0.01
)";

constexpr const char* overview = R"(Examples:
  obrechkoff orbit bodies.csv --until 100 --every 0.5
  obrechkoff vibrate --stiffness K.mtx --mass M.mtx --ground-motion quake.AT2 --scale 9.80665
  obrechkoff orbit --help

Results are CSV on standard output. Exit status: 0 done, 1 the run failed, 2 bad input.
)";

struct Range {
  const char* description;
  bool (*holds)(double);
};
constexpr Range any{"a finite number", [](double) { return true; }};
constexpr Range positive{"a number above 0", [](double x) { return x > 0; }};
constexpr Range not_negative{"0 or more", [](double x) { return x >= 0; }};
constexpr Range share{"from 0 to 1", [](double x) { return x >= 0 && x <= 1; }};
constexpr Range ratio{"from 0 to 1, such as 0.05 for 5%", share.holds};
constexpr Range tolerance{"at least 1e-15 and below 1", [](double x) { return x >= 1e-15 && x < 1; }};
constexpr Range dof{"whole numbers from 1 up, such as 1,5,9 or 1-10", [](double x) {
                      return x >= 1 && x <= formats::limits::matrix_order && x == std::floor(x);
                    }};

/// CLI11 would accept NaN, and round twice by way of long double.
double to_number(const std::string& option, std::string_view word, Range range) {
  const std::optional<double> value =
      word.find(',') == std::string::npos ? formats::parse_number(word) : std::nullopt;
  if (!value || !std::isfinite(*value) || !range.holds(*value)) {
    throw InputError(
        fmt::format("{} must be {}, not {}{}", option, range.description, formats::excerpt(word),
                    !value && formats::parse_number(word) ? "; write a decimal point, and no grouping" : ""));
  }
  return *value;
}

template <class Target>
CLI::Option* add_number(CLI::App& app, const std::string& name, const std::string& type, Target& target,
                        Range range, const std::string& help) {
  const auto store = [name, range, &target](const std::string& word) {
    target = to_number(name, word, range);
  };
  return app.add_option_function<std::string>(name, store, help)->type_name(type);
}

/// `paths` is one or a list.
template <class Paths>
CLI::Option* add_file(CLI::App& app, const std::string& name, Paths& paths, const std::string& help) {
  const auto named = [](const std::string& word) { return word.empty() ? "the file name is empty" : ""; };
  return app.add_option(name, paths, help)->type_name("FILE")->check(named);
}

/// Its items may be parted by commas, or each have the option before it.
CLI::Option* add_list(CLI::App& app, const std::string& name, const std::string& type,
                      const std::function<void(const formats::Fields&)>& store, const std::string& help) {
  const auto split = [store](const std::vector<std::string>& lists) {
    formats::Fields items;
    for (const std::string& list : lists) {
      const formats::Fields words = formats::split_words(list, true);
      items.insert(items.end(), words.begin(), words.end());
      if (words.empty()) items.emplace_back(list);
    }
    store(items);
  };
  return app.add_option_function<std::vector<std::string>>(name, split, help)->type_name(type);
}

/// "5", "5-9" or "101/2"
DofRange to_dofs(std::string_view word) {
  const auto number = [](std::string_view part) {
    return static_cast<std::size_t>(to_number("--dofs", part, dof));
  };
  if (const std::size_t slash = word.find('/'); slash != std::string_view::npos) {
    constexpr Range whole{"whole numbers, as in 101/2 for a node and its component",
                          [](double x) { return x == std::floor(x) && std::abs(x) < 0x1p31; }};
    return {0, 0,
            formats::Label{static_cast<int>(to_number("--dofs", word.substr(0, slash), whole)),
                           static_cast<int>(to_number("--dofs", word.substr(slash + 1), whole))}};
  }
  const std::size_t dash = formats::parse_number(word) ? std::string_view::npos : word.find_first_of("-:");
  if (dash == std::string_view::npos) return {number(word), number(word)};
  const DofRange range{number(word.substr(0, dash)), number(word.substr(dash + 1))};
  if (range.first > range.last) throw InputError(fmt::format("--dofs {} runs backward", word));
  return range;
}

models::Response to_response(std::string_view word) {
  const auto* found = std::find(models::response_names.begin(), models::response_names.end(), word);
  if (found != models::response_names.end()) return models::Response(found - models::response_names.begin());
  throw InputError(fmt::format("--response must be among {}, not {}", fmt::join(models::response_names, ", "),
                               formats::excerpt(word)));
}

formats::UnitSystem to_units(const std::string& word) {
  if (const std::optional<formats::UnitSystem> units = formats::parse_unit_system(word)) return *units;
  throw InputError(
      fmt::format("--units must be si, cgs, or a length, a time and perhaps a mass, such as au-day, "
                  "au-yr-msun or km-s, not {}",
                  formats::excerpt(word)));
}

void add_accuracy(CLI::App& app, CommonOptions& options, const std::string& default_tolerance) {
  app.option_defaults()->group("Accuracy");
  CLI::Option* tol = add_number(
      app, "--tol", "X", options.tolerance, tolerance,
      fmt::format("Error per step, relative to the size of the motion\n(default {})", default_tolerance));
  add_number(app, "--step", "H", options.step, positive, "Take fixed steps")->excludes(tol);
  app.add_option("--order", options.order, "Order of collocation (default: 12 with --step, else automatic)")
      ->type_name("N")
      ->check(CLI::IsMember({4, 8, 12, 16}));
}

void add_output(CLI::App& app, CommonOptions& options, const std::string& usual_rows) {
  app.option_defaults()->group("Output");
  add_number(app, "--every", "DT", options.every, positive,
             "Time between rows (default: " + usual_rows + ")");
  add_file(app, "--output", options.output, "Write the CSV here, not to standard output");
  add_file(app, "--plot", options.plot, "Draw the result with gnuplot: .png, .svg or .pdf");
}

void add_running(CLI::App& app, CommonOptions& options) {
  app.option_defaults()->group("Running");
  CLI::Option* checkpoint = add_file(app, "--checkpoint", options.checkpoint,
                                     "Save the run here, at intervals and on SIGTERM or Ctrl-C");
  add_number(app, "--checkpoint-every", "S", options.checkpoint_every, not_negative,
             "Seconds between checkpoints (default: they grow to a minute)")
      ->needs(checkpoint);
  add_file(app, "--resume", options.resume, "Go on from this checkpoint, with the same inputs and options");
  app.add_option("--encoding", options.encoding, "Code page of the input, such as CP1251 or GBK")
      ->type_name("NAME");
  app.add_flag("--quiet", options.quiet, "No progress bar and no summary");
}

void add_events(CLI::App& app, OrbitOptions& options) {
  app.option_defaults()->group("Events");
  app.add_flag("--collisions", options.events.collisions,
               "By the column 'radius', merge masses that touch and remove particles that hit");
  CLI::Option* log =
      add_file(app, "--events", options.event_log, "Log collisions, approaches and escapes here, as CSV");
  add_number(app, "--approach", "D", options.events.approach, positive,
             "Log closest approaches to a mass within this distance")
      ->needs(log);
  add_number(app, "--escape", "R", options.events.escape, positive,
             "Log bodies that get this far from the centre of mass")
      ->needs(log);
}

CLI::App* add_orbit(CLI::App& program, OrbitOptions& options) {
  CLI::App& app = *program.add_subcommand("orbit", "Integrate point masses under gravity");
  add_file(app, "BODIES", options.bodies, "Tables of states or elements, or JPL Horizons vector tables")
      ->required();
  add_number(app, "--until", "T", options.common.until, any, "End time; a negative one runs backward")
      ->required();
  CLI::Option* units =
      app.add_option_function<std::string>(
             "--units", [&options](const std::string& word) { options.units = to_units(word); },
             "si, cgs, km-s, au-day, au-yr, ...: sets G, converts columns with a unit")
          ->type_name("NAME");
  add_number(app, "--G", "G", options.gravitational_constant, positive,
             "Gravitational constant (default: that of the stated units, or 1)")
      ->excludes(units);
  add_output(app, options.common, "only the start and the end");
  app.add_option("--plane", options.plane, "Plane of the plot (default: nearest to that of the motion)")
      ->type_name("AXES")
      ->check(CLI::IsMember({"xy", "xz", "yz"}));
  app.add_flag("--elements", options.elements, "Write elements about the heaviest body, in place of states");
  add_events(app, options);
  add_accuracy(app, options.common, fmt::to_string(OrbitOptions::default_tolerance));
  app.add_option_function<std::string>(
         "--method", [&options](const std::string& name) { options.collocation = name == "collocation"; },
         "Default: two-step")
      ->type_name("NAME")
      ->check(CLI::IsMember({"two-step", "collocation"}));
  CLI::Option* period =
      add_number(app, "--period", "P", options.period, positive, "Fit the method to this period");
  app.add_option("--harmonics", options.harmonics,
                 "Multiples of that frequency to fit (default 3, or fewer below order 12)")
      ->check(CLI::Range(0, 6))
      ->needs(period);
  add_running(app, options.common);
  return app.footer(orbit_examples);
}

void add_structure(CLI::App& app, VibrateOptions& options) {
  app.option_defaults()->group("Structure");
  add_file(app, "--stiffness", options.stiffness, "The stiffness matrix K")->required();
  add_file(app, "--mass", options.mass, "The mass matrix M, which may be singular")->required();
  CLI::Option* damping = add_file(app, "--damping", options.damping, "The damping matrix C (default: none)");
  using Pair = std::pair<std::string, std::string>;
  const auto store_rayleigh = [&options](const Pair& words) {
    options.rayleigh = {to_number("--rayleigh", words.first, not_negative),
                        to_number("--rayleigh", words.second, not_negative)};
  };
  CLI::Option* rayleigh = app.add_option_function<Pair>("--rayleigh", store_rayleigh, "C = A0 M + A1 K")
                              ->type_name("A0 A1")
                              ->excludes(damping);
  add_number(app, "--damping-ratio", "Z", options.damping_ratio, ratio,
             "Rayleigh damping of Z, such as 0.05, in the two lowest modes")
      ->excludes(damping)
      ->excludes(rayleigh);
}

void add_excitation(CLI::App& app, VibrateOptions& options) {
  app.option_defaults()->group("What moves it");
  CLI::Option* ground = add_file(app, "--ground-motion", options.ground_motions,
                                 "The record a(t) of ground acceleration; repeat it for each component");
  const auto store_scales = [&options](const std::vector<std::string>& words) {
    for (const std::string& word : words) options.scales.push_back(to_number("--scale", word, any));
  };
  app.add_option_function<std::vector<std::string>>(
         "--scale", store_scales,
         "Factor on a(t), such as 9.80665 for g;\none for all, or one each (default 1)")
      ->type_name("S")
      ->needs(ground);
  add_file(app, "--direction", options.directions,
           "The vector r: how far each unknown goes with that component (default all ones);\nx, y or z if K "
           "names its nodes")
      ->needs(ground);
  CLI::Option* load = add_file(app, "--load", options.load, "The load vector F");
  load->needs(add_file(app, "--history", options.history, "The record h(t) that multiplies F")->needs(load));
  add_number(app, "--interval", "DT", options.interval, positive,
             "Sample spacing of a record that states none");
  add_file(app, "--u0", options.initial_displacement, "Initial displacements (default 0)");
  add_file(app, "--v0", options.initial_velocity, "Initial velocities (default 0)");
}

void add_vibrate(CLI::App& program, VibrateOptions& options) {
  CLI::App& app = *program.add_subcommand(
      "vibrate", "Find the response of a structure: M u'' + C u' + K u = -M r S a(t) + F h(t)");
  add_structure(app, options);
  add_excitation(app, options);
  add_output(app, options.common, "one for each sample");
  add_number(app, "--until", "T", options.common.until, positive, "End time (default: that of the records)");
  add_list(
      app, "--dofs", "1,5-9",
      [&options](const formats::Fields& words) {
        std::transform(words.begin(), words.end(), std::back_inserter(options.dofs), to_dofs);
      },
      "Degrees of freedom to write, from 1, or as NODE/COMPONENT (default all)");
  add_list(
      app, "--response", "LIST",
      [&options](const formats::Fields& words) {
        options.responses.clear();
        for (const std::string_view word : words) {
          if (std::ranges::count(options.responses, to_response(word)) == 0)
            options.responses.push_back(to_response(word));
        }
      },
      "displacement (default), velocity, acceleration, absolute-acceleration");
  add_file(app, "--peaks", options.peaks,
           "Write each column's peak and its time here, found between rows too");
  add_accuracy(app, options.common,
               fmt::format("{}, or {} for velocities and accelerations", models::default_tolerance(false),
                           models::default_tolerance(true)));
  add_number(app, "--spectral-radius", "R", options.spectral_radius, share,
             "What a step leaves of a mode too fast for it, from 0 to 1");
  add_running(app, options.common);
  app.footer(vibrate_examples);
}

bool same_file(const std::string& a, const std::string& b) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  if (a.empty() || b.empty()) return false;
  if (fs::exists(a, ignored)) return fs::is_regular_file(a, ignored) && fs::equivalent(a, b, ignored);
  return fs::absolute(a, ignored).lexically_normal() == fs::absolute(b, ignored).lexically_normal();
}

using Named = std::pair<const char*, std::string>;

void protect_inputs(const CommonOptions& options, const Named& own_output,
                    const std::vector<std::string>& inputs) {
  const std::string& saved = options.checkpoint;
  const std::array outputs{
      Named("--output", options.output), Named("--plot", options.plot), own_output,
      Named("--checkpoint", saved),
      Named("the draft of --checkpoint", saved.empty() ? "" : Replacement::draft_of(saved))};
  for (auto output = outputs.begin(); output != outputs.end(); ++output) {
    for (auto other = std::next(output); other != outputs.end(); ++other) {
      if (same_file(output->second, other->second))
        throw InputError(fmt::format("{} and {} name the same file", output->first, other->first));
    }
    const auto protect = [&](const std::string& input) {
      if (same_file(input, output->second))
        throw InputError(fmt::format("{} is an input, so it cannot also be an output", input));
    };
    std::for_each(inputs.begin(), inputs.end(), protect);
    if (output->second != saved) protect(options.resume);
  }
}

void check(const OrbitOptions& options) {
  const int order = options.common.order == 0 ? 12 : options.common.order;
  if (!options.collocation && order != 12)
    throw InputError(fmt::format("--order {} needs --method collocation", order));
  if (options.collocation && options.harmonics.value_or(0) > order / 4)
    throw InputError(fmt::format("collocation fits at most {} --harmonics at order {}", order / 4, order));
  if (!options.event_log.empty() && !options.events.any())
    throw InputError("--events has nothing to log; give --collisions, --approach or --escape");
  protect_inputs(options.common, {"--events", options.event_log}, options.bodies);
}

void check(const VibrateOptions& o) {
  if (o.ground_motions.empty() && o.history.empty()) {
    if (o.initial_displacement.empty() && o.initial_velocity.empty()) {
      throw InputError("nothing sets the structure moving; give --ground-motion, --load, --u0 or --v0");
    }
    if (!o.common.until) throw InputError("--until is required when there is no record");
  }
  const std::size_t components = o.ground_motions.size();
  if (o.directions.size() != components && (components > 1 || o.directions.size() > 1))
    throw InputError(fmt::format("each --ground-motion needs its own --direction, but there are {} and {}",
                                 components, o.directions.size()));
  if (o.scales.size() > 1 && o.scales.size() != components)
    throw InputError("give --scale once, or once for each --ground-motion");
  std::vector<std::string> inputs{formats::matrix_file(o.stiffness),
                                  formats::matrix_file(o.mass),
                                  formats::matrix_file(o.damping),
                                  o.load,
                                  o.history,
                                  o.initial_displacement,
                                  o.initial_velocity};
  for (const std::vector<std::string>* paths : {&o.ground_motions, &o.directions})
    inputs.insert(inputs.end(), paths->begin(), paths->end());
  protect_inputs(o.common, {"--peaks", o.peaks}, inputs);
}

}  // namespace

Command parse_arguments(int argc, const char* const* argv) {
  CLI::App program("High-order integration of orbits and vibrating structures", "obrechkoff");
  program.set_version_flag("--version", "obrechkoff " OBRECHKOFF_PROGRAM_VERSION);
  program.require_subcommand(0, 1);
  OrbitOptions orbit;
  VibrateOptions vibrate;
  const CLI::App* orbit_command = add_orbit(program, orbit);
  add_vibrate(program, vibrate);
  program.footer(overview);
  try {
    program.parse(argc, argv);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    program.exit(request, text, text);
    return Reply{text.str()};
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}; see --help", error.what()));
  }
  if (program.get_subcommands().empty()) throw InputError("give a command, orbit or vibrate; see --help");
  if (orbit_command->parsed()) {
    check(orbit);
    return orbit;
  }
  check(vibrate);
  return vibrate;
}

}  // namespace obrechkoff::cli
