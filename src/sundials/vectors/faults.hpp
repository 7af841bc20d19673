// Remembers the failure of a callback until all processes can learn of it together.
#pragma once

#include <exception>
#include <obrechkoff/detail/methods/problem.hpp>
#include <obrechkoff/error.hpp>
#include <string>

namespace obrechkoff::detail {

// A kind of callback, and what its failures mean.
struct Routine {
  const char* name;
  int fatal_flag;
  Failure recoverable;  // `none` if every failure is fatal.
};

class Faults {
 public:
  [[nodiscard]] bool any() const { return severity_ != 0; }

  // Runs `call`, which returns a callback's status, and says whether it succeeded. t is NaN if it has no
  // time.
  template <class Call>
  bool run(const Routine& routine, double t, const Call& call) noexcept {
    try {
      const int status = call();
      if (status != 0) note(routine, t, status);
      return status == 0;
    } catch (...) {
      note_exception(routine, t);
      return false;
    }
  }

  // Runs work of our own where no exception may pass, as beneath a solver of SUNDIALS.
  template <class Work>
  void guard(const Work& work) noexcept {
    try {
      work();
    } catch (const Error& error) {
      note_fatal(error.flag(), error.what());
    } catch (...) {
      note_fatal(OBR_MEM_FAIL, "out of memory");
    }
  }

  void note_fatal(int flag, const char* text) noexcept;

  // Larger is worse, so that the ranks can agree on a maximum.
  [[nodiscard]] int severity() const { return severity_; }

  static constexpr int severity_of(int flag) { return fatal - flag; }

  // Forgets the fault. Throws if the worst of all processes was fatal.
  Failure resolve(int worst);

 private:
  void note(const Routine& routine, double t, int status);
  void note_exception(const Routine& routine, double t) noexcept;

  static constexpr int fatal = 100;  // Less the flag.

  int severity_ = 0;
  std::string message_;
};

}  // namespace obrechkoff::detail
