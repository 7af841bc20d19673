// Marks its lifetime for the context's SUNProfiler. It is nothing unless SUNDIALS was built with profiling.
#pragma once

#include <sundials/sundials_context.h>
#include <sundials/sundials_profiler.h>

namespace obrechkoff::detail {

class [[maybe_unused]] Phase {
 public:
#if defined(SUNDIALS_BUILD_WITH_PROFILING) || defined(SUNDIALS_ENABLE_PROFILING)
  // The profiler keeps the address of the name.
  Phase(SUNContext context, const char* name) : name_(name) {
    SUNContext_GetProfiler(context, &profiler_);
    SUNDIALS_MARK_BEGIN(profiler_, name_);
  }
  Phase(const Phase&) = delete;
  Phase& operator=(const Phase&) = delete;
  ~Phase() { SUNDIALS_MARK_END(profiler_, name_); }

 private:
  SUNProfiler profiler_ = nullptr;
  const char* name_;
#else
  Phase(SUNContext /*context*/, const char* /*name*/) {}
#endif
};

}  // namespace obrechkoff::detail
