// What an ObrechkoffMem points to, and the wall that every entry point of the C API stands behind.
#pragma once

#include <obrechkoff/obrechkoff.h>

#include <array>
#include <memory>
#include <optional>

#include "instance/instance.hpp"
#include "instance/outer_coupling.hpp"

struct ObrechkoffMemRec {
  ObrechkoffMemRec(obrechkoff::Method method, SUNContext context) : settings(method) {
    callbacks.reporter.context = context;
  }
  ObrechkoffMemRec(const ObrechkoffMemRec&) = delete;
  ObrechkoffMemRec& operator=(const ObrechkoffMemRec&) = delete;
  ~ObrechkoffMemRec();

  obrechkoff::detail::Settings<double> settings;
  obrechkoff::detail::Callbacks callbacks;
  std::unique_ptr<obrechkoff::detail::Instance> initialised;
  std::unique_ptr<obrechkoff::detail::OuterCoupling> coupling;  // Shared by its steppers.
  // Those of the instance may be in use when a callback asks for the error weights.
  std::optional<std::array<obrechkoff::detail::NVector, 4>> weight_scratch;
  bool busy = false;  // Inside a call that runs callbacks.

  [[nodiscard]] obrechkoff::detail::Instance& instance() const;
  void require_collocation(const char* what) const;

  // Runs `change` on the callbacks, after which the solvers are built anew.
  template <class Change>
  void attach(const Change& change) {
    if (initialised) initialised->attachments_changed();
    change(callbacks);
  }
};

namespace obrechkoff::detail {

// Reports the exception in flight and returns its flag.
int report_exception(ObrechkoffMem mem, const char* function) noexcept;

// For calls that only read, or that a callback may safely make.
template <class Body>
int reentrant_entry(ObrechkoffMem mem, const char* function, const Body& body) noexcept {
  try {
    if (mem == nullptr) fail(OBR_MEM_NULL, "mem is null");
    if constexpr (std::is_void_v<decltype(body())>) {
      body();
      return OBR_SUCCESS;
    } else {
      return body();
    }
  } catch (...) {
    return report_exception(mem, function);
  }
}

template <class Body>
int entry(ObrechkoffMem mem, const char* function, const Body& body) noexcept {
  return reentrant_entry(mem, function, [&] {
    require(!mem->busy, "it cannot be called from a callback of the same integrator");
    mem->busy = true;
    const std::unique_ptr<bool, void (*)(bool*)> release(&mem->busy, [](bool* busy) { *busy = false; });
    return body();
  });
}

}  // namespace obrechkoff::detail
