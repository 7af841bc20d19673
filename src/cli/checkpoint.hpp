// The files of --checkpoint and --resume; docs/saving.md gives the format.
#pragma once

#include <functional>
#include <string>

#include "cli/fingerprint.hpp"
#include "cli/output/csv_writer.hpp"

namespace obrechkoff::cli {

/// Writes or reads all that a command needs to go on.
using RunState = std::function<void(Archive&)>;

class Checkpoints {
 public:
  /// Throws InputError if none could be written. `fingerprint` is only called if it is needed.
  Checkpoints(const CommonOptions& options, const std::function<Fingerprint()>& fingerprint);

  bool wanted() const { return !options_.checkpoint.empty(); }

  /// Whether one is due, this many seconds into the run.
  bool is_due(double seconds) const { return wanted() && seconds >= due_at_; }

  /// Replaces the file whole, and flushes the rows that it accounts for. Throws RunError, and then leaves the
  /// old file.
  void write(const RunState& state, CsvWriter& rows, double seconds);

  /// Reads the file of --resume, and makes `rows` go on from it. Throws InputError, and then touches no file.
  void read(const RunState& state, CsvWriter& rows) const;

 private:
  const CommonOptions& options_;
  Fingerprint fingerprint_;
  std::string target_;
  double due_at_ = 0;
};

}  // namespace obrechkoff::cli
