// Where errors and warnings go.
#pragma once

#include <obrechkoff/obrechkoff.h>

namespace obrechkoff::detail {

struct Reporter {
  SUNContext context = nullptr;
  ObrechkoffErrHandlerFn handler = nullptr;
  void* handler_data = nullptr;

  // To the handler; else to the context, from SUNDIALS 7 on; else to standard error.
  void report(int flag, const char* function, const char* text) const noexcept;
};

}  // namespace obrechkoff::detail
