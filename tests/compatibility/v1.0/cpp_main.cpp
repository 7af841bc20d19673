// The one file that compiles the engine; the others must find it here.

#define OBRECHKOFF_EXTERN_ENGINE

#include <cstdio>
#include <cstdlib>
#include <obrechkoff/obrechkoff.hpp>

#include "cpp_support.hpp"

OBRECHKOFF_DEFINE_ENGINE;

namespace {
int failures = 0;
}

void check_at(bool holds, const char* text, const char* file, int line) {
  if (holds) return;
  ++failures;
  std::fprintf(stderr, "%s:%d: failed: %s\n", file, line, text);
}

int main() {
  test_analysis();
  test_forces();
  test_integrator();
  test_sundials();
  return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
