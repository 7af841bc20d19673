#include "cli/console.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <obrechkoff/error.hpp>

#include "cli/advice.hpp"
#include "cli/errors.hpp"
#include "cli/output/plot.hpp"
#include "formats/limits.hpp"

namespace obrechkoff::cli {
namespace {

// A signal handler can reach nothing else.
std::atomic<int> caught_signal{0};

/// While it lives, a signal to stop is noted for the next step. A second one acts at once.
class SignalTrap {
 public:
  SignalTrap() {
    struct sigaction note {};
    note.sa_handler = [](int number) { caught_signal = number; };
    note.sa_flags = SA_RESETHAND | SA_RESTART;
    for (std::size_t i = 0; i < signals.size(); ++i) {
      sigaction(signals[i], nullptr, &previous_[i]);
      if (previous_[i].sa_handler != SIG_IGN) sigaction(signals[i], &note, nullptr);  // as under nohup
    }
  }
  SignalTrap(const SignalTrap&) = delete;
  SignalTrap& operator=(const SignalTrap&) = delete;
  ~SignalTrap() {
    for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &previous_[i], nullptr);
  }

 private:
  static constexpr std::array signals{SIGINT, SIGTERM, SIGHUP};
  std::array<struct sigaction, signals.size()> previous_{};
};

constexpr std::size_t most_held_bytes = 1 << 26;

}  // namespace

void check_spacing(std::string_view what, std::optional<double> spacing, double duration) {
  if (!spacing || duration / *spacing <= formats::limits::intervals) return;
  throw InputError(fmt::format("{} {} would cut a run of length {} into more than {:g} parts", what, *spacing,
                               duration, formats::limits::intervals));
}

void print_warning(const std::string& text) {
  std::fputs(fmt::format("obrechkoff: warning: {}\n", text).c_str(), stderr);
}

formats::ReadOptions read_options(const CommonOptions& options) { return {options.encoding, print_warning}; }

Console::Console(const CommonOptions& options, double start, double end,
                 const std::function<Fingerprint()>& fingerprint)
    : options_(options),
      start_(start),
      end_(end),
      rows_on_terminal_(options.output.empty() && isatty(STDOUT_FILENO) == 1),
      rows_(options.output, !options.checkpoint.empty()),
      checkpoints_(options, fingerprint),
      progress_(!options.quiet) {
  check_spacing("--step", options.step, std::abs(end - start));
  check_spacing("--every", options.every, std::abs(end - start));
  OutputFile::check_writable(options.output);
  check_plot(options.plot);
}

void Console::run(const std::function<void()>& integrate) {
  const SignalTrap trap;
  stopwatch_ = {};
  const auto finish = [this] {
    progress_.erase();
    if (under_way_) rows_.close();
  };
  try {
    integrate();
  } catch (const Error& error) {
    finish();
    if (!under_way_ && error.flag() == OBR_ILL_INPUT) throw InputError(error.what());
    throw RunError(fmt::format("the integration failed: {}", with_own_advice(error.what(), options_)));
  } catch (...) {
    finish();
    throw;
  }
  under_way_ = true;
  finish();
  wall_time_ = stopwatch_.seconds();
}

void Console::reached(double time) {
  constexpr double refresh_seconds = 0.25;
  constexpr std::size_t block_bytes = 1 << 16;
  under_way_ = true;
  if (const int number = caught_signal; number != 0 && !checkpoints_.wanted())
    throw Interrupted(number, fmt::format("interrupted at t = {}", time));
  const double now = stopwatch_.seconds();
  const bool refresh = now - last_refresh_ >= refresh_seconds;
  if (rows_.pending_bytes() >= most_held_bytes ||
      (!holds_rows() && (refresh || rows_.pending_bytes() >= block_bytes))) {
    if (rows_on_terminal_) progress_.erase();
    rows_.flush();
  }
  if (refresh) {
    progress_.show((time - start_) / (end_ - start_), now);
    last_refresh_ = now;
  }
}

// Rows on standard output may be beyond recall, so they wait for the checkpoint that accounts for them.
bool Console::holds_rows() const {
  return checkpoints_.wanted() && options_.output.empty() && !rows_on_terminal_;
}

bool Console::resume(const RunState& state) {
  if (options_.resume.empty()) return false;
  checkpoints_.read(state, rows_);
  return true;
}

void Console::settle(double time, const RunState& state, bool finished) {
  if (!checkpoints_.wanted()) return;
  const int number = finished ? 0 : caught_signal.load();
  const double now = stopwatch_.seconds();
  if (!finished && number == 0 && !checkpoints_.is_due(now) && rows_.pending_bytes() < most_held_bytes / 4)
    return;
  if (rows_on_terminal_) progress_.erase();
  try {
    checkpoints_.write(state, rows_, now);
  } catch (const RunError& error) {
    if (rows_.has_failed()) throw;
    if (number != 0)
      throw RunError(
          fmt::format("interrupted at t = {}, but {}; the last checkpoint stands", time, error.what()));
    rows_.flush();
    if (!std::exchange(warned_of_checkpoints_, true))
      print_warning(fmt::format("{}; the run goes on, and the last checkpoint stands", error.what()));
  }
  if (number != 0) {
    throw Interrupted(
        number, fmt::format("interrupted at t = {}; go on with --resume {}", time, options_.checkpoint));
  }
}

void Console::report(std::string_view label, std::string_view text) const {
  if (!options_.quiet) std::fputs(fmt::format("{:<15} {}\n", label, text).c_str(), stderr);
}

void Console::report_wall_time() const { report("wall time", format_duration(wall_time_)); }

}  // namespace obrechkoff::cli
