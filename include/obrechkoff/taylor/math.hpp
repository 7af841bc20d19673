// The number types that a templated f runs on, and the mathematical functions that it may call unqualified.
#pragma once

#include <obrechkoff/taylor/gradient.hpp>
#include <obrechkoff/taylor/lanes.hpp>
#include <obrechkoff/taylor/overloads.hpp>
#include <obrechkoff/taylor/series.hpp>
#include <obrechkoff/taylor/tower.hpp>
