// The order of METIS, which is kept from disturbing the rest of the process.

#include <obrechkoff/config.h>

#if OBRECHKOFF_HAVE_METIS

#include <metis.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <mutex>
#include <obrechkoff/error.hpp>

#include "sparse/memory.hpp"
#include "sparse/ordering.hpp"

namespace obrechkoff::detail {
namespace {

// METIS holds the graph at every level of coarsening, with weights.
constexpr double bytes_per_edge = 12 * sizeof(idx_t);
constexpr double bytes_per_node = 50 * sizeof(idx_t);

// METIS seeds and draws from rand(), and replaces two signal handlers, whose flags it then forgets. So one
// call runs at a time, on a generator of its own, and the user's generator, handlers and mask return.
class Isolation {
 public:
  Isolation() : lock_(mutex()), users_generator_(initstate(1, generator_.data(), generator_.size())) {
    for (std::size_t k = 0; k < signals.size(); ++k) sigaction(signals[k], nullptr, &handlers_[k]);
    // It leaves a failed allocation by this signal, and would otherwise go on with a null pointer.
    sigset_t needed;
    sigemptyset(&needed);
    sigaddset(&needed, SIGABRT);
    pthread_sigmask(SIG_UNBLOCK, &needed, &mask_);
  }
  Isolation(const Isolation&) = delete;
  Isolation& operator=(const Isolation&) = delete;
  ~Isolation() {
    for (std::size_t k = 0; k < signals.size(); ++k) sigaction(signals[k], &handlers_[k], nullptr);
    pthread_sigmask(SIG_SETMASK, &mask_, nullptr);
    setstate(users_generator_);
  }

 private:
  static constexpr std::array signals{SIGABRT, SIGTERM};

  static std::mutex& mutex() {
    static std::mutex one;
    return one;
  }

  std::lock_guard<std::mutex> lock_;
  alignas(long) std::array<char, 128> generator_{};
  char* users_generator_;
  std::array<struct sigaction, signals.size()> handlers_{};
  sigset_t mask_{};
};

}  // namespace

std::vector<int> nested_dissection(const Pattern& graph) {
  idx_t size = graph.size();
  std::vector<idx_t> starts(graph.starts.begin(), graph.starts.end());
  std::vector<idx_t> neighbours(graph.rows.begin(), graph.rows.end());
  std::vector<idx_t> order(size);
  std::vector<idx_t> steps(size);
  const double bytes = bytes_per_edge * static_cast<double>(neighbours.size()) + bytes_per_node * size;
  const MemoryClaim claim({bytes, bytes}, "the ordering by METIS");
  const auto dissect = [&] {
    const Isolation isolation;
    return METIS_NodeND(&size, starts.data(), neighbours.data(), nullptr, nullptr, order.data(),
                        steps.data());
  };
  // With its default options, this status means that it has caught a SIGTERM that was meant for the user.
  int status = METIS_OK;
  while ((status = dissect()) == METIS_ERROR) std::raise(SIGTERM);
  if (status == METIS_ERROR_MEMORY) fail(OBR_MEM_FAIL, "METIS ran out of memory");
  if (status != METIS_OK) fail(OBR_LSETUP_FAIL, "METIS failed with status ", status);
  return {order.begin(), order.end()};
}

}  // namespace obrechkoff::detail

#endif
