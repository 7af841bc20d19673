// Leaves the process only so many more bytes of address space, for as long as it lives.
#pragma once

#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

namespace obrechkoff::test {

class AddressLimit {
 public:
  explicit AddressLimit(double room) {
    getrlimit(RLIMIT_AS, &before_);
    const rlimit lower{static_cast<rlim_t>(mapped() + room), before_.rlim_max};
    setrlimit(RLIMIT_AS, &lower);
  }
  AddressLimit(const AddressLimit&) = delete;
  AddressLimit& operator=(const AddressLimit&) = delete;
  ~AddressLimit() { setrlimit(RLIMIT_AS, &before_); }

  static bool possible() { return mapped() > 0; }

  // Whether an allocation may really meet the limit. A sanitizer, which maps terabytes, then ends the
  // process.
  static bool may_be_met() { return possible() && mapped() < 1e12; }

 private:
  static double mapped() {
    double pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    return pages * static_cast<double>(sysconf(_SC_PAGESIZE));
  }

  rlimit before_{};
};

}  // namespace obrechkoff::test
