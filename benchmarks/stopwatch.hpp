#pragma once

#include <algorithm>
#include <chrono>
#include <ctime>

namespace bench {

double seconds_for(const auto& job) {
  const auto start = std::chrono::steady_clock::now();
  job();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// For a job on one thread: its time without the spells in which other programs had the core.
// In a virtual machine the processor clock can lose microseconds, so it serves only for long jobs.
inline double busy_part(double elapsed, double processor) {
  constexpr double long_job = 0.005;  // seconds
  return processor > long_job ? std::min(elapsed, processor) : elapsed;
}

double busy_seconds(const auto& job) {
  const auto processor_time = [] {
    timespec now{};
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
  };
  const double start = processor_time();
  const double elapsed = seconds_for(job);
  return busy_part(elapsed, processor_time() - start);
}

// The shortest of as many runs as begin within `budget` seconds. Noise only ever adds time.
double least_reported_seconds(const auto& timed_run, double budget) {
  double least = timed_run();
  for (double spent = least; spent < budget;) {
    const double seconds = timed_run();
    least = std::min(least, seconds);
    spent += seconds;
  }
  return least;
}

double least_seconds(const auto& job, double budget) {
  return least_reported_seconds([&] { return busy_seconds(job); }, budget);
}

}  // namespace bench
