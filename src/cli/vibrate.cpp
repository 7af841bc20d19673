#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cli/advice.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/errors.hpp"
#include "cli/output/plot.hpp"
#include "cli/schedule.hpp"
#include "cli/structure_files.hpp"
#include "formats/numbers.hpp"
#include "models/vibration.hpp"

namespace obrechkoff::cli {
namespace {

constexpr std::size_t most_curves = 8;

/// Counted from 0.
std::vector<std::size_t> chosen_dofs(const VibrateOptions& options, std::size_t order) {
  std::vector<std::size_t> dofs(options.dofs.empty() ? order : 0);
  std::iota(dofs.begin(), dofs.end(), 0);
  for (const std::size_t dof : options.dofs) {
    if (dof > order) {
      throw InputError(
          fmt::format("--dofs {} is out of range: {} is {} x {}", dof, options.stiffness, order, order));
    }
    dofs.push_back(dof - 1);
  }
  return dofs;
}

const formats::Record& last_to_end(const std::vector<models::Load>& loads) {
  return std::max_element(loads.begin(), loads.end(),
                          [](const models::Load& a, const models::Load& b) {
                            return a.record.times.back() < b.record.times.back();
                          })
      ->record;
}

models::Vibration::Settings settings_for(const VibrateOptions& all, const std::vector<models::Load>& loads) {
  const CommonOptions& options = all.common;
  double start = 0;
  for (const models::Load& load : loads) start = std::min(start, load.record.times.front());
  return {start,
          options.until ? *options.until : last_to_end(loads).times.back(),
          options.step.value_or(0),
          options.tolerance.value_or(VibrateOptions::default_tolerance),
          [&options](const std::string& text) { print_warning(with_own_advice(text, options)); },
          options.order,
          all.spectral_radius};
}

/// The rows that do not come from samples. Past the records, they go on at the records' pace.
Schedule even_rows(const CommonOptions& options, const std::vector<models::Load>& loads, double start,
                   double end) {
  if (options.every) return {start, end, *options.every};
  if (loads.empty()) return {start, end, options.step.value_or(end / 1000)};
  const formats::Record& record = last_to_end(loads);
  const double spacing = record.mean_spacing();
  const double rounded = formats::parse_number(fmt::format("{:.6g}", spacing)).value_or(spacing);
  return {std::min(record.times.back(), end), end, std::max(rounded, options.step.value_or(0))};
}

Panel record_panel(const models::Load& load, double start, double end) {
  Envelope curve(start, end);
  for (std::size_t i = 0; i < load.record.times.size() && load.record.times[i] <= end; ++i) {
    curve.add(load.record.times[i], load.record.values[i]);
  }
  if (end > load.record.times.back()) curve.add(load.record.times.back(), 0);
  curve.add(end, load.piece_after(std::nextafter(end, start))(end));
  const std::string& unit = load.record.unit;
  return {"t",
          unit.empty() ? load.name : fmt::format("{} ({})", load.name, unit),
          {{"", curve.points(), Curve::Style::line, true}}};
}

class VibrateRun {
 public:
  explicit VibrateRun(const VibrateOptions& options)
      : options_(options),
        structure_(read_structure(options)),
        dofs_(chosen_dofs(options, structure_.order())),
        excitation_(read_excitation(options, structure_)),
        settings_(settings_for(options, excitation_.loads)),
        console_(options.common, settings_.start, settings_.end, [this] { return fingerprint(); }),
        curves_(std::min(dofs_.size(), most_curves), Envelope(settings_.start, settings_.end)) {}

  void run() {
    console_.run([this] { integrate(); });
    summarise();
    if (!options_.common.plot.empty()) plot();
  }

 private:
  struct Peak {
    double value = 0;
    double time = 0;
    std::size_t dof = 0;
  };

  Fingerprint fingerprint() const {
    Fingerprint print("vibrate", options_.common);
    for (const auto& [label, rows] :
         {std::pair("the stiffness", &structure_.stiffness), std::pair("the mass", &structure_.mass),
          std::pair("the damping", &structure_.damping)})
      print.add(label, rows->starts, rows->columns, rows->values);
    print.add("--u0 or --v0", excitation_.displacement, excitation_.velocity);
    print.add("--spectral-radius", options_.spectral_radius);
    print.add("--dofs", dofs_);
    for (const models::Load& load : excitation_.loads)
      print.add("the loads", load.shape, load.record.times, load.record.values);
    return print;
  }

