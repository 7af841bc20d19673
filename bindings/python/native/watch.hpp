// How code that runs without the interpreter still hears Ctrl-C.
#pragma once

#include <chrono>
#include <functional>
#include <utility>

namespace obrechkoff::python {

class Watch {
 public:
  // `check` throws if the run is to end.
  explicit Watch(std::function<void()> check) : check_(std::move(check)) {}

  void poll() {
    const Clock::time_point now = Clock::now();
    if (now < next_) return;
    next_ = now + interval;
    check_();
  }

 private:
  using Clock = std::chrono::steady_clock;

  // Too short to notice, and long beside the 5 ms that a check may wait for the interpreter.
  static constexpr std::chrono::milliseconds interval{100};

  std::function<void()> check_;
  Clock::time_point next_ = Clock::now() + interval;
};

}  // namespace obrechkoff::python
