// Owners for a program's side of the C API.
#pragma once

#include <obrechkoff/obrechkoff.h>

#include "sundials/vectors/handles.hpp"

namespace obrechkoff::models {

struct Free {
  void operator()(SUNContext context) const { SUNContext_Free(&context); }
  void operator()(ObrechkoffMem memory) const { ObrechkoffFree(&memory); }
};

using OwnedContext = std::unique_ptr<std::remove_pointer_t<SUNContext>, Free>;
using OwnedIntegrator = std::unique_ptr<ObrechkoffMemRec, Free>;

inline OwnedContext new_context() {
  SUNContext context = nullptr;
#ifdef SUN_COMM_NULL
  SUNContext_Create(SUN_COMM_NULL, &context);
#else
  SUNContext_Create(nullptr, &context);
#endif
  if (context == nullptr) throw std::bad_alloc();
  return OwnedContext(context);
}

inline OwnedIntegrator new_integrator(int method, const OwnedContext& context) {
  OwnedIntegrator integrator(ObrechkoffCreate(method, context.get()));
  if (!integrator) throw std::bad_alloc();
  return integrator;
}

}  // namespace obrechkoff::models
