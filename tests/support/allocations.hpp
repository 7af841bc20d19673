// Makes allocations fail, one in each trial. It takes an allocator that asks here, like failing_new.cpp.
#pragma once

#include <cstdint>
#include <set>
#include <utility>

namespace obrechkoff::test {

class AllocationFaults {
 public:
  // While it lives, this thread's allocations are the test's own, and none fails.
  struct Pause {
    Pause() { ++pauses_; }
    Pause(const Pause&) = delete;
    Pause& operator=(const Pause&) = delete;
    ~Pause() { --pauses_; }
  };

  // The first allocation that has not failed in an earlier trial will.
  void start_trial() { armed_ = true, recent_sizes_ = 0; }

  // Returns whether one has.
  bool end_trial() { return armed_ = false, std::exchange(struck_, false); }

  // An allocation is known by its size and those of the three before it, so the turns of a loop count once.
  bool strikes(std::size_t size) {
    if (!armed_ || pauses_ > 0) return false;
    const Pause pause;
    recent_sizes_ = recent_sizes_ << 16 | static_cast<std::uint16_t>(size);
    struck_ = tried_.insert(recent_sizes_).second;
    armed_ = !struck_;
    return struck_;
  }

  void forget() { tried_.clear(); }

 private:
  static inline thread_local int pauses_ = 0;
  bool armed_ = false;
  bool struck_ = false;
  std::uint64_t recent_sizes_ = 0;
  std::set<std::uint64_t> tried_;
};

// Of operator new.
inline AllocationFaults allocation_faults;

}  // namespace obrechkoff::test
