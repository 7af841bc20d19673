#include "sweep.hpp"

#include <iostream>
#include <map>
#include <stdexcept>

#include "markdown.hpp"
#include "stopwatch.hpp"

namespace bench {
namespace {

constexpr std::size_t coarse_stride = 4;
constexpr double long_run = 1;  // seconds

// Steps in a sample of a large workload. At `probe_steps` the error follows the order so closely that one
// long run, with `spare_steps` more than predicted, is enough.
constexpr long probe_steps = 8, most_predicted_steps = 1000;
constexpr double spare_steps = 0.005;

constexpr double loosest_exponent = -3, tightest_exponent = -16.3;  // of the tolerance

// From loose to tight, each with about a tenth more work.
std::vector<Setting> ladder(const Variant& variant, const Workload& workload) {
  if (!variant.settings.empty()) return variant.settings;
  if (variant.control == Control::tolerance) return tolerance_ladder(loosest_exponent, tightest_exponent);
  std::vector<Setting> settings;
  if (workload.large) {
    for (long steps = 1; steps <= most_predicted_steps; ++steps) settings.push_back({.steps = steps});
  } else {
    for (long steps = workload.fewest_steps; steps < max_steps; steps += std::max(1L, steps / 10)) {
      settings.push_back({.steps = steps});
    }
  }
  return settings;
}

double error_of(const Outcome& outcome, const Workload& workload) {
  double error = 0;
  for (std::size_t i = 0; i < workload.reference.size(); ++i) {
    const double difference = std::abs(outcome.values.at(i) - workload.reference[i]);
    if (std::isnan(difference)) return std::numeric_limits<double>::infinity();
    error = std::max(error, difference);
  }
  return error / workload.scale;
}

Point run(const Variant& variant, const Workload& workload, Setting setting) {
  Point point{setting};
  const Outcome outcome = timed([&] {
    try {
      return variant.run(setting);
    } catch (const std::exception& exception) {
      point.failure = exception.what();
      return Outcome{};
    }
  });
  point.seconds = outcome.seconds;
  point.calls = outcome.calls;
  if (point.failure.empty()) point.error = error_of(outcome, workload);
  return point;
}

double least_time(const Variant& variant, Setting setting, double budget) {
  return least_reported_seconds([&] { return timed([&] { return variant.run(setting); }).seconds; }, budget);
}

void log_run(const Variant& variant, const Point& point) {
  std::cerr << "    " << variant.label() << ", " << describe(point.setting) << ": error "
            << scientific(point.error) << ", " << rounded(1e3 * point.seconds) << " ms, calls "
            << describe(point.calls) << ' ' << point.failure << '\n';
}

std::vector<Variant> chosen_variants(const Solver& solver, const Workload& workload,
                                     const std::string& text) {
  std::vector<Variant> variants = solver.variants(workload);
  std::erase_if(variants, [&](const Variant& variant) {
    return solver.family == Family::ours && variant.label().find(text) == std::string::npos;
  });
  return variants;
}

// A variant is dropped once it is well behind another in both calls and time. Either alone can mislead.
struct Budget {
  long calls = std::numeric_limits<long>::max();
  double seconds = std::numeric_limits<double>::infinity();

  bool exceeded_by(const Point& point) const { return point.calls.cost() > calls && point.seconds > seconds; }

  void lower_to(const Point& point) {
    calls = std::min(calls, point.calls.cost() * 3 / 2);
    seconds = std::min(seconds, point.seconds * 1.5);
  }
};

// One variant's ladder of settings, each run when it is first needed.
class Sweep {
 public:
  Sweep(Variant variant, const Workload& workload, bool verbose)
      : variant_(std::move(variant)),
        workload_(&workload),
        settings_(ladder(variant_, workload)),
        verbose_(verbose) {}

  bool only_tolerance() const { return variant_.only_tolerance; }

  // Gives up beyond the budget.
  std::optional<Point> loosest(double error, const Budget& budget) {
    return workload_->large ? fewest_predicted(error, budget) : loosest_steady(error, budget);
  }

  std::optional<Point> cheapest_seen(double error) const {
    std::optional<Point> cheapest;
    for (const auto& [index, point] : points_) {
      if (point.error <= error && (!cheapest || point.calls.cost() < cheapest->calls.cost()))
        cheapest = point;
    }
    return cheapest;
  }

  double time(Setting setting, double budget) const { return least_time(variant_, setting, budget); }

  Curve curve() const {
    Curve curve{variant_.name, {}};
    for (const auto& [index, point] : points_) curve.points.push_back(point);
    return curve;
  }

