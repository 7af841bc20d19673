// The engine of the C++ API, compiled once for the program, the tests and the examples.
#include <obrechkoff/obrechkoff.hpp>

OBRECHKOFF_DEFINE_ENGINE;
