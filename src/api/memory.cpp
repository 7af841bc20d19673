#include "api/memory.hpp"

#include <new>

using obrechkoff::detail::fail;

ObrechkoffMemRec::~ObrechkoffMemRec() {
  coupling.reset();
  weight_scratch.reset();
  initialised.reset();
  if (callbacks.model.destroy != nullptr) callbacks.model.destroy(callbacks.model.data);
}

obrechkoff::detail::Instance& ObrechkoffMemRec::instance() const {
  if (!initialised) fail(OBR_NO_MALLOC, "ObrechkoffInit must be called first");
  return *initialised;
}

void ObrechkoffMemRec::require_collocation(const char* what) const {
  obrechkoff::detail::require(settings.method == obrechkoff::Method::collocation,
                              "the two-step method cannot take ", what,
                              "; create the integrator with OBR_COLLOCATION");
}

namespace obrechkoff::detail {

int report_exception(ObrechkoffMem mem, const char* function) noexcept {
  const auto report = [&](int flag, const char* text) {
    if (mem == nullptr) {
      Reporter().report(flag, function, text);
      return flag;
    }
    // A fault that an exception has overtaken must not haunt the next call.
    if (mem->initialised && !mem->busy) mem->initialised->space.faults = {};
    mem->callbacks.reporter.report(flag, function, text);
    return flag;
  };
  try {
    throw;
  } catch (const Error& error) {
    return report(error.flag(), error.what());
  } catch (const std::bad_alloc&) {
    return report(OBR_MEM_FAIL, "out of memory");
  } catch (const std::exception& error) {
    return report(OBR_UNRECOGNIZED_ERR, error.what());
  } catch (...) {
    return report(OBR_UNRECOGNIZED_ERR, "an unknown exception was thrown");
  }
}

}  // namespace obrechkoff::detail
