// The number types that a templated f runs on, and the mathematical functions that it may call unqualified.
#pragma once

#include <obrechkoff/detail/numbers/gradient.hpp>
#include <obrechkoff/detail/numbers/lanes.hpp>
#include <obrechkoff/detail/numbers/overloads.hpp>
#include <obrechkoff/detail/numbers/series.hpp>
#include <obrechkoff/detail/numbers/taylor_passes.hpp>
#include <obrechkoff/each.hpp>
