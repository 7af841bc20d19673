// The engine of the C++ API, compiled once for all who link the library.
#include <obrechkoff/obrechkoff.hpp>

OBRECHKOFF_DEFINE_ENGINE;
