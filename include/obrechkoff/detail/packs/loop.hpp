// Runs the loops of a packed force in SIMD and on threads, and finds out where it must not.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <obrechkoff/detail/packs/index.hpp>
#include <obrechkoff/detail/vector/sweep.hpp>
#include <utility>

namespace obrechkoff::detail {

// What this thread is doing within a loop.
struct LoopThread {
  bool inside = false;
  bool has_company = false;
  bool in_pack = false;
  bool trespassed = false;  // It had company, and wanted to add to a place that may not be its own.
};
inline thread_local LoopThread loop_thread;

// The loops of one force. A call in which one of them went wrong is repeated: one index at a time if a pack
// disagreed about a branch, and with that loop on one thread if it adds to other places than its own.
class Loops {
 public:
  // force() must first clear its results.
  template <class Force>
  void call(const Force& force) {
    packs_ = true;
    do {
      long_loops_ = 0;
      disagreed_ = trespassed_ = false;
      force();
      if (disagreed_) packs_ = false;
    } while (disagreed_ || trespassed_);
  }

  // `work` is in the cost of a few operations on one double.
  template <class Body>
  void run(std::size_t begin, std::size_t end, std::size_t work, const Body& body) {
    if (begin >= end || disagreed_ || trespassed_) return;
#ifdef _OPENMP
    if (work >= least_threaded_size && !loop_thread.inside && omp_in_parallel() == 0) {
      const std::uint64_t mark = std::uint64_t{1} << long_loops_++ % 64;
      if ((serial_loops_ & mark) == 0 && available_threads() > 1) {
        run_on_threads(begin, end, body);
        if (trespassed_) serial_loops_ |= mark;
        return;
      }
    }
#endif
    run_here(begin, end, false, body);
  }

 private:
  // The lanes of a loop within a loop would be paired with those of the outer one, so it takes no packs. Nor
  // are its places any thread's own.
  template <class Body>
  [[gnu::noinline]] void run_here(std::size_t begin, std::size_t end, bool has_company, const Body& body) {
    const Visit visit(*this, has_company);
    if (!visit.outermost && loop_thread.has_company) {
      loop_thread.trespassed = true;
      return;
    }
    const bool packs = packs_ && visit.outermost;
    try {
      at_best_width([begin, end, packs, &body](auto width) {
        std::size_t i = begin;
        if (packs) {
          loop_thread.in_pack = true;
          for (; i + width <= end; i += width) body(Consecutive<width, true>{i});
          loop_thread.in_pack = false;
        }
        for (; i < end; ++i) body(Consecutive<1, true>{i});
      });
    } catch (...) {
      // On a branch that was not theirs, some lanes may have had absurd values.
      if (!components_disagree) throw;
    }
  }

#ifdef _OPENMP
  // Shares are whole packs, so that the bits do not depend on the number of threads.
  template <class Body>
  void run_on_threads(std::size_t begin, std::size_t end, const Body& body) {
    constexpr std::size_t widest_pack = 8;
    std::exception_ptr failure;
#pragma omp parallel
    {
      const std::size_t share =
          ((end - begin) / static_cast<std::size_t>(omp_get_num_threads()) / widest_pack + 1) * widest_pack;
      const std::size_t first = std::min(end, begin + share * static_cast<std::size_t>(omp_get_thread_num()));
      try {
        run_here(first, std::min(end, first + share), true, body);
      } catch (...) {
#pragma omp critical(obrechkoff_loop_failure)
        failure = std::current_exception();
      }
    }
    if (failure) std::rethrow_exception(failure);
  }
#endif

  // A thread's stay in a loop, which reports what went wrong there.
  class Visit {
   public:
    const bool outermost = !loop_thread.inside;

    Visit(Loops& loops, bool has_company) : loops_(loops) {
      if (outermost) loop_thread = {.inside = true, .has_company = has_company};
    }
    Visit(const Visit&) = delete;
    Visit& operator=(const Visit&) = delete;
    ~Visit() {
      if (!outermost) return;
      if (std::exchange(components_disagree, false)) loops_.disagreed_ = true;
      if (std::exchange(loop_thread, {}).trespassed) loops_.trespassed_ = true;
    }

   private:
    Loops& loops_;
  };

  bool packs_ = true;
  unsigned long_loops_ = 0;         // So far in this call.
  std::uint64_t serial_loops_ = 0;  // A bit for each long loop, in their order.
  std::atomic<bool> disagreed_{false};
  std::atomic<bool> trespassed_{false};
};

}  // namespace obrechkoff::detail
