#include "cli/checkpoint.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <obrechkoff/detail/saving/envelope.hpp>

#include "cli/console.hpp"
#include "cli/errors.hpp"
#include "cli/output/replacement.hpp"

namespace obrechkoff::cli {
namespace {

constexpr detail::Envelope envelope{"OBRCHECK", 1, "checkpoint"};

/// A kill loses at most a fifth of a short run, and a minute of a long one.
double pause_after(double seconds, double cost) {
  constexpr double shortest = 0.25, longest = 60;
  constexpr double work_per_cost = 20;  // Writing takes no more than 5% of the time.
  return std::max(std::clamp(seconds / 4, shortest, longest), work_per_cost * cost);
}

}  // namespace

Checkpoints::Checkpoints(const CommonOptions& options, const std::function<Fingerprint()>& fingerprint)
    : options_(options) {
  if (wanted()) target_ = Replacement::target_of(options.checkpoint);
  if (wanted() || !options.resume.empty()) fingerprint_ = fingerprint();
}

void Checkpoints::write(const RunState& state, CsvWriter& rows, double seconds) {
  const Stopwatch stopwatch;
  const auto plan_next = [&] {
    const double cost = stopwatch.seconds();
    due_at_ = seconds + cost + options_.checkpoint_every.value_or(pause_after(seconds, cost));
  };
  plan_next();  // In case it fails.
  std::string contents;
  Archive archive([&](detail::Bytes bytes) { contents.append(detail::text_of(bytes)); });
  CsvWriter::Mark mark = rows.mark();
  archive(fingerprint_, mark);
  state(archive);
  Replacement file(target_);
  envelope.write([&](Archive& out) { out.bytes(contents.data(), contents.size()); },
                 [&](detail::Bytes bytes) { file.write(detail::text_of(bytes)); });
  // Rows that cannot be taken back, as in a pipe, go out as close to the change of files as they can.
  file.commit([&] { rows.sync(); });
  plan_next();
}

void Checkpoints::read(const RunState& state, CsvWriter& rows) const {
  const std::string& path = options_.resume;
  std::error_code ignored;
  std::ifstream in(path, std::ios::binary);
  if (!in || std::filesystem::is_directory(path, ignored))
    throw InputError(fmt::format("{}: cannot be read: {}", path, std::strerror(in ? EISDIR : errno)));
  CsvWriter::Mark mark;
  try {
    const std::vector<std::byte> bytes = envelope.read(in);
    Archive archive = envelope.open(bytes);
    Fingerprint stored;
    archive(stored, mark);
    if (const auto label = fingerprint_.difference(stored)) {
      throw InputError(
          fmt::format("{}: the checkpoint is of another run, which differs in {}; resume with the "
                      "same inputs and options",
                      path, *label));
    }
    state(archive);
    archive.expect(archive.at_end());
  } catch (const Error& error) {
    throw InputError(fmt::format("{}: {}", path, error.what()));
  }
  if (!rows.continue_from(mark) && !options_.output.empty())
    print_warning(fmt::format("{} will only hold the rows that follow the checkpoint", options_.output));
}

}  // namespace obrechkoff::cli
