/* What the examples on SUNDIALS share. It is C and C++. */
#ifndef EXAMPLES_COMMON_H
#define EXAMPLES_COMMON_H

#include <obrechkoff/obrechkoff.h>
#include <stdlib.h>

/* The library has printed the cause by the time it returns a negative flag. */
static inline void check(int flag) {
  if (flag < 0) exit(EXIT_FAILURE);
}

static inline SUNContext new_context(void) {
  SUNContext context;
#if SUNDIALS_VERSION_MAJOR >= 7
  check(SUNContext_Create(SUN_COMM_NULL, &context));
#else
  check(SUNContext_Create(0, &context)); /* NOLINT(modernize-use-nullptr) */
#endif
  return context;
}

#endif
