// The memory that this process can still get. Linux grants allocations that it cannot back, and kills the
// process that touches them, so a factorisation must ask first.
#pragma once

#include <string>

namespace obrechkoff::detail {

// In bytes.
struct Memory {
  double resident = 0;  // Pages that are touched.
  double address = 0;   // Pages that are mapped, touched or not.

  [[nodiscard]] bool within(const Memory& room) const {
    return resident <= room.resident && address <= room.address;
  }
  Memory operator+(const Memory& other) const { return {resident + other.resident, address + other.address}; }
  Memory operator*(double factor) const { return {resident * factor, address * factor}; }
};

// The least that the machine, the control groups and the resource limits leave, without swap; infinite where
// the system does not tell. The kernel's files are sought under `root`.
Memory available_memory(const std::string& root = "");

// The same, or infinite for a need so small that asking would take longer than using it.
Memory room_for(const Memory& need);

// Throws OBR_MEM_FAIL with both sizes, unless the need is within the room.
void require_memory(const Memory& need, const Memory& room, const std::string& purpose);

// Memory that one thread is about to take, which the others must not count on. It waits while their claims
// stand in its way, and throws if there is no room even without them.
class MemoryClaim {
 public:
  MemoryClaim(const Memory& need, const char* purpose);
  MemoryClaim(const MemoryClaim&) = delete;
  MemoryClaim& operator=(const MemoryClaim&) = delete;
  ~MemoryClaim();

 private:
  Memory need_;
};

}  // namespace obrechkoff::detail
