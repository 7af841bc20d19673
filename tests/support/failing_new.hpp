// The operator new of failing_new.cpp.
#pragma once

#include <cstddef>

namespace obrechkoff::test {

// It asks this before each allocation. The program that links it defines the function.
bool allocation_fails(std::size_t size);

long blocks_in_use();

}  // namespace obrechkoff::test
