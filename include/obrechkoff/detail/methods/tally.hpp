// Tells, once, that something keeps happening, and lets it pass if it only happens now and then.
#pragma once

#include <algorithm>
#include <obrechkoff/detail/saving/archive.hpp>

namespace obrechkoff::detail {

class Tally {
 public:
  struct Rule {
    int limit;
    int rise;  // For each time that it happens.
    int fall;  // For each time that it does not.
  };

  explicit Tally(const Rule& rule) : rule_(rule) {}

  // True when the count first reaches its limit.
  bool note(bool happened) {
    if (count_ >= rule_.limit) return false;
    count_ = happened ? count_ + rule_.rise : std::max(0, count_ - rule_.fall);
    return count_ >= rule_.limit;
  }

  // It still tells only once.
  void clear() {
    if (count_ < rule_.limit) count_ = 0;
  }

  void forget() { count_ = 0; }

  void transfer(Archive& archive) { archive(count_); }

 private:
  Rule rule_;
  int count_ = 0;
};

}  // namespace obrechkoff::detail
