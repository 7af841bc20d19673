#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "cli/checkpoint.hpp"
#include "cli/options.hpp"
#include "cli/output/csv_writer.hpp"
#include "cli/output/progress.hpp"
#include "formats/text.hpp"

namespace obrechkoff::cli {

void print_warning(const std::string& text);
/// Throws InputError if a run would be cut into too many parts. `what` names the spacing.
void check_spacing(std::string_view what, std::optional<double> spacing, double duration);
formats::ReadOptions read_options(const CommonOptions& options);

/// What a user sees of a run from `start` to `end`: rows, progress, checkpoints, the summary, and the effect
/// of Ctrl-C.
class Console {
 public:
  /// Throws InputError for an output that could not be written, or spacings too fine for the run.
  Console(const CommonOptions& options, double start, double end,
          const std::function<Fingerprint()>& fingerprint);

  CsvWriter& rows() { return rows_; }
  /// Calls `integrate`, and keeps its rows even if it fails. If it fails before its first call of `reached`,
  /// the output file is left as it was.
  void run(const std::function<void()>& integrate);
  /// Call this between rows, after every step. Without checkpoints, it throws Interrupted after Ctrl-C.
  void reached(double time);

  /// Reads the state if --resume was given, and says whether it was.
  bool resume(const RunState& state);
  /// Call this when all rows up to `time` have been added. It writes a checkpoint if one is due, and after
  /// Ctrl-C then throws Interrupted.
  void settle(double time, const RunState& state, bool finished);

  /// Prints a line of the summary.
  void report(std::string_view label, std::string_view text) const;
  void report_wall_time() const;

 private:
  bool holds_rows() const;

  const CommonOptions& options_;
  double start_;
  double end_;
  bool rows_on_terminal_;
  CsvWriter rows_;
  Checkpoints checkpoints_;
  Progress progress_;
  Stopwatch stopwatch_;
  bool under_way_ = false;
  bool warned_of_checkpoints_ = false;
  double last_refresh_ = 0;
  double wall_time_ = 0;
};

}  // namespace obrechkoff::cli
