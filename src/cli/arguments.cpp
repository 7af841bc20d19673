#include "cli/arguments.hpp"

#include <fmt/core.h>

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

constexpr const char* orbit_examples = R"(Examples:
  obrechkoff orbit bodies.csv --until 100 --every 0.5 --plot orbits.png > states.csv
  obrechkoff orbit examples/data/outer_solar_system.csv --G 2.95912208286e-4 \
      --until 200000 --step 100 --period 4332.33 --harmonics 3
)";

constexpr const char* vibrate_examples = R"(Examples:
  obrechkoff vibrate --stiffness K.mtx --mass M.mtx --rayleigh 0.2 0.001 \
      --ground-motion quake.AT2 --scale 9.80665 --dofs 1,5,9 --plot response.png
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
constexpr Range tolerance{"at least 1e-15 and below 1", [](double x) { return x >= 1e-15 && x < 1; }};
constexpr Range dof{"whole numbers from 1 up, such as 1,5,9", [](double x) {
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

CLI::Option* add_file(CLI::App& app, const std::string& name, std::string& path, const std::string& help) {
  const auto named = [](const std::string& word) { return word.empty() ? "the file name is empty" : ""; };
  return app.add_option(name, path, help)->type_name("FILE")->check(named);
}

void add_common(CLI::App& app, CommonOptions& options, double default_tolerance) {
  add_number(app, "--every", "DT", options.every, positive, "Time between rows of output");
  CLI::Option* tol = add_number(
      app, "--tol", "X", options.tolerance, tolerance,
      fmt::format("Error per step, relative to the size of the motion (default {})", default_tolerance));
  add_number(app, "--step", "H", options.step, positive, "Take fixed steps")->excludes(tol);
  app.add_option("--order", options.order, "Order of collocation (default: 12 with --step, else automatic)")
      ->type_name("N")
      ->check(CLI::IsMember({4, 8, 12, 16}));
  add_file(app, "--output", options.output, "Write the CSV here, not to standard output");
  add_file(app, "--plot", options.plot, "Draw the result with gnuplot: .png, .svg or .pdf");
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

CLI::App* add_orbit(CLI::App& program, OrbitOptions& options) {
  CLI::App& app = *program.add_subcommand("orbit", "Integrate point masses under gravity");
  add_file(app, "BODIES", options.bodies, "Table of name,mass,x,y,z,vx,vy,vz")->required();
  add_number(app, "--until", "T", options.common.until, any, "End time; a negative one runs backward")
      ->required();
  add_number(app, "--G", "G", options.gravitational_constant, positive,
             "Gravitational constant in the table's units (default 1)");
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
  add_common(app, options.common, OrbitOptions::default_tolerance);
  return app.footer(orbit_examples);
}

void add_vibrate(CLI::App& program, VibrateOptions& options) {
  CLI::App& app = *program.add_subcommand("vibrate", "Solve M u'' + C u' + K u = -M r S a(t) + F h(t)");
  add_file(app, "--stiffness", options.stiffness, "K: Matrix Market, Harwell-Boeing or Rutherford-Boeing")
      ->required();
  add_file(app, "--mass", options.mass, "M, which may be singular")->required();
  CLI::Option* damping = add_file(app, "--damping", options.damping, "C");
  using Pair = std::pair<std::string, std::string>;
  const auto store_rayleigh = [&options](const Pair& words) {
    options.rayleigh = {to_number("--rayleigh", words.first, not_negative),
                        to_number("--rayleigh", words.second, not_negative)};
  };
  app.add_option_function<Pair>("--rayleigh", store_rayleigh, "C = A0 M + A1 K")
      ->type_name("A0 A1")
      ->excludes(damping);
  add_number(app, "--spectral-radius", "R", options.spectral_radius, share,
             "What a step leaves of a mode too fast for it, from 0 to 1");
  const auto store_dofs = [&options](const std::string& list) {
    const formats::Fields words = formats::split_words(list, true);
    for (const std::string_view word : words.empty() ? formats::Fields{list} : words) {
      options.dofs.push_back(static_cast<std::size_t>(to_number("--dofs", word, dof)));
    }
  };
  app.add_option_function<std::string>("--dofs", store_dofs, "Degrees of freedom to write (default all)")
      ->type_name("1,5,9");
  add_number(app, "--until", "T", options.common.until, positive, "End time (default: that of the records)");
  CLI::Option* ground =
      add_file(app, "--ground-motion", options.ground_motion, "a(t): PEER .AT2, or one or two columns");
  add_number(app, "--scale", "S", options.scale, any, "Factor on a(t), such as 9.80665 for g (default 1)")
      ->needs(ground);
  add_file(app, "--direction", options.direction, "r (default all ones)")->needs(ground);
  CLI::Option* load = add_file(app, "--load", options.load, "F");
  load->needs(add_file(app, "--history", options.history, "h(t), in the same forms as a(t)")->needs(load));
  add_number(app, "--interval", "DT", options.interval, positive, "Sample spacing of a one-column record");
  add_file(app, "--u0", options.initial_displacement, "Initial displacements (default 0)");
  add_file(app, "--v0", options.initial_velocity, "Initial velocities (default 0)");
  add_common(app, options.common, VibrateOptions::default_tolerance);
  app.footer(vibrate_examples);
}

bool same_file(const std::string& a, const std::string& b) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  if (a.empty() || b.empty()) return false;
  if (fs::exists(a, ignored)) return fs::is_regular_file(a, ignored) && fs::equivalent(a, b, ignored);
  return fs::absolute(a, ignored).lexically_normal() == fs::absolute(b, ignored).lexically_normal();
}

void protect_inputs(const CommonOptions& options, std::initializer_list<std::string> inputs) {
  using Named = std::pair<const char*, std::string>;
  const std::string& saved = options.checkpoint;
  const std::array outputs{
      Named("--output", options.output), Named("--plot", options.plot), Named("--checkpoint", saved),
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
  protect_inputs(options.common, {options.bodies});
}

void check(const VibrateOptions& o) {
  if (o.ground_motion.empty() && o.history.empty()) {
    if (o.initial_displacement.empty() && o.initial_velocity.empty()) {
      throw InputError("nothing sets the structure moving; give --ground-motion, --load, --u0 or --v0");
    }
    if (!o.common.until) throw InputError("--until is required when there is no record");
  }
  protect_inputs(o.common, {o.stiffness, o.mass, o.damping, o.ground_motion, o.direction, o.load, o.history,
                            o.initial_displacement, o.initial_velocity});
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
