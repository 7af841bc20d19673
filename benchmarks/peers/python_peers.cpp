#include "peers/python_peers.hpp"

#include <iomanip>
#include <sstream>
#include <stdexcept>

#include "peers/python_helper.hpp"
#include "stopwatch.hpp"
#include "write_file.hpp"

namespace bench {
namespace {

// heyoka takes nothing from its tolerance but the order, so its sweep has one tolerance for each.
constexpr int lowest_heyoka_order = 5, highest_heyoka_order = 24;

// IAS15 is accurate at an epsilon far above the error, so its sweep begins earlier than the others.
constexpr int loosest_epsilon_exponent = 0, tightest_epsilon_exponent = -12;

std::string name_of(PythonPeer peer) { return peer == PythonPeer::heyoka ? "heyoka" : "ias15"; }

// What the helper is told of a force; see problem.py.
struct Model {
  std::string force;
  std::size_t dimensions = 0;
  std::vector<double> gm{};
};

std::optional<Model> model_of(const Workload& workload) {
  if (!workload.gm.empty()) return Model{"bodies", 3, workload.gm};
  if (!workload.force) return {};
  return std::visit(
      []<class Force>(const Force& force) -> std::optional<Model> {
        if constexpr (requires { force.gm; }) {
          return Model{"bodies", Force::size / force.gm.size(), {force.gm.begin(), force.gm.end()}};
        }
        if (std::is_same_v<Force, Kepler>) return Model{"kepler", Kepler::size, {1}};
        if (std::is_same_v<Force, Duffing>) return Model{"duffing"};
        if (std::is_same_v<Force, Lattice>) return Model{"lattice"};
        if (std::is_same_v<Force, Pendulums>) return Model{"pendulums"};
        return {};
      },
      *workload.force);
}

// The exponent makes Python read a whole number as a float too.
std::string json(double value) {
  std::ostringstream text;
  text << std::scientific << std::setprecision(exact_digits) << value;
  return text.str();
}

std::string json(const std::vector<double>& values) {
  std::string text;
  for (const double value : values) text += (text.empty() ? "" : ",") + json(value);
  return '[' + text + ']';
}

std::string json(bool flag) { return flag ? "true" : "false"; }

std::string json(const std::string& word) { return '"' + word + '"'; }

using Fields = std::vector<std::pair<std::string, std::string>>;

std::string object(const Fields& fields) {
  std::string text;
  for (const auto& [name, value] : fields) text += (text.empty() ? "" : ",") + json(name) + ':' + value;
  return '{' + text + '}';
}

std::string ask(const Inputs& inputs, PythonPeer peer, Fields request = {}) {
  request.emplace_back("peer", json(name_of(peer)));
  return inputs.python->ask(object(request));
}

Outcome run(const Inputs& inputs, PythonPeer peer, const Workload& workload, const Fields& settings) {
  const std::optional<Model> model = model_of(workload);
  if (!model) throw std::logic_error("the peers in Python do not know this force");
  const std::string problem = object({{"force", json(model->force)},
                                      {"y0", json(workload.y0)},
                                      {"yp0", json(workload.yp0)},
                                      {"end", json(workload.end)},
                                      {"dimensions", std::to_string(model->dimensions)},
                                      {"gm", json(model->gm)}});
  std::istringstream reply(ask(inputs, peer, {{"problem", problem}, {"settings", object(settings)}}));

  Outcome outcome{.values = std::vector<double>(2 * workload.size()), .calls = {}};
  double elapsed = 0, processor = 0;
  reply >> elapsed >> processor >> outcome.calls.plain;
  for (double& value : outcome.values) reply >> value;
  if (!reply) throw std::runtime_error(name_of(peer) + " did not end in a finite state");
  outcome.seconds = busy_part(elapsed, processor);
  return outcome;
}

std::vector<Variant> heyoka_variants(const Inputs& inputs, const Workload& workload) {
  if (!model_of(workload) || !is_installed(inputs, PythonPeer::heyoka)) return {};
  // Its order is ceil(1 - ln(tolerance) / 2), and these lie midway between the jumps.
  std::vector<Setting> settings;
  for (int order = lowest_heyoka_order; order <= highest_heyoka_order; ++order)
    settings.push_back({.tolerance = std::exp(3.0 - 2 * order)});

  const auto variant = [&](const std::string& name, HeyokaSetting options) {
    const auto run = [&inputs, &workload, options](Setting setting) {
      return run_heyoka(inputs, workload, {setting.tolerance, options.high_accuracy, options.fast_math});
    };
    return Variant{.name = name, .control = Control::tolerance, .run = run, .settings = settings};
  };
  return {variant("", {}), variant("fast math", {.fast_math = true}),
          variant("high accuracy", {.high_accuracy = true})};
}

std::vector<Variant> ias15_variants(const Inputs& inputs, const Workload& workload) {
  const std::optional<Model> model = model_of(workload);
  if (!model || model->gm.empty() || !is_installed(inputs, PythonPeer::ias15)) return {};
  return {{.name = "",
           .control = Control::tolerance,
           .run = [&](Setting setting) { return run_ias15(inputs, workload, setting.tolerance); },
           .settings = tolerance_ladder(loosest_epsilon_exponent, tightest_epsilon_exponent)}};
}

}  // namespace

bool is_installed(const Inputs& inputs, PythonPeer peer) {
  try {
    ask(inputs, peer);
    return true;
  } catch (const std::runtime_error&) {
    return false;
  }
}

std::vector<std::string> describe_python_peers(const Inputs& inputs) {
  const auto describe = [&](PythonPeer peer, const std::string& package, const std::string& timing) {
    try {
      return name_of(peer) + " is from " + package + ' ' + ask(inputs, peer) + ", and is timed " + timing;
    } catch (const std::runtime_error& error) {
      return "**Warning: the peer " + name_of(peer) + " is skipped** (" + error.what() +
             "). Install conda-forge's `" + package + "`, and name its interpreter with `--python`";
    }
  };
  return {describe(PythonPeer::heyoka, "heyoka.py", "without its compilation"),
          describe(PythonPeer::ias15, "rebound", "without adding its particles")};
}

Outcome run_heyoka(const Inputs& inputs, const Workload& workload, HeyokaSetting setting) {
  return run(inputs, PythonPeer::heyoka, workload,
             {{"tolerance", json(setting.tolerance)},
              {"high_accuracy", json(setting.high_accuracy)},
              {"fast_math", json(setting.fast_math)}});
}

Outcome run_ias15(const Inputs& inputs, const Workload& workload, double epsilon) {
  return run(inputs, PythonPeer::ias15, workload, {{"tolerance", json(epsilon)}});
}

Solver heyoka_solver(const Inputs& inputs) {
  return {name_of(PythonPeer::heyoka), Family::other_peer,
          [&inputs](const Workload& workload) { return heyoka_variants(inputs, workload); }};
}

Solver ias15_solver(const Inputs& inputs) {
  return {name_of(PythonPeer::ias15), Family::other_peer,
          [&inputs](const Workload& workload) { return ias15_variants(inputs, workload); }};
}

}  // namespace bench
