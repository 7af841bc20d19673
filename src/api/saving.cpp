// Saved states, in buffers as those of N_VBufPack.

#include <algorithm>
#include <obrechkoff/detail/saving/saved_state.hpp>

#include "api/memory.hpp"

using namespace obrechkoff::detail;

namespace {

// Their order is part of the format. The count of reductions follows them.
constexpr std::array linear_counters{&LinearStatistics::jacobians,
                                     &LinearStatistics::setups,
                                     &LinearStatistics::iterations,
                                     &LinearStatistics::shortfalls,
                                     &LinearStatistics::preconditioner_setups,
                                     &LinearStatistics::preconditioner_solves};

Surroundings surroundings_of(ObrechkoffMem mem) {
  Instance& instance = mem->instance();
  const Ranks ranks = instance.space.ranks();
  Surroundings around{ranks.rank(), ranks.size(), mem->callbacks.uses_newton()};
  for (const auto counter : linear_counters) around.counters.push_back(instance.linear_statistics.*counter);
  around.counters.push_back(instance.reductions());
  return around;
}

// Another release may have saved fewer.
void restore_counters(Instance& instance, const std::vector<std::int64_t>& counters) {
  const auto saved = [&](std::size_t i) { return i < counters.size() ? counters[i] : 0; };
  for (std::size_t i = 0; i < linear_counters.size(); ++i)
    instance.linear_statistics.*linear_counters[i] = saved(i);
  instance.set_reductions(saved(linear_counters.size()));
}

// With 32-bit indices, a large problem may only have room for the core.
sunindextype fit_size(SavedState<NVectorSpace>& state) {
  constexpr auto largest = static_cast<std::size_t>(std::numeric_limits<sunindextype>::max());
  std::size_t size = state.size();
  state.with_history = size <= largest;
  if (!state.with_history) size = state.size();
  require(size <= largest, "the state takes ", size, " bytes, more than a sunindextype counts");
  return static_cast<sunindextype>(size);
}

// See LoneHost.
class Host {
 public:
  explicit Host(Instance& instance) : instance_(instance), space_(instance.space) {}

  bool all(bool holds) { return space_.largest(holds ? 0 : 1) == 0; }

  // As Ranks::together, but also for a vector that hides its communicator.
  template <class Work>
  void together(const Work& work) {
    std::exception_ptr failure;
    try {
      work();
    } catch (...) {
      failure = std::current_exception();
    }
    if (all(!failure)) return;
    space_.ranks().together([&] {
      if (failure) std::rethrow_exception(failure);
    });
    fail(OBR_ILL_INPUT, "another process has refused its saved state");
  }

  void exchange_solvers() {
    instance_.exchange_solvers(aside_);
    space_.faults = {};  // A solver that could not be built may have left one.
  }

  void finish() {
    instance_.tolerances.resume();
    if (instance_.packed() != nullptr) instance_.packed()->note_velocity(instance_.driver.result().v);
  }

 private:
  Instance& instance_;
  NVectorSpace& space_;
  Instance::Solvers aside_;
};

}  // namespace

int ObrechkoffBufSize(ObrechkoffMem mem, sunindextype* size) {
  return entry(mem, __func__, [&] {
    SavedState state(mem->instance().driver, surroundings_of(mem));
    require(size != nullptr, "the pointer for the result is null");
    *size = fit_size(state);
  });
}

int ObrechkoffBufPack(ObrechkoffMem mem, void* buffer, sunindextype size) {
  return entry(mem, __func__, [&] {
    SavedState state(mem->instance().driver, surroundings_of(mem));
    require(buffer != nullptr, "the buffer is null");
    const sunindextype needed = fit_size(state);
    require(size >= needed, "the buffer has ", size, " bytes, but the state now takes ", needed,
            "; call ObrechkoffBufSize before each ObrechkoffBufPack");
    auto* next = static_cast<std::byte*>(buffer);
    state.write([&](Bytes bytes) { next = std::copy(bytes.begin(), bytes.end(), next); });
    if (state.with_history) return;
    mem->callbacks.reporter.report(
        OBR_WARNING, "ObrechkoffBufPack",
        "a sunindextype cannot count the whole state, so only its core is saved; the "
        "run will go on to its tolerance, and not to the bit");
  });
}

int ObrechkoffBufUnpack(ObrechkoffMem mem, const void* buffer, sunindextype size) {
  return entry(mem, __func__, [&] {
    Instance& instance = mem->instance();
    SavedState state(instance.driver);
    Host host(instance);
    host.together([&] {
      state.surroundings = surroundings_of(mem);
      require(buffer != nullptr, "the buffer is null");
      require(size >= 0, "the size is negative: ", size);
      state.open({static_cast<const std::byte*>(buffer), static_cast<std::size_t>(size)});
    });
    const auto signature = static_cast<int>(state.signature() / 2);
    require(host.all(instance.space.largest(signature) == signature),
            "the saved states do not match each other: the ranks have saved them at different times");
    state.restore(host);
    restore_counters(instance, state.surroundings.counters);
  });
}