 private:
  // The loosest setting that meets the error, as the next ones do.
  std::optional<Point> loosest_steady(double error, const Budget& budget) {
    std::size_t first = 0;
    for (std::size_t coarse = 0; coarse < settings_.size(); coarse += coarse_stride) {
      if (at(coarse).error <= error) break;
      if (too_costly(at(coarse), budget) || stalled(coarse)) return {};
      first = coarse + 1;
    }
    for (std::size_t k = first; k + 1 < settings_.size(); ++k) {
      if (steady(k, error)) return at(k);
      if (too_costly(at(k), budget) || stalled(k)) break;
    }
    return {};
  }

  // Leaps to the count of steps that the order predicts, and verifies it. No tighter setting is asked to
  // confirm it: the largest error over every sample and unknown is not small by luck.
  std::optional<Point> fewest_predicted(double error, const Budget& budget) {
    const auto with = [&](long steps) -> const Point& { return at(steps - 1); };
    const auto needed = [&](long steps) {
      return static_cast<double>(steps) * std::pow(with(steps).error / error, 1.0 / variant_.order);
    };
    long steps = 1, too_few = 0;
    while (with(steps).error > error) {
      const double next = std::ceil(needed(steps) * (1 + spare_steps));
      if (next > most_predicted_steps ||
          with(steps).seconds * next / static_cast<double>(steps) > budget.seconds)
        return {};
      too_few = steps;
      steps = std::min(static_cast<long>(next), steps < probe_steps ? probe_steps : most_predicted_steps);
    }
    // A leap from a coarse step can go too far. Where runs are short, the counts below it are tried too.
    while (steps - 1 > too_few && steps <= probe_steps && with(steps - 1).error <= error) --steps;
    return with(steps);
  }

  bool too_costly(const Point& point, const Budget& budget) const {
    return point.seconds > workload_->time_limit || (std::isfinite(point.error) && budget.exceeded_by(point));
  }

  // Whether rounding has set the error: it is small, and four times the work has not lowered it.
  bool stalled(std::size_t index) const {
    constexpr std::size_t span = 4 * coarse_stride;
    if (index < span) return false;
    const auto earlier = points_.find(index - span);
    return earlier != points_.end() && earlier->second.error < 1e-8 &&
           points_.at(index).error > earlier->second.error &&
           points_.at(index).calls.cost() > 4 * earlier->second.calls.cost();
  }

  bool steady(std::size_t index, double error) {
    const std::size_t witnesses = at(index).seconds > long_run ? 1 : 2;
    for (std::size_t k = index; k <= index + witnesses && k < settings_.size(); ++k) {
      if (at(k).error > error) return false;
    }
    return true;
  }

  const Point& at(std::size_t index) {
    if (points_.contains(index)) return points_.at(index);
    Point& point = points_[index] = run(variant_, *workload_, settings_[index]);
    // A first run is slowed by cold caches.
    if (point.failure.empty() && point.seconds < 0.02) {
      point.seconds = std::min(point.seconds, time(point.setting, 5e-4));
    }
    if (verbose_) log_run(variant_, point);
    return point;
  }