  void begin(Schedule& rows) {
    console_.rows().add("t");
    for (const std::size_t dof : dofs_) console_.rows().add(fmt::format("u{}", dof + 1));
    console_.rows().end_row();
    write_row(settings_.start, excitation_.displacement);
    if (rows.time() == settings_.start) rows.advance();
  }

  void integrate() {
    models::Vibration motion(structure_, excitation_, settings_);
    Schedule rows = even_rows(options_.common, excitation_.loads, settings_.start, settings_.end);
    const double samples_end = rows.time();
    const RunState state = [&](Archive& archive) {
      archive(motion, rows, peak_.value, peak_.time, peak_.dof);
      if (options_.common.plot.empty()) return;
      for (Envelope& curve : curves_) archive(curve);
    };
    if (!console_.resume(state)) begin(rows);
    // A row between steps costs a step and a factorisation of its own, so steps end on the rows if they may.
    const bool stop_at_rows = rows.interval() >= settings_.step;
    while (!rows.done()) {
      motion.step(stop_at_rows ? rows.time() : settings_.end);
      const double now = motion.time();
      console_.reached(now);
      for (; rows.is_due_by(now); rows.advance()) {
        write_row(rows.time(), motion.displacement_at(rows.time()));
        console_.reached(now);
      }
      if (motion.at_corner() && now < samples_end) {
        write_row(now, motion.displacement_at(now));
      } else if (motion.at_corner()) {
        observe(now, motion.displacement_at(now));
      }
      if (!rows.done()) console_.settle(now, state, false);
    }
    console_.settle(settings_.end, state, true);
    counts_ = motion.counts();
  }

  void write_row(double time, std::span<const double> u) {
    console_.rows().add(time);
    for (const std::size_t dof : dofs_) console_.rows().add(u[dof]);
    console_.rows().end_row();
    observe(time, u);
  }

  void observe(double time, std::span<const double> u) {
    for (const std::size_t dof : dofs_) {
      if (std::abs(u[dof]) > std::abs(peak_.value)) peak_ = {u[dof], time, dof};
    }
    for (std::size_t i = 0; i < curves_.size(); ++i) curves_[i].add(time, u[dofs_[i]]);
  }

  void summarise() const {
    console_.report("structure", fmt::format("{} degrees of freedom, {} entries in K", structure_.order(),
                                             structure_.stiffness.values.size()));
    for (const models::Load& load : excitation_.loads) {
      const formats::Record& record = load.record;
      const std::size_t peak = load.peak_sample();
      const bool scaled = &load == excitation_.loads.data() && !options_.ground_motion.empty();
      console_.report(load.name, fmt::format("{} samples, peak {}{}{} at t = {}{}", record.times.size(),
                                             record.values[peak], record.unit.empty() ? "" : " ", record.unit,
                                             record.times[peak],
                                             scaled ? fmt::format(", scaled by {}", options_.scale) : ""));
    }
    console_.report("steps", fmt::format("{}, and {} rejected", counts_.steps, counts_.rejections));
    console_.report("force calls", fmt::format("{}", counts_.force_calls));
    console_.report("factorisations", fmt::format("{}", counts_.factorisations));
    console_.report_wall_time();
    console_.report("peak response", peak_.value == 0 ? "0"
                                                      : fmt::format("u{} = {:.6g} at t = {}", peak_.dof + 1,
                                                                    peak_.value, peak_.time));
  }

  void plot() const {
    if (dofs_.size() > most_curves) {
      print_warning(fmt::format("the plot shows the first {} of {} columns; choose others with --dofs",
                                most_curves, dofs_.size()));
    }
    std::vector<Panel> panels{{"t", "displacement", {}, 420}};
    for (std::size_t i = 0; i < curves_.size(); ++i) {
      panels[0].curves.push_back({fmt::format("u{}", dofs_[i] + 1), curves_[i].points()});
    }
    for (const models::Load& load : excitation_.loads)
      panels.push_back(record_panel(load, settings_.start, settings_.end));
    write_plot(options_.common.plot, panels);
  }

  const VibrateOptions& options_;
  models::Structure structure_;
  std::vector<std::size_t> dofs_;
  models::Excitation excitation_;
  models::Vibration::Settings settings_;
  Console console_;
  std::vector<Envelope> curves_;
  Peak peak_;
  models::Vibration::Counts counts_;
};

}  // namespace

void run_vibrate(const VibrateOptions& options) {
  if (!OBRECHKOFF_HAVE_KLU) throw RunError("vibrate needs KLU, and this copy was built without it");
  VibrateRun(options).run();
}

}  // namespace obrechkoff::cli
