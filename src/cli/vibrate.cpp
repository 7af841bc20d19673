#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "cli/advice.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/errors.hpp"
#include "cli/output/response_figure.hpp"
#include "cli/schedule.hpp"
#include "cli/structure_files.hpp"
#include "formats/numbers.hpp"
#include "models/peaks.hpp"

namespace obrechkoff::cli {
namespace {

using models::Response;

/// Counted from 0.
std::vector<std::size_t> chosen_dofs(const VibrateOptions& options, const models::Structure& structure) {
  const std::size_t order = structure.order();
  std::vector<std::size_t> dofs;
  for (const DofRange& range : options.dofs.empty() ? std::vector{DofRange{1, order}} : options.dofs) {
    if (range.label) {
      const auto found = std::find(structure.labels.begin(), structure.labels.end(), *range.label);
      if (found == structure.labels.end()) {
        throw InputError(fmt::format("--dofs {}/{}: {} has no such node and component", range.label->node,
                                     range.label->component, options.stiffness));
      }
      dofs.push_back(found - structure.labels.begin());
    } else if (range.last > order) {
      throw InputError(fmt::format("--dofs {} is out of range: {} is {} x {}", range.last, options.stiffness,
                                   order, order));
    } else {
      for (std::size_t dof = range.first; dof <= range.last; ++dof) dofs.push_back(dof - 1);
    }
  }
  return dofs;
}

std::vector<models::Column> columns_of(const std::vector<Response>& responses,
                                       const std::vector<std::size_t>& dofs) {
  std::vector<models::Column> columns;
  for (const Response response : responses) {
    for (const std::size_t dof : dofs) columns.push_back({response, dof});
  }
  return columns;
}

const formats::Record& last_to_end(const std::vector<models::Load>& loads) {
  return std::max_element(loads.begin(), loads.end(),
                          [](const models::Load& a, const models::Load& b) {
                            return a.record.times.back() < b.record.times.back();
                          })
      ->record;
}

models::Vibration::Settings settings_for(const VibrateOptions& all, bool derivatives,
                                         const std::vector<models::Load>& loads) {
  const CommonOptions& options = all.common;
  double start = 0;
  for (const models::Load& load : loads) start = std::min(start, load.record.times.front());
  return {start,
          options.until ? *options.until : last_to_end(loads).times.back(),
          options.step.value_or(0),
          options.tolerance.value_or(models::default_tolerance(derivatives)),
          [&options](const std::string& text) { print_warning(with_own_advice(text, options)); },
          options.order,
          all.spectral_radius,
          derivatives};
}

/// The rows that do not come from samples. Past the records, they go on at the records' pace.
Schedule even_rows(const CommonOptions& options, const std::vector<models::Load>& loads, double start,
                   double end) {
  if (options.every) return {start, end, *options.every};
  if (loads.empty()) return {start, end, options.step.value_or(end / 1000)};
  const formats::Record& record = last_to_end(loads);
  const double spacing = record.mean_spacing();
  const double rounded = formats::parse_number(fmt::format("{:.6g}", spacing)).value_or(spacing);
  const double from = std::min(record.times.back(), end),
               interval = std::max(rounded, options.step.value_or(0));
  check_spacing("the record's interval", interval, end - from);
  return {from, end, interval};
}

class VibrateRun {
 public:
  explicit VibrateRun(const VibrateOptions& options)
      : options_(options),
        structure_(read_structure(options, rayleigh_)),
        dofs_(chosen_dofs(options, structure_)),
        columns_(columns_of(options.responses, dofs_)),
        excitation_(read_excitation(options, structure_)),
        settings_(settings_for(options, has_derivatives(columns_), excitation_.loads)),
        console_(options.common, settings_.start, settings_.end, [this] { return fingerprint(); }),
        row_times_(even_rows(options.common, excitation_.loads, settings_.start, settings_.end)),
        largest_(options.responses.size()) {
    OutputFile::check_writable(options.peaks);
    if (!options.common.plot.empty()) figure_.emplace(columns_, dofs_.size(), settings_.start, settings_.end);
  }

  void run() {
    console_.run([this] { integrate(); });
    if (peak_finder_) write_peaks(peak_finder_->peaks());
    summarise();
    if (figure_) write_plot(options_.common.plot, figure_->panels(excitation_.loads));
  }

 private:
  /// Of one response, over all its columns.
  struct Largest {
    models::Peak peak;
    std::size_t dof = 0;

    void offer(double value, double time, std::size_t place) {
      if (peak.offer(value, time)) dof = place;
    }
    void transfer(Archive& archive) { archive(peak, dof); }
  };

  Fingerprint fingerprint() const {
    Fingerprint print("vibrate", options_.common);
    const auto add_matrix = [&print](const char* label, const models::SparseRows& rows) {
      print.add(label, rows.starts, rows.columns, rows.values);
    };
    add_matrix("the stiffness", structure_.stiffness);
    add_matrix("the mass", structure_.mass);
    // The last digits of the modes depend on the machine and the release.
    if (options_.damping_ratio) {
      print.add("--damping-ratio", options_.damping_ratio);
    } else {
      add_matrix("the damping", structure_.damping);
    }
    print.add("--u0 or --v0", excitation_.displacement, excitation_.velocity);
    print.add("--spectral-radius", options_.spectral_radius);
    print.add("--dofs", dofs_);
    for (const models::Load& load : excitation_.loads)
      print.add("the loads", load.shape, load.record.times, load.record.values);
    if (settings_.derivatives) {
      for (const Response response : options_.responses) print.add("--response", index_of(response));
      for (const models::Load& load : excitation_.loads) print.add("the loads", load.ground);
    }
    if (!options_.peaks.empty()) print.add("use of --peaks", true);
    return print;
  }