  Variant variant_;
  const Workload* workload_;
  std::vector<Setting> settings_;
  bool verbose_;
  std::map<std::size_t, Point> points_;
};

// A solver's sweeps, and for each error the settings that may be its fastest.
struct Entrant {
  const Solver* solver;
  std::vector<Sweep> sweeps{};
  std::vector<std::vector<Best>> finalists{};
};

// The variant with only a tolerance has a column of its own, so no budget applies to it.
std::vector<Best> find_finalists(std::vector<Sweep>& sweeps, double error) {
  Budget budget;
  std::vector<Best> finalists;
  for (std::size_t k = 0; k < sweeps.size(); ++k) {
    if (const std::optional point =
            sweeps[k].loosest(error, sweeps[k].only_tolerance() ? Budget{} : budget)) {
      finalists.push_back({k, *point});
      budget.lower_to(*point);
    }
  }
  const bool none_steady = finalists.empty();
  for (std::size_t k = 0; k < sweeps.size(); ++k) {
    const bool wanted =
        none_steady || (sweeps[k].only_tolerance() && std::ranges::count(finalists, k, &Best::curve) == 0);
    if (const std::optional point = sweeps[k].cheapest_seen(error); wanted && point) {
      finalists.push_back({k, *point, true});
      if (none_steady) budget.lower_to(*point);
    }
  }
  std::erase_if(finalists, [&](const Best& best) {
    return !sweeps[best.curve].only_tolerance() && budget.exceeded_by(best.point);
  });
  return finalists;
}

// Taking turns spreads a slow spell of the machine over all the solvers.
void time_in_turn(std::vector<Entrant>& entrants, int rounds) {
  for (int round = 1; round <= rounds; ++round) {
    for (Entrant& entrant : entrants) {
      for (std::vector<Best>& finalists : entrant.finalists) {
        for (Best& best : finalists) {
          Point& point = best.point;
          if (round * point.seconds > long_run) continue;
          point.seconds = std::min(point.seconds, entrant.sweeps[best.curve].time(point.setting, 0.01));
        }
      }
    }
  }
}

std::optional<Best> first_ranked(const std::vector<Best>& finalists) {
  if (finalists.empty()) return {};
  return std::ranges::min(finalists, {}, &Best::rank);
}

SolverResult summarise(const Entrant& entrant) {
  SolverResult result{entrant.solver->name, entrant.solver->family, {}, {}};
  for (const Sweep& sweep : entrant.sweeps) result.curves.push_back(sweep.curve());
  for (std::vector<Best> finalists : entrant.finalists) {
    result.best.push_back(first_ranked(finalists));
    std::erase_if(finalists, [&](const Best& best) { return !entrant.sweeps[best.curve].only_tolerance(); });
    if (std::ranges::any_of(entrant.sweeps, &Sweep::only_tolerance))
      result.only_tolerance.push_back(first_ranked(finalists));
  }
  return result;
}

// A curve for each chosen variant with the points that `points_of` gives it.
std::vector<SolverResult> curves(const Workload& workload, const std::vector<Solver>& solvers,
                                 const std::string& variant, const auto& points_of) {
  std::vector<SolverResult> results;
  for (const Solver& solver : solvers) {
    SolverResult& result = results.emplace_back(SolverResult{solver.name, solver.family, {}, {}});
    for (const Variant& chosen : chosen_variants(solver, workload, variant))
      result.curves.push_back({chosen.name, points_of(chosen)});
  }
  return results;
}

}  // namespace

std::string describe(Setting setting) {
  return setting.steps == 0 ? "tolerance " + scientific(setting.tolerance)
                            : std::to_string(setting.steps) + " steps";
}

std::string describe(Calls calls) {
  return std::to_string(calls.plain) +
         (calls.series == 0 ? "" : " + " + std::to_string(calls.series) + " series");
}

std::vector<SolverResult> repeat(const Workload& workload, const std::vector<Solver>& solvers,
                                 const std::string& variant, Setting setting, double seconds) {
  return curves(workload, solvers, variant, [&](const Variant& chosen) -> std::vector<Point> {
    if ((chosen.control == Control::fixed_step) != (setting.steps > 0)) return {};
    Point point = run(chosen, workload, setting);
    if (point.failure.empty() && point.seconds < seconds)
      point.seconds = least_time(chosen, setting, seconds);
    return {point};
  });
}

std::vector<SolverResult> sample(const Workload& workload, const std::vector<Solver>& solvers,
                                 const SweepOptions& options) {
  return curves(workload, solvers, options.variant, [&](const Variant& chosen) {
    std::vector<Point> points;
    for (const Setting setting : chosen.settings) {
      points.push_back(run(chosen, workload, setting));
      if (options.verbose) log_run(chosen, points.back());
    }
    return points;
  });
}

WorkloadResult measure(const std::string& name, const Workload& workload, const std::vector<Solver>& solvers,
                       const SweepOptions& options) {
  WorkloadResult result{
      name, workload.structure.has_value(), options.errors.empty() ? workload.errors : options.errors, {}};
  std::erase_if(result.errors, [&](double error) { return error < workload.tightest_error; });

  if (result.errors.empty()) return result;

  std::vector<Entrant> entrants;
  for (const Solver& solver : solvers) {
    Entrant entrant{&solver};
    for (Variant& variant : chosen_variants(solver, workload, options.variant)) {
      entrant.sweeps.emplace_back(std::move(variant), workload, options.verbose);
    }
    if (entrant.sweeps.empty()) continue;
    std::cerr << name << ": " << solver.name << '\n';
    for (const double error : result.errors)
      entrant.finalists.push_back(find_finalists(entrant.sweeps, error));
    entrants.push_back(std::move(entrant));
  }
  time_in_turn(entrants, options.rounds);
  for (const Entrant& entrant : entrants) result.solvers.push_back(summarise(entrant));
  return result;
}

}  // namespace bench
