// The operator new of heap.cpp, which obeys the shortages of Resource::heap.
#pragma once

namespace harness {

long blocks_alive();

}  // namespace harness
