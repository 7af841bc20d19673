#include "sundials/vectors/faults.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace obrechkoff::detail {
namespace {

std::string when(double t) { return std::isnan(t) ? "" : message(" at t = ", t); }

}  // namespace

void Faults::note_fatal(int flag, const char* text) noexcept {
  if (severity_ >= fatal) return;
  severity_ = severity_of(flag);
  try {
    message_ = text;
  } catch (...) {
    message_ = "out of memory";  // Short enough to need none.
  }
}

void Faults::note(const Routine& routine, double t, int status) {
  if (status > 0 && routine.recoverable != Failure::none) {
    severity_ = std::max(severity_, static_cast<int>(routine.recoverable));
  } else {
    note_fatal(routine.fatal_flag, message(routine.name, " returned ", status, when(t)).c_str());
  }
}

void Faults::note_exception(const Routine& routine, double t) noexcept {
  try {
    try {
      throw;
    } catch (const std::exception& error) {
      note_fatal(routine.fatal_flag,
                 message(routine.name, " threw an exception", when(t), ": ", error.what()).c_str());
    }
  } catch (...) {
    note_fatal(routine.fatal_flag, "a callback threw an exception");
  }
}

Failure Faults::resolve(int worst) {
  const bool ours = std::exchange(severity_, 0) == worst;
  if (worst < fatal) return static_cast<Failure>(worst);
  throw Error(fatal - worst, ours ? message_ : "a callback failed on another process");
}

}  // namespace obrechkoff::detail
