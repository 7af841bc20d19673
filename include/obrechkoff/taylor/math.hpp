// Another name for <obrechkoff/math.hpp>, kept for the programs that use it.
#pragma once

#include <obrechkoff/math.hpp>
