#include "sundials/context/reporter.hpp"

#include <algorithm>
#include <array>
#include <cstdio>

// The first is the only way into a context's handlers, and SUNDIALS' own packages take it too.
#if SUNDIALS_VERSION_MAJOR >= 7
#include <sundials/priv/sundials_context_impl.h>
#include <sundials/priv/sundials_errors_impl.h>
#endif

namespace obrechkoff::detail {
namespace {

constexpr const char* module_name = "OBRECHKOFF";

using Text = std::array<char, 1024>;

// False if the message may not be seen, as SUNDIALS has no handlers or was built without such logging.
bool tell_context([[maybe_unused]] SUNContext context, [[maybe_unused]] int flag,
                  [[maybe_unused]] const char* function, [[maybe_unused]] Text& text) {
#if SUNDIALS_VERSION_MAJOR >= 7
  if (context == nullptr) return false;
  if (flag == OBR_WARNING) {
    SUNLogger logger = nullptr;
    return SUNDIALS_LOGGING_LEVEL >= SUN_LOGLEVEL_WARNING && SUNContext_GetLogger(context, &logger) == 0 &&
           logger != nullptr &&
           SUNLogger_QueueMsg(logger, SUN_LOGLEVEL_WARNING, module_name, function, "%s", text.data()) == 0;
  }
  std::replace(text.begin(), text.end(), '%', '?');  // The stock handler takes the message for a format.
  SUNHandleErrWithMsg(0, function, module_name, text.data(), flag, context);
  SUNContext_GetLastError(context);  // Clears it, or SUNDIALS' own checks would trip over it.
  return SUNDIALS_LOGGING_LEVEL >= SUN_LOGLEVEL_ERROR;
#else
  return false;
#endif
}

}  // namespace

void Reporter::report(int flag, const char* function, const char* text) const noexcept {
  // CVODE's handlers take a message that they may change.
  Text copy{};
  std::snprintf(copy.data(), copy.size(), "%s", text);
  try {
    if (handler != nullptr) return handler(flag, module_name, function, copy.data(), handler_data);
    if (tell_context(context, flag, function, copy)) return;
    std::fprintf(stderr, "[%s %s] %s: %s\n", module_name, flag == OBR_WARNING ? "WARNING" : "ERROR", function,
                 text);
  } catch (...) {
    std::fprintf(stderr, "[%s ERROR] %s: the error handler threw an exception at: %s\n", module_name,
                 function, text);
  }
}

}  // namespace obrechkoff::detail
