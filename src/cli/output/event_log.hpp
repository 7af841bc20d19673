#pragma once

#include "cli/output/csv_writer.hpp"
#include "models/orbits.hpp"

namespace obrechkoff::cli {

/// The file of --events.
class EventLog {
 public:
  /// Throws InputError if it could not be written. The bodies are those at the start.
  EventLog(const std::string& path, const std::vector<formats::Body>& bodies, bool with_checkpoints);

  void add_header();
  void add(const models::Orbits::Logged& logged);
  /// The file is not touched before the first call of one of these.
  void flush() { rows_.flush(); }
  void close() { rows_.close(); }
  /// Accounts for the rows so far in a checkpoint, or goes on behind those of one.
  void transfer(detail::Archive& archive);

 private:
  const std::vector<formats::Body>& bodies_;
  CsvWriter rows_;
};

}  // namespace obrechkoff::cli