  void transfer(Archive& archive, models::Vibration& motion) {
    archive(motion, row_times_);
    for (Largest& largest : largest_) archive(largest);
    if (peak_finder_) peak_finder_->transfer(archive, motion.time());
    if (figure_) archive(*figure_);
  }

  /// After the first step, as only that gives the acceleration at the start.
  void begin(models::Vibration& motion) {
    console_.rows().add("t");
    for (const models::Column& column : columns_) console_.rows().add(title_of(column));
    console_.rows().end_row();
    write_row(motion, settings_.start);
  }

  void integrate() {
    models::Vibration motion(structure_, excitation_, settings_);
    if (!options_.peaks.empty()) peak_finder_.emplace(structure_, excitation_, settings_, columns_);
    const double samples_end = row_times_.time();
    const RunState state = [&](Archive& archive) { transfer(archive, motion); };
    bool begun = console_.resume(state);
    if (!begun && row_times_.time() == settings_.start) row_times_.advance();
    // A row between steps costs a step and a factorisation of its own, so steps end on the rows if they may.
    const bool stop_at_rows = row_times_.interval() >= settings_.step;
    while (!row_times_.done()) {
      motion.step(stop_at_rows ? row_times_.time() : settings_.end);
      if (!std::exchange(begun, true)) begin(motion);
      const double now = motion.time();
      console_.reached(now);
      for (; row_times_.is_due_by(now); row_times_.advance()) {
        write_row(motion, row_times_.time());
        console_.reached(now);
      }
      if (motion.at_corner() && now < samples_end) {
        write_row(motion, now);
      } else if (motion.at_corner()) {
        observe(motion, now);
      }
      if (peak_finder_) peak_finder_->follow(motion);
      if (!row_times_.done()) console_.settle(now, state, false);
    }
    console_.settle(settings_.end, state, true);
    counts_ = motion.counts();
  }

  void write_row(models::Vibration& motion, double time) {
    observe(motion, time);
    console_.rows().add(time);
    for (const double value : row_) console_.rows().add(value);
    console_.rows().end_row();
  }

  void observe(models::Vibration& motion, double time) {
    row_.clear();
    motion.gather(columns_, time, row_);
    auto cell = row_.begin();
    for (Largest& largest : largest_) {
      for (const std::size_t dof : dofs_) largest.offer(*cell++, time, dof);
    }
    if (figure_) figure_->add(time, row_);
  }

  void write_peaks(const std::vector<models::Peak>& peaks) {
    CsvWriter file(options_.peaks);
    for (const char* title : {"column", "peak", "t"}) file.add(title);
    file.end_row();
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      file.add(title_of(columns_[i]));
      file.add(peaks[i].value);
      file.add(peaks[i].time);
      file.end_row();
      largest_[i / dofs_.size()].offer(peaks[i].value, peaks[i].time, columns_[i].dof);
    }
    file.close();
  }

  void summarise() const {
    console_.report("structure", fmt::format("{} degrees of freedom, {} entries in K", structure_.order(),
                                             structure_.stiffness.values.size()));
    if (const std::vector<formats::Label>& labels = structure_.labels; !labels.empty()) {
      console_.report("numbering", fmt::format("by node/component: 1 is {}/{}, and {} is {}/{}",
                                               labels.front().node, labels.front().component, labels.size(),
                                               labels.back().node, labels.back().component));
    }
    if (rayleigh_) {
      console_.report("periods",
                      fmt::format("{:.8g} and {:.8g}", rayleigh_->periods[0], rayleigh_->periods[1]));
      console_.report("damping", fmt::format("{:g}% in those modes, as by --rayleigh {} {}",
                                             100 * options_.damping_ratio.value_or(0),
                                             rayleigh_->coefficients[0], rayleigh_->coefficients[1]));
    }
    for (std::size_t i = 0; i < excitation_.loads.size(); ++i) {
      const models::Load& load = excitation_.loads[i];
      const formats::Record& record = load.record;
      const std::size_t peak = load.peak_sample();
      console_.report(
          load.name,
          fmt::format("{} samples, peak {}{}{} at t = {}{}", record.times.size(), record.values[peak],
                      record.unit.empty() ? "" : " ", record.unit, record.times[peak],
                      load.ground.empty() ? "" : fmt::format(", scaled by {}", options_.scale_of(i))));
    }
    console_.report("steps", fmt::format("{}, and {} rejected", counts_.steps, counts_.rejections));
    console_.report("force calls", fmt::format("{}", counts_.force_calls));
    console_.report("factorisations", fmt::format("{}", counts_.factorisations));
    console_.report_wall_time();
    for (std::size_t r = 0; r < largest_.size(); ++r) {
      const auto& [peak, dof] = largest_[r];
      console_.report(r == 0 ? "peak response" : "",
                      peak.value == 0
                          ? "0"
                          : fmt::format("{} = {:.6g} at t = {:.10g}", title_of({options_.responses[r], dof}),
                                        peak.value, peak.time));
    }
  }

  const VibrateOptions& options_;
  std::optional<models::RayleighFit> rayleigh_;
  models::Structure structure_;
  std::vector<std::size_t> dofs_;
  std::vector<models::Column> columns_;
  models::Excitation excitation_;
  models::Vibration::Settings settings_;
  Console console_;
  Schedule row_times_;
  std::vector<double> row_;
  std::vector<Largest> largest_;
  std::optional<models::PeakFinder> peak_finder_;
  std::optional<ResponseFigure> figure_;
  models::Vibration::Counts counts_;
};

}  // namespace

void run_vibrate(const VibrateOptions& options) {
  if (!OBRECHKOFF_HAVE_KLU) throw RunError("vibrate needs KLU, and this copy was built without it");
  VibrateRun(options).run();
}

}  // namespace obrechkoff::cli
